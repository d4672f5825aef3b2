// Randomized greedy matching as rounds over (vertex, trial). It equals the sequential scan in rank
// order: an edge that is the lowest live one at both its ends cannot lose to any other
// (Blelloch, Fineman and Shun 2012).
//
// `propose` reads only what `accept` writes and the reverse, so within a step threads never race.
#pragma once

#include "kernels/cuda/arc_scans.h"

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

// Admits the edges that are live in one trial. In the first round all are, and nothing is set yet.
template <bool kFirstRound>
struct LiveEdges {
  const Batch& batch;
  u32 trial;

  GM_INLINE bool admits(u32 head, u32) const {
    return kFirstRound || batch.undecided[batch.cell(head, trial)];
  }
  GM_INLINE LiveEdges of_lane(u32 lane) const { return {batch, from_lane(lane, trial)}; }
};

// Of the live edges at v that share this rank, the first by full rank and key.
template <class Filter>
GM_INLINE u32 break_tie(const Graph& graph, const Ranks<u32>& ranks, const Filter& live, u32 v,
                        u32 rank) {
  u32 best = kNone;
  for (u32 arc = graph.first_arc[v]; arc < graph.first_arc[v + 1]; ++arc) {
    if (graph.rank(ranks, arc) != rank || !live.admits(graph.arc_head[arc], rank)) continue;
    if (best == kNone || ranks.before(graph.arc_key[arc], graph.arc_key[best])) best = arc;
  }
  return graph.arc_head[best];
}

// Picks the vertex's lowest live edge. For the whole warp.
template <bool kFirstRound>
GM_INLINE void propose(const Graph& graph, const Orders& orders, const Batch& batch,
                       const Share& share) {
  const u64 own = batch.cell(share.vertex, share.trial);
  // Edges only ever die, so a pick stays lowest for as long as it lives.
  const bool asks =
      share.is_own && (kFirstRound || (batch.undecided[own] &&
                                       !batch.undecided[batch.cell(batch.mate[own], share.trial)]));
  if (!lanes_where(asks)) return;
  const Ranks<u32> ranks = orders.trial(batch.first_trial + share.trial);
  const LiveEdges<kFirstRound> live{batch, share.trial};
  Pick pick = scan_for_warp(graph, ranks, live, share.vertex, asks);
  if (!asks) return;
  if (pick.partner == kUnknown)
    pick.partner = break_tie(graph, ranks, live, share.vertex, pick.rank);
  batch.rank[own] = pick.rank;
  batch.mate[own] = pick.partner;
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
