// Randomized greedy matching as rounds over (vertex, trial). It equals the sequential scan in rank
// order: an edge that is the lowest live one at both its ends cannot lose to any other.
//
// `propose` reads only what `accept` writes and the reverse, so within a step threads never race.
#pragma once

#include "cascade.h"

namespace gm {

// Many trials' state, indexed [vertex][trial]. Their product can pass 2^32.
struct Batch {
  u64 first_trial;
  u32 trials;
  u32 stride;  // trials, rounded up to whole warps
  u32* rank;   // of the vertex's pick, and in the end of its matching edge
  u32* mate;
  u8* undecided;

  GM_INLINE u64 cell(u32 vertex, u32 trial) const { return u64(vertex) * stride + trial; }
  GM_INLINE StridedRun run(u32 trial) const { return {rank + trial, mate + trial, stride}; }
};

// Picks v's lowest live edge. In the first round every edge is live and nothing is initialised.
GM_INLINE void propose(const Graph& graph, const Orders& orders, const Batch& batch, u32 v,
                       u32 trial, bool first_round) {
  const u64 own = batch.cell(v, trial);
  // Edges only ever die, so a pick stays lowest for as long as it lives.
  if (!first_round &&
      (!batch.undecided[own] || batch.undecided[batch.cell(batch.mate[own], trial)])) {
    return;
  }
  const Ranks<u32> ranks = orders.trial(batch.first_trial + trial);
  Pick lowest{kNever, kNone};
  u32 lowest_in_full = 0;
  for (u32 arc = graph.first_arc[v], end = graph.first_arc[v + 1]; arc < end; ++arc) {
    const u32 head = graph.arc_head[arc], rank = graph.rank(ranks, arc);
    const u32 in_full = ranks(graph.arc_key[arc]);
    if ((rank < lowest.rank || (rank == lowest.rank && in_full < lowest_in_full)) &&
        (first_round || batch.undecided[batch.cell(head, trial)])) {
      lowest = {rank, head};
      lowest_in_full = in_full;
    }
  }
  batch.rank[own] = lowest.rank;
  batch.mate[own] = lowest.partner;
}

// Settles v if its pick is mutual or it has none, and returns whether it is still undecided.
GM_INLINE bool accept(const Batch& batch, u32 v, u32 trial, bool first_round) {
  const u64 own = batch.cell(v, trial);
  if (!first_round && !batch.undecided[own]) return false;
  const u32 partner = batch.mate[own];
  const bool undecided = partner != kNone && batch.mate[batch.cell(partner, trial)] != v;
  batch.undecided[own] = undecided;
  return undecided;
}

}  // namespace gm
