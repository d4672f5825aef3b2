// Mends a greedy matching after some of its graph's edges have come, gone or moved in the order.
//
// The greedy matching is the only one with no *blocking* edge: one that both its ends prefer to
// what they hold. So blocking edges are let in, in any order, until none is left. The dynamic
// Suitor of Angriman, Boron and Meyerhenke (2022) rests on the same fact.
#pragma once

#include "kernels/repair/space.h"

namespace gm {

// Frees v and its mate.
GM_INLINE void split_pair(const RepairedMates& mates, RepairSpace& space, u32 v) {
  const u32 mate = mates.get(v);
  if (mate == kNone) return;
  mates[v] = kNone;
  mates[mate] = kNone;
  space.due.push(v);
  space.due.push(mate);
}

// Every pair must be an edge, and every blocking edge must have an end in space.due.
// Edges gives degree(v), neighbour(v, i), which may be kNone, and prefers(v, a, b).
template <class Edges>
GM_FUNCTION void admit_blocking_edges(const Edges& edges, const RepairedMates& mates,
                                      RepairSpace& space) {
  while (space.due.size() > 0 && space.budget.status == kDone) {
    const u32 v = space.due.pop(), held = mates.get(v), degree = edges.degree(v);
    space.budget.spend(8 * (2 + u64(degree)));
    u32 best = held;
    for (u32 i = 0, previous = kNone; i < degree; ++i) {
      const u32 w = edges.neighbour(v, i);
      if (w == kNone || w == previous || w == best) continue;
      previous = w;
      if (best != kNone && !edges.prefers(v, w, best)) continue;
      const u32 rival = mates.get(w);
      if (rival == kNone || edges.prefers(w, v, rival)) best = w;
    }
    if (best == held) continue;
    for (u32 side = 0; side < 2; ++side) {
      const u32 jilted = side ? held : mates.get(best);
      if (jilted == kNone) continue;
      mates[jilted] = kNone;
      space.due.push(jilted);
    }
    mates[v] = best;
    mates[best] = v;
  }
}

}  // namespace gm
