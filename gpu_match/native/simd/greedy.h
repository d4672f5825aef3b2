// Randomized greedy matching with one trial per lane. It equals the sequential scan in rank order
// (Blelloch, Fineman and Shun 2012).
//
// In each round every undecided vertex picks its lowest live edge, and an edge picked from both
// ends joins the matching. Edges only ever die, so a pick stays lowest for as long as it lives;
// that lets an edge join the moment its second end picks it, and thin out the rest of the round.
// Ranks are rehashed and never stored: the whole state is a bit per trial, so it stays in cache.
#pragma once

#include "native/simd/block.h"
#include "native/simd/lanes.h"

namespace gm {
namespace {

typedef unsigned short VectorBits __attribute__((may_alias));  // one vector's part of TrialBits

GM_INLINE Mask part(const TrialBits& trials, u32 vector) {
  return to_mask(reinterpret_cast<const VectorBits*>(&trials)[vector]);
}

GM_INLINE void store_bits(VectorBits* out, Mask mask) {
#if GM_LANES == 16
  asm("kmovw %1, %0" : "=m"(*out) : "k"(mask));  // compilers would merge the stores with shifts
#else
  *const_cast<volatile VectorBits*>(out) = to_bits(mask);
#endif
}

GM_INLINE Ranks<Vector> lane_ranks(const Orders& orders, u64 first_trial) {
  Ranks<Vector> ranks{};
  for (u32 lane = 0; lane < kLanes; ++lane) {
    const Ranks<u32> one = orders.trial(first_trial + lane);
    ranks.salt[lane] = one.salt;
    ranks.factor[lane] = one.factor;
    ranks.finisher = one.finisher;
  }
  return ranks;
}

template <u32 kVectors, bool kLevels>
class GreedyRounds {
 public:
  explicit GreedyRounds(const Block& block)
      : block_(block), graph_(block.graph), scratch_(block.scratch) {
    for (u32 i = 0; i < kVectors; ++i) {
      ranks_[i] = lane_ranks(block.orders, block.first_trial + i * kLanes);
    }
  }

  GM_INLINE void run() const {
    TrialBits all = 0;
    for (u32 i = 0; i < block_.trials; ++i) all |= 1ull << (i / kLanes * 16 + i % kLanes);
    for (u32 v = 0; v < graph_.vertices; ++v) scratch_.undecided[v] = all;
    __builtin_memset(scratch_.edges, 0, sizeof(EdgeState) * (graph_.arcs() / 2));
    u32 active = round<true>(graph_.vertices);
    while (active > 0) active = round<false>(active);
  }

 private:
  // Compacts the lists of active vertices and live arcs in place, and returns the vertices left.
  template <bool kFirst>
  GM_INLINE u32 round(u32 active) const {
    u32 kept = 0, read = 0;
    u32* live_arcs = scratch_.live_arcs;
    for (u32 i = 0; i < active; ++i) {
      if (block_.stopped()) return 0;
      const u32 v = kFirst ? i : scratch_.active[i].vertex;
      const u32 begin = read;
      read = kFirst ? graph_.first_arc[v + 1] : read + scratch_.active[i].live_arcs;
      const TrialBits open = scratch_.undecided[v];
      if (!open) continue;
      u32 live = 0;
      for (u32 k = begin; k < read; ++k) {
        const u32 arc = kFirst ? k : scratch_.live_arcs[k];
        __builtin_prefetch(&scratch_.edges[graph_.arc_edge[arc]], 1);
        const TrialBits alive = open & scratch_.undecided[graph_.arc_head[arc]];
        live_arcs[live] = arc;
        scratch_.arc_trials[live] = alive;
        live += (alive != 0) & (!kLevels || graph_.arc_level[arc] != kNever);
      }
      scratch_.undecided[v] = visit(live_arcs, live, open);
      scratch_.active[kept] = {v, live};
      kept += live != 0;
      live_arcs += live;
    }
    return kept;
  }

