// Turns a block's matchings into sums of changes, by walking a cascade per deletion and trial.
#pragma once

#include "native/simd/cascade.h"
#include "native/simd/greedy.h"

namespace gm {
namespace {

void count_sizes(const Block& block, const Tally& tally) {
  Vector matched{};
  for (u32 v = 0; v < block.graph.vertices; ++v) {
    matched += ~row(block.scratch.rank, v) & 1;  // only kNever is odd
  }
  for (u32 lane = 0; lane < block.trials; ++lane) tally.size(lane) = matched[lane] / 2;
}

void sum_weights(const Block& block, const Tally& tally) {
  const Graph& graph = block.graph;
  const Bits running = (1ull << block.trials) - 1;
  for (u32 v = 0; v < graph.vertices; ++v) {
    const Vector mate = row(block.scratch.mate, v);
    Bits unseen =
        to_bits(less(broadcast(v), mate)) & to_bits(less(mate, broadcast(kNone))) & running;
    for (u32 arc = graph.first_arc[v]; unseen; ++arc) {
      Bits lanes = to_bits(equal(mate, broadcast(graph.arc_head[arc]))) & unseen;
      for (unseen ^= lanes; lanes; lanes &= lanes - 1) {
        u64* sum = tally.weight(__builtin_ctz(lanes));
        tally.weights.cut(graph.arc_edge[arc], [&](u32 place, u64 digit) { sum[place] += digit; });
      }
    }
  }
}

struct RowRun : StridedRun {
  GM_INLINE const u32* ranks() const { return rank; }
};

// For a list of deletions: each walk scans for the few second choices that it needs.
void tally_listed(const Block& block, const Deletions& deletions, const Tally& tally) {
  const Scratch& scratch = block.scratch;
  for (u64 i = 0; i < deletions.count && !block.stopped(); ++i) {
    const u32 u = deletions.first(i), v = deletions.second(i);
    const Vector mate = row(scratch.mate, u);
    Bits matched = to_bits(deletions.kind == kVertices ? less(mate, broadcast(kNone))
                                                       : equal(mate, broadcast(v)));
    for (; matched; matched &= matched - 1) {
      const u32 lane = __builtin_ctz(matched);
      const Ranks<u32> ranks = block.orders.trial(block.first_trial + lane);
      const Cascade<ScannedInLanes<RowRun, kLanes>> cascade{
          block.graph,
          ranks,
          {{{scratch.rank + lane, scratch.mate + lane, kLanes}}, block.graph, ranks}};
      const u32 changes = cascade.count_changes(u, v);
      add_changes(tally, i, changes);
      tally.histogram[changes] += 1;
      add_to_trial(tally, lane, 1, changes);
    }
  }
}

// Fills scratch.choices, and replaces each mate with the matching edge's number at its lower end.
template <bool kLevels>
void find_second_choices(const Block& block) {
  const Graph graph = block.graph;
  const Scratch scratch = block.scratch;
  const Ranks<Vector> ranks = lane_ranks(block.orders, block.first_trial);
  for (u32 v = 0; v < graph.vertices && !block.stopped(); ++v) {
    const Vector mate = row(scratch.mate, v);
    Vector lowest = broadcast(kNever), partner = broadcast(kNone), edge = broadcast(kNone);
    Mask tied{};
    const u32 end = graph.first_arc[v + 1];
    const u32* later_heads = graph.arc_head + (end + kArcsAhead <= graph.arcs() ? kArcsAhead : 0);
    for (u64 arc = graph.first_arc[v]; arc < end; ++arc) {
      __builtin_prefetch(&row(scratch.rank, later_heads[arc]));
      const Word* key = reinterpret_cast<const Word*>(graph.arc_key + arc);
      const Vector head = broadcast_from(graph.arc_head + arc);
      Vector rank = ranks(broadcast_from(key), broadcast_from(key + 1));
      if (kLevels) rank = graph.levelled(rank, graph.arc_level[arc]);
      const Mask is_own = equal(mate, head);
      edge = select(is_own, broadcast_from(graph.arc_edge + arc), edge);
      const Mask in_time = equal(minimum(rank, row(scratch.rank, graph.arc_head[arc])), rank);
      rank = select(in_time, never_where(is_own, rank), broadcast(kNever));
      if (kLevels) tied |= equal(rank, lowest) & differ(rank, broadcast(kNever));
      keep_lower(lowest, partner, rank, head);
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
    const u64 total =
        WalkQueue<kEnds>(block, lane, changes + lane * vertices, tally.histogram).run();
    add_to_trial(tally, lane, tally.size(lane) * 2 / kEnds, total);
  }
  for (u32 v = 0; v < vertices && !block.stopped(); ++v) {
    if (kEnds == 1) {
      for (u32 lane = 0; lane < block.trials; ++lane) {
        if (scratch.choices[lane * scratch.lane_stride + v].matched.partner == kNone) continue;
        add_changes(tally, v, changes[lane * vertices + v]);
      }
    } else {
      const Vector& edge = row(scratch.mate, v);
      for (Bits lanes = to_bits(less(edge, broadcast(kNone))); lanes; lanes &= lanes - 1) {
        const u32 lane = __builtin_ctz(lanes);
        add_changes(tally, edge[lane], changes[lane * vertices + v]);
      }
    }
  }
}

}  // namespace
}  // namespace gm
