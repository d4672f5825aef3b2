// Greedy matching in any order, with no sorting and two words per vertex. Each vertex proposes
// along its earliest edge that beats the other end's present offer, and whoever it displaces
// proposes again. At the end the offers are mutual, and they are the greedy matching. This is Manne
// and Halappanavar's Suitor algorithm (2014).
#pragma once

#include "kernels/job.h"

namespace gm {

// An edge as one of its ends sees it. The arc may run either way.
struct Offer {
  u32 partner, arc;
};

// Edges gives begin(v), end(v), head(arc), usable(v, arc) and prefers(v, offer, other_offer).
template <class Edges>
GM_INLINE void greedy_by_proposals(Job& job, const Edges& edges, u32* suitor, u32* suitor_arc) {
  for (u32 v = 0; v < job.graph.vertices; ++v) suitor[v] = kNone;
  for (u32 first = 0; first < job.graph.vertices; ++first) {
    for (u32 v = first; v != kNone;) {
      if (!job.spend(Edges::kStepsPerArc * (2 + edges.end(v) - edges.begin(v)))) return;
      Offer best{kNone, kNone};
      for (u32 arc = edges.begin(v), end = edges.end(v); arc < end; ++arc) {
        const u32 w = edges.head(arc);
        if (!edges.usable(v, arc) || (best.arc != kNone && !edges.prefers(v, {w, arc}, best))) {
          continue;
        }
        if (suitor[w] == kNone || edges.prefers(w, {v, arc}, {suitor[w], suitor_arc[w]})) {
          best = {w, arc};
        }
      }
      if (best.arc == kNone) break;
      const u32 displaced = suitor[best.partner];
      suitor[best.partner] = v;
      suitor_arc[best.partner] = best.arc;
      v = displaced;
    }
  }
}

}  // namespace gm
