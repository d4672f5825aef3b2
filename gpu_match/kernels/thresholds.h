// weight-thresholds: a greedy matching for each weight class that occurs, on the edges at least
// that heavy and all in one order, merged from the heaviest down.
#pragma once

#include "kernels/proposals.h"

namespace gm {

struct HeavyEdges {
  static constexpr u32 kStepsPerArc = 2;

  const Job& job;
  u32 lightest;  // as in Graph::arc_level

  GM_INLINE u32 begin(u32 v) const { return job.graph.first_arc[v]; }
  GM_INLINE u32 end(u32 v) const { return job.graph.first_arc[v + 1]; }
  GM_INLINE u32 head(u32 arc) const { return job.graph.arc_head[arc]; }
  GM_INLINE bool usable(u32 v, u32 arc) const {
    return job.graph.arc_level[arc] <= lightest && !job.deleted.removes(v, head(arc));
  }
  GM_INLINE bool prefers(u32, Offer a, Offer b) const {
    return job.ranks.before(job.graph.arc_key[a.arc], job.graph.arc_key[b.arc]);
  }
};

GM_INLINE u32 lightest_at(const Graph& graph, u32 level) {
  return level << (32 - graph.level_bits);
}

template <class Observer>
GM_INLINE void match_by_thresholds(Job& job, Observer& observer) {
  const Graph& graph = job.graph;
  u32 *mate = job.space.mate, *suitor = job.column(0), *offer = job.column(1);
  for (u32 v = 0; v < graph.vertices; ++v) mate[v] = kNone;
  for (u32 level = 0; level < job.settings.rounds && job.status == kDone; ++level) {
    greedy_by_proposals(job, HeavyEdges{job, lightest_at(graph, level)}, suitor, offer);
    observer.threshold(level, suitor);
    for (u32 v = 0; v < graph.vertices; ++v) {
      const u32 w = suitor[v];
      if (w >= v) continue;
      job.touched.arc(w, offer[v]);
      if (mate[v] == kNone && mate[w] == kNone) mate[v] = w, mate[w] = v;
    }
  }
}

}  // namespace gm