  // Returns the trials in which the vertex is still undecided.
  GM_INLINE TrialBits visit(const u32* arcs, u32 count, TrialBits open) const {
#if GM_LANES == 16
    // Once a vertex is decided in many trials, the rest fit in fewer vectors.
    constexpr u32 kWorthPacking = 6;  // arcs
    const u32 vectors = (__builtin_popcountll(open) + kLanes - 1) / kLanes;
    if (count >= kWorthPacking && vectors < kVectors) {
      if (vectors == 1) return visit_packed<1>(arcs, count, open);
      return (vectors == 2 ? visit_packed<2>(arcs, count, open)
                           : visit_packed<3>(arcs, count, open));
    }
#endif
    pick<kVectors>(arcs, count, ranks_,
                   [](const TrialBits& alive, u32 i) { return part(alive, i); });
    return commit(arcs, count, open, [](TrialBits trials) { return trials; });
  }

#if GM_LANES == 16
  template <u32 kUsed>
  GM_INLINE TrialBits visit_packed(const u32* arcs, u32 count, TrialBits open) const {
    alignas(Vector) u32 salts[kBlockVectors * kLanes], factors[kBlockVectors * kLanes];
    for (u32 i = 0, used = 0; i < kVectors; ++i) {
      const Bits lanes = VectorBits(open >> 16 * i);
      compress(salts + used, ranks_[i].salt, lanes);
      compress(factors + used, ranks_[i].factor, lanes);
      used += __builtin_popcount(lanes);
    }
    Ranks<Vector> ranks[kUsed];
    for (u32 i = 0; i < kUsed; ++i) ranks[i] = {row(salts, i), row(factors, i), ranks_[0].finisher};
    pick<kUsed>(arcs, count, ranks, [open](TrialBits alive, u32 i) {
      return to_mask(_pext_u64(alive, open) >> 16 * i);
    });
    return commit(arcs, count, open, [open](TrialBits trials) { return _pdep_u64(trials, open); });
  }
#endif

  // Narrows each arc's trials, from those in which it is live to those in which it is also lower
  // than every arc before it.
  template <u32 kUsed, class LiveLanes>
  GM_INLINE void pick(const u32* arcs, u32 count, const Ranks<Vector>* ranks,
                      LiveLanes live_lanes) const {
    Vector lowest[kUsed], lowest_level[kUsed];
    for (Vector& level : lowest_level) level = broadcast(kNever);
    for (Vector& rank : lowest) rank = broadcast(kNever);
    for (u32 k = 0; k < count; ++k) {
      const Word* key = reinterpret_cast<const Word*>(graph_.arc_key + arcs[k]);
      Mask lower[kUsed];
      for (u32 i = 0; i < kUsed; ++i) {
        const Vector rank = ranks[i](broadcast_from(key), broadcast_from(key + 1));
        const Mask live = live_lanes(scratch_.arc_trials[k], i);
        lower[i] = less(rank, lowest[i], live);
        if (kLevels) {
          const Vector level = broadcast(graph_.arc_level[arcs[k]]);
          lower[i] = at_most(level, lowest_level[i], lower[i]) | less(level, lowest_level[i], live);
          lowest_level[i] = select(lower[i], level, lowest_level[i]);
        }
        lowest[i] = select(lower[i], rank, lowest[i]);
      }
      VectorBits* trials = reinterpret_cast<VectorBits*>(&scratch_.arc_trials[k]);
      for (u32 i = 0; i < kUsed; ++i) store_bits(trials + i, lower[i]);
    }
  }

  // The last arc to be lowest so far is the pick. An edge's ends are visited in turn, so `picked`
  // holds the other end's latest picks.
  template <class Unpack>
  GM_INLINE TrialBits commit(const u32* arcs, u32 count, TrialBits open, Unpack unpack) const {
    TrialBits unpicked = open, joined = 0;
    for (u32 k = count; k--;) {
      const TrialBits picked = unpack(scratch_.arc_trials[k]) & unpicked;
      unpicked ^= picked;
      EdgeState& edge = scratch_.edges[graph_.arc_edge[arcs[k]]];
      const TrialBits mutual = picked & edge.picked;
      edge.picked = picked;
      edge.matched |= mutual;
      scratch_.undecided[graph_.arc_head[arcs[k]]] &= ~mutual;
      joined |= mutual;
    }
    return open & ~unpicked & ~joined;
  }

