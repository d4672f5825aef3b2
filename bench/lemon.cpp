// Times LEMON's exact MaxMatching on an edge list from standard input: vertices, edges, then pairs.
#include <lemon/matching.h>
#include <lemon/smart_graph.h>

#include <chrono>
#include <cstdio>

int main() {
  lemon::SmartGraph graph;
  int vertices, edges, u, v;
  if (std::scanf("%d %d", &vertices, &edges) != 2) return 1;
  while (vertices--) graph.addNode();
  while (std::scanf("%d %d", &u, &v) == 2) graph.addEdge(graph.nodeFromId(u), graph.nodeFromId(v));
  const auto started = std::chrono::steady_clock::now();
  lemon::MaxMatching<lemon::SmartGraph> matching(graph);
  matching.run();
  const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - started;
  std::printf("%d %.9f\n", matching.matchingSize(), taken.count());
}
