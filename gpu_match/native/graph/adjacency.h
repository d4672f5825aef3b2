// Builds the adjacency arrays that the kernels read.
#pragma once

#include <algorithm>
#include <vector>

#include "kernels/graph.h"
#include "kernels/rank.h"

namespace gm {

// Fills the arrays of a Graph (see graph.h). first_arc and filter must start as zeros.
inline void fill_adjacency(u32 vertices, u32 edges, const u32* ends, const u64* mixed_key,
                           u32* first_arc, u32* arc_head, u32* arc_edge, u64* arc_key, u32* filter,
                           u32 filter_shift) {
  for (u64 i = 0; i < 2ull * edges; ++i) ++first_arc[ends[i] + 1];
  for (u32 v = 0; v < vertices; ++v) first_arc[v + 1] += first_arc[v];

  for (u64 i = 0; i < 2ull * edges; i += 2) {
    const EdgeFilter<u32> place(ends[i], ends[i + 1], filter_shift);
    filter[place.word] |= place.bits;
  }

  // arc_key holds (edge, head) for now: one random write per arc instead of two.
  std::vector<u32> next(first_arc, first_arc + vertices);
  for (u64 i = 0; i < 2ull * edges; ++i) arc_key[next[ends[i]]++] = (i / 2) << 32 | ends[i ^ 1];

  struct Arc {
    u64 key;
    u32 head, edge;
  };
  constexpr u64 kPrefetchArcs = 32;
  std::vector<Arc> arcs;
  for (u32 v = 0; v < vertices; ++v) {
    arcs.clear();
    for (u32 arc = first_arc[v]; arc < first_arc[v + 1]; ++arc) {
      if (arc + kPrefetchArcs < 2ull * edges) {
        __builtin_prefetch(&mixed_key[u32(arc_key[arc + kPrefetchArcs])]);
      }
      const u32 head = u32(arc_key[arc]);
      arcs.push_back({edge_key(mixed_key[v], mixed_key[head]), head, u32(arc_key[arc] >> 32)});
    }
    std::sort(arcs.begin(), arcs.end(), [](const Arc& a, const Arc& b) { return a.key < b.key; });
    u32 arc = first_arc[v];
    for (const Arc& sorted : arcs) {
      arc_key[arc] = sorted.key;
      arc_head[arc] = sorted.head;
      arc_edge[arc++] = sorted.edge;
    }
  }
}

}  // namespace gm
