// The deterministic algorithm: greedy in the order of colours.h, in memory linear in the edges.
#pragma once

#include "kernels/colours.h"
#include "kernels/proposals.h"

namespace gm {

// What Colours reads.
struct SortedGraph {
  const u32* first_arc;
  const u64* vertex_key;
  u32* degrees;
  u32* heads;
  u64* summaries;

  GM_INLINE u32 degree(u32 v) const { return degrees[v]; }
  GM_INLINE u32 neighbour(u32 v, u32 i) const { return heads[first_arc[v] + i]; }
  GM_INLINE u64 key(u32 v) const { return vertex_key[v]; }
  GM_INLINE u64 summary(u32 v) const { return summaries[v]; }

  // Of w among v's neighbours.
  GM_INLINE u32 position(u32 v, u32 w) const {
    u32 low = 0;
    for (u32 count = degree(v); count > 1; count -= count / 2) {
      low += neighbour(v, low + count / 2) <= w ? count / 2 : 0;
    }
    return low;
  }
};

struct ColouredEdges {
  static constexpr u32 kStepsPerArc = 2;

  const SortedGraph& sorted;

  GM_INLINE u32 begin(u32 v) const { return sorted.first_arc[v]; }
  GM_INLINE u32 end(u32 v) const { return begin(v) + sorted.degree(v); }
  GM_INLINE u32 head(u32 arc) const { return sorted.heads[arc]; }
  GM_INLINE bool usable(u32, u32) const { return true; }
  GM_INLINE bool prefers(u32 v, Offer a, Offer b) const {
    return Colours<SortedGraph>{sorted}.prefers(v, a.partner, b.partner);
  }
};

constexpr u32 kStepsPerSummary = 60;

template <class Observer>
GM_INLINE void match_by_colours(Job& job, Observer& observer) {
  const Graph& graph = job.graph;
  if (job.space.path_words < graph.arcs()) return job.fail(kNeedsRoom);
  const SortedGraph sorted{graph.first_arc, graph.vertex_key, job.column(1), job.space.paths,
                           job.space.lowest};
  // Vertices are in order of key, so listing each at its neighbours sorts every list.
  for (u32 v = 0; v < graph.vertices; ++v) sorted.degrees[v] = 0;
  for (u32 v = 0; v < graph.vertices; ++v) {
    for (u32 arc = graph.first_arc[v]; arc < graph.first_arc[v + 1]; ++arc) {
      const u32 w = graph.arc_head[arc];
      if (!job.deleted.removes(v, w)) sorted.heads[graph.first_arc[w] + sorted.degrees[w]++] = v;
    }
  }
  for (u32 v = 0; v < graph.vertices && job.spend(kStepsPerSummary + 2 * graph.degree(v)); ++v) {
    sorted.summaries[v] = Colours<SortedGraph>{sorted}.summarise(v);
  }
  greedy_by_proposals(job, ColouredEdges{sorted}, job.space.mate, job.column(0));
  if (job.status == kDone) observer.coloured(sorted);
}

}  // namespace gm
