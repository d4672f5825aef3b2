// Turns a block's matchings into sums of changes, by walking a cascade per deletion and trial.
#pragma once

#include "simd_cascade.h"
#include "simd_greedy.h"

namespace gm {
namespace {

GM_INLINE void add(const Tally& tally, u64 deletion, u64 changes) {
  u64* sums = tally.sums + deletion * kSumColumns;
  sums[kMatched] += 1;
  sums[kChanges] += changes;
  sums[kSquares] += changes * changes;
}

void count_sizes(const Block& block, u64* sizes) {
  Vector matched{};
  for (u32 v = 0; v < block.graph.vertices; ++v) {
    matched += ~row(block.scratch.rank, v) & 1;  // only kNever is odd
  }
  for (u32 lane = 0; lane < block.trials; ++lane) sizes[lane] = matched[lane] / 2;
}

// For a list of deletions: each walk scans for the few second choices that it needs.
void tally_listed(const Block& block, const Deletions& deletions, const Tally& tally) {
  const Scratch& scratch = block.scratch;
  for (u64 i = 0; i < deletions.count && !block.stopped(); ++i) {
    const u32 u = deletions.first(i), v = deletions.second(i);
    const Vector mate = row(scratch.mate, u);
    Bits matched =
        to_bits(deletions.ends == 1 ? less(mate, broadcast(kNone)) : equal(mate, broadcast(v)));
    for (; matched; matched &= matched - 1) {
      const u32 lane = __builtin_ctz(matched);
      const Cascade<StridedRun> cascade{block.graph,
                                        block.orders.trial(block.first_trial + lane),
                                        {scratch.rank + lane, scratch.mate + lane, kLanes}};
      const u32 changes = cascade.count_changes(u, v);
      add(tally, i, changes);
      tally.histogram[changes] += 1;
      tally.totals[lane] += changes;
    }
  }
}

// Fills scratch.choices, and replaces each mate with the matching edge's number at its lower end.
template <bool kLevels>
void find_second_choices(const Block& block) {
  const Graph graph = block.graph;
  const Scratch scratch = block.scratch;
  const Ranks<Vector> ranks = lane_ranks(block.orders, block.first_trial);
  const u32 last_arc = graph.arcs() - 1;
  for (u32 v = 0; v < graph.vertices && !block.stopped(); ++v) {
    const Vector mate = row(scratch.mate, v);
    Vector lowest = broadcast(kNever), partner = broadcast(kNone), edge = broadcast(kNone);
    Mask tied{};
    for (u32 arc = graph.first_arc[v], end = graph.first_arc[v + 1]; arc < end; ++arc) {
      __builtin_prefetch(&row(scratch.rank, graph.arc_head[ahead(arc, last_arc)]));
      const u32 head = graph.arc_head[arc];
      Vector rank = ranks(graph.arc_key[arc]);
      if (kLevels) rank = graph.levelled(rank, graph.arc_level[arc]);
      const Mask unmatched = differ(mate, broadcast(head));
      const Mask available = at_most(rank, row(scratch.rank, head), unmatched);
      edge = select(unmatched, edge, broadcast(graph.arc_edge[arc]));
      const Mask lower = less(rank, lowest, available);
      if (kLevels) tied |= available & equal(rank, lowest) & differ(rank, broadcast(kNever));
      lowest = select(lower, rank, lowest);
      partner = select(lower, broadcast(head), partner);
    }
    // Ties take edge keys to judge, so they are left to the walk.
    const Vector free_until = gather(scratch.rank, partner * kLanes + lane_numbers(),
                                     differ(partner, broadcast(kNone)), Vector{});
    partner = select(tied | equal(lowest, free_until), broadcast(kUnknown), partner);
    transpose({row(scratch.rank, v), mate, lowest, partner},
              reinterpret_cast<u32*>(scratch.choices + v), 4 * scratch.lane_stride, block.trials);
    row(scratch.mate, v) = select(less(broadcast(v), mate), edge, broadcast(kNone));
  }
}

// For every deletion. Walks go lane by lane and sums vertex by vertex, each to suit its memory.
template <u32 kEnds>
void tally_all(const Block& block, const Tally& tally) {
  const u64 vertices = block.graph.vertices;
  const Scratch& scratch = block.scratch;
  (block.graph.arc_level ? find_second_choices<true> : find_second_choices<false>)(block);
  u32* changes = scratch.rank;  // [lane][vertex]; the ranks now live in scratch.choices
  for (u32 lane = 0; lane < block.trials; ++lane) {
    tally.totals[lane] =
        WalkQueue<kEnds>(block, lane, changes + lane * vertices, tally.histogram).run();
  }
  for (u32 v = 0; v < vertices && !block.stopped(); ++v) {
    if (kEnds == 1) {
      for (u32 lane = 0; lane < block.trials; ++lane) {
        if (scratch.choices[lane * scratch.lane_stride + v].matched.partner == kNone) continue;
        add(tally, v, changes[lane * vertices + v]);
      }
    } else {
      const Vector& edge = row(scratch.mate, v);
      for (Bits lanes = to_bits(less(edge, broadcast(kNone))); lanes; lanes &= lanes - 1) {
        const u32 lane = __builtin_ctz(lanes);
        add(tally, edge[lane], changes[lane * vertices + v]);
      }
    }
  }
}

}  // namespace
}  // namespace gm
