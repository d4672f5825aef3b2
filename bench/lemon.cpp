// Times LEMON's exact matchings on an edge list from standard input: the numbers of vertices and of
// edges, and then each edge's ends. With the argument "weighted", a whole weight follows those.
#include <lemon/matching.h>
#include <lemon/smart_graph.h>

#include <chrono>
#include <cstdio>

using Graph = lemon::SmartGraph;
using Weights = Graph::EdgeMap<long long>;

template <class Solve>
void report(Solve solve) {
  const auto started = std::chrono::steady_clock::now();
  const long long optimum = solve();
  const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - started;
  std::printf("%lld %.9f\n", optimum, taken.count());
}

int main(int arguments, char**) {
  const bool is_weighted = arguments > 1;
  Graph graph;
  Weights weights(graph);
  int vertices, edges, u, v;
  if (std::scanf("%d %d", &vertices, &edges) != 2) return 1;
  while (vertices--) graph.addNode();
  while (std::scanf("%d %d", &u, &v) == 2) {
    const Graph::Edge edge = graph.addEdge(graph.nodeFromId(u), graph.nodeFromId(v));
    if (is_weighted && std::scanf("%lld", &weights[edge]) != 1) return 1;
  }
  lemon::MaxMatching<Graph> by_size(graph);
  lemon::MaxWeightedMatching<Graph, Weights> by_weight(graph, weights);
  if (is_weighted) {
    report([&] { return by_weight.run(), by_weight.matchingWeight(); });
  } else {
    report([&] { return by_size.run(), by_size.matchingSize(); });
  }
}