  const Block& block_;
  const Graph graph_;
  const Scratch scratch_;
  Ranks<Vector> ranks_[kVectors];
};

// The arc whose data to prefetch while working on this one.
constexpr u32 kArcsAhead = 24;
GM_INLINE u32 ahead(u32 arc, u32 last_arc) {
  return arc + kArcsAhead < last_arc ? arc + kArcsAhead : last_arc;
}

// Writes a row of mates per trial.
template <u32 kVectors>
void write_mates(const Block& block, u32* rows) {
  constexpr u32 kTile = 16;  // vertices: a cache line of each row
  const Graph graph = block.graph;
  const Scratch scratch = block.scratch;
  const u64 vertices = graph.vertices;
  const u32 last_arc = graph.arcs() - 1;
  for (u32 first = 0; first < vertices && !block.stopped(); first += kTile) {
    const u32 count = vertices - first < kTile ? vertices - first : kTile;
    Vector tile[kVectors][kTile / 4][4];
    for (u32 j = 0; j < count; ++j) {
      Vector mate[kVectors];
      for (Vector& vector : mate) vector = broadcast(kNone);
      for (u32 arc = graph.first_arc[first + j]; arc < graph.first_arc[first + j + 1]; ++arc) {
        __builtin_prefetch(&scratch.edges[graph.arc_edge[ahead(arc, last_arc)]]);
        const TrialBits& matched = scratch.edges[graph.arc_edge[arc]].matched;
        const Vector head = broadcast(graph.arc_head[arc]);
        for (u32 i = 0; i < kVectors; ++i) mate[i] = select(part(matched, i), head, mate[i]);
      }
      for (u32 i = 0; i < kVectors; ++i) tile[i][j / 4][j % 4] = mate[i];
    }
    for (u32 i = 0; i < kVectors && i * kLanes < block.trials; ++i) {
      const u32 lanes = block.trials - i * kLanes < kLanes ? block.trials - i * kLanes : kLanes;
      u32* out = rows + i * kLanes * vertices + first;
      u32 j = 0;
      for (; j + 4 <= count; j += 4) transpose(tile[i][j / 4], out + j, vertices, lanes);
      for (; j < count; ++j) {
        for (u32 lane = 0; lane < lanes; ++lane) {
          out[lane * vertices + j] = tile[i][j / 4][j % 4][lane];
        }
      }
    }
  }
}

// Fills scratch.mate and scratch.rank for one vector of the block.
void unpack(const Block& block, u32 vector) {
  const Graph graph = block.graph;
  const Scratch scratch = block.scratch;
  const Ranks<Vector> ranks = lane_ranks(block.orders, block.first_trial);
  const u32 last_arc = graph.arcs() - 1;
  const Vector none = broadcast(kNone);
  for (u32 v = 0; v < graph.vertices && !block.stopped(); ++v) {
    Vector mate = none, key_low{}, key_high{}, level{};
    for (u32 arc = graph.first_arc[v], end = graph.first_arc[v + 1]; arc < end; ++arc) {
      __builtin_prefetch(&scratch.edges[graph.arc_edge[ahead(arc, last_arc)]]);
      const Mask matched = part(scratch.edges[graph.arc_edge[arc]].matched, vector);
      const Word* key = reinterpret_cast<const Word*>(graph.arc_key + arc);
      mate = select(matched, broadcast_from(graph.arc_head + arc), mate);
      key_low = select(matched, broadcast_from(key), key_low);
      key_high = select(matched, broadcast_from(key + 1), key_high);
      if (graph.arc_level) level = select(matched, broadcast(graph.arc_level[arc]), level);
    }
    row(scratch.mate, v) = mate;
    const Vector rank = graph.levelled(ranks(key_low, key_high), level);
    row(scratch.rank, v) = select(equal(mate, none), broadcast(kNever), rank);
  }
}

}  // namespace
}  // namespace gm
