// Greedy matching in any order, with no sorting and two words per vertex. Each vertex proposes
// along its earliest edge that beats the other end's present offer, and whoever it displaces
// proposes again. At the end the offers are mutual, and they are the greedy matching.
#pragma once

#include "rerun.h"

namespace gm {

// Edges gives begin(v), end(v), head(arc), usable(v, arc) and before(v, arc, w, other_arc).
template <class Edges>
GM_INLINE void greedy_by_proposals(Job& job, const Edges& edges, u32* suitor, u32* offer) {
  for (u32 v = 0; v < job.graph.vertices; ++v) suitor[v] = kNone;
  for (u32 first = 0; first < job.graph.vertices && job.spend(0); ++first) {
    for (u32 v = first; v != kNone;) {
      u32 best = kNone;
      for (u32 arc = edges.begin(v), end = edges.end(v); arc < end; ++arc) {
        if (!edges.usable(v, arc) || (best != kNone && !edges.before(v, arc, v, best))) continue;
        const u32 w = edges.head(arc);
        if (suitor[w] == kNone || edges.before(v, arc, suitor[w], offer[w])) best = arc;
      }
      if (best == kNone) break;
      const u32 w = edges.head(best), displaced = suitor[w];
      suitor[w] = v;
      offer[w] = best;
      v = displaced;
    }
  }
}

}  // namespace gm
