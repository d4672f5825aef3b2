// The rounds of native/simd/greedy.h, for graphs with many arcs to a vertex.
//
// There, a round costs every live arc a pass in all trials, to keep the state at a bit per trial.
// Here each vertex keeps its pick, and scans its arcs again only for the trials in which that pick
// has died, packed into as few vectors as will hold them. The picks end up as the mates, so there
// is nothing to unpack.
#pragma once

#include "native/simd/greedy.h"

namespace gm {
namespace {

// Where a trial's picks start: they are stored [group][vertex][trial in group].
GM_INLINE u64 first_pick(const Block& block, u32 trial) {
  return u64(trial / kGroupTrials) * block.graph.vertices * kGroupTrials + trial % kGroupTrials;
}

template <bool kLevels>
class DenseRounds {
 public:
  // For the group that starts at this trial of the block.
  DenseRounds(const Block& block, u32 first)
      : block_(block),
        graph_(block.graph),
        undecided_(reinterpret_cast<Word*>(block.scratch.undecided)),
        rank_(block.scratch.pick_rank + first_pick(block, first)),
        mate_(block.scratch.pick_mate + first_pick(block, first)),
        trials_(block.trials - first < kGroupTrials ? block.trials - first : kGroupTrials) {
    for (u32 i = 0; i < kVectors; ++i) {
      ranks_[i] = lane_ranks(block.orders, block.first_trial + first + i * kLanes);
    }
  }

  GM_INLINE void run() const {
    ActiveVertex* const active = block_.scratch.active;
    const Bits all = Bits((1ull << trials_) - 1);
    __builtin_memset(mate_, 0xFF, sizeof(u32) * kGroupTrials * graph_.vertices);
    __builtin_memset(rank_, 0xFF, sizeof(u32) * kGroupTrials * graph_.vertices);
    for (u32 v = 0; v < graph_.vertices; ++v) undecided_[v] = all;
    for (u32 v = 0; v < graph_.vertices && !block_.stopped(); ++v) {
      pick_again(v, all);
      active[v].vertex = v;
    }
    for (u32 count = graph_.vertices, kept; count > 0; count = kept) {
      kept = 0;
      for (u32 i = 0; i < count && !block_.stopped(); ++i) {
        const u32 v = active[i].vertex;
        if (const Bits trials = with_dead_pick(v)) pick_again(v, trials);
        active[kept].vertex = v;
        kept += undecided_[v] != 0;
      }
    }
  }

 private:
  static constexpr u32 kVectors = kGroupTrials / kLanes;

  // Some of the group's trials side by side, and what each has picked.
  struct Packed {
    alignas(Vector) u32 salt[kGroupTrials], factor[kGroupTrials], bit[kGroupTrials];
    alignas(Vector) u32 rank[kGroupTrials], partner[kGroupTrials];
  };

  GM_INLINE Bits with_dead_pick(u32 v) const {
    const u32* picks = mate_ + u64(v) * kGroupTrials;
    Bits dead = 0;
    for (Bits open = undecided_[v]; open; open &= open - 1) {
      dead |= ~undecided_[picks[__builtin_ctz(open)]] & open & -open;
    }
    return dead;
  }

  GM_INLINE void pick_again(u32 v, Bits trials) const {
    Packed packed;
    u32 count = 0;
    for (u32 i = 0; i < kVectors; ++i) {
      const Bits lanes = trials >> i * kLanes & ((1u << kLanes) - 1);
      compress(packed.salt + count, ranks_[i].salt, lanes);
      compress(packed.factor + count, ranks_[i].factor, lanes);
      compress(packed.bit + count, broadcast(1u << i * kLanes) << lane_numbers(), lanes);
      count += __builtin_popcount(lanes);
    }
    // Two vectors share the loads of each arc, and still fit in the registers.
    for (u32 i = 0; i * kLanes < count; i += 2) {
      if ((i + 1) * kLanes < count) {
        scan<2>(v, packed, i);
      } else {
        scan<1>(v, packed, i);
      }
    }
    commit(v, trials, packed);
  }

  template <u32 kUsed>
  GM_INLINE void scan(u32 v, Packed& packed, u32 first) const {
    Ranks<Vector> ranks[kUsed];
    Vector lowest[kUsed], lowest_level[kUsed], partner[kUsed];
    for (u32 i = 0; i < kUsed; ++i) {
      ranks[i] = {row(packed.salt, first + i), row(packed.factor, first + i), ranks_[0].finisher};
      lowest[i] = lowest_level[i] = partner[i] = broadcast(kNever);
    }
    for (u64 arc = graph_.first_arc[v], end = graph_.first_arc[v + 1]; arc < end; ++arc) {
      if (kLevels && graph_.arc_level[arc] == kNever) continue;
      const Word* key = reinterpret_cast<const Word*>(graph_.arc_key + arc);
      const Vector head = broadcast_from(graph_.arc_head + arc);
      const Vector undecided = broadcast_from(undecided_ + graph_.arc_head[arc]);
      for (u32 i = 0; i < kUsed; ++i) {
        const Vector rank = ranks[i](broadcast_from(key), broadcast_from(key + 1));
        Mask is_out = equal(undecided & row(packed.bit, first + i), Vector{});
        if (kLevels) {
          const Vector level = broadcast_from(graph_.arc_level + arc);
          const Vector lower = minimum(lowest_level[i], never_where(is_out, level));
          lowest[i] = never_where(differ(lower, lowest_level[i]), lowest[i]);
          is_out |= differ(lower, level);
          lowest_level[i] = lower;
        }
        keep_lower(lowest[i], partner[i], never_where(is_out, rank), head);
      }
    }
    for (u32 i = 0; i < kUsed; ++i) {
      row(packed.rank, first + i) =
          kLevels ? graph_.levelled(lowest[i], lowest_level[i]) : lowest[i];
      row(packed.partner, first + i) = partner[i];
    }
  }

  // A pick joins the matching if the other end has made it too.
  GM_INLINE void commit(u32 v, Bits trials, const Packed& packed) const {
    Bits decided = 0;
    for (u32 lane = 0; trials; ++lane, trials &= trials - 1) {
      const u32 trial = __builtin_ctz(trials), partner = packed.partner[lane];
      rank_[u64(v) * kGroupTrials + trial] = packed.rank[lane];
      mate_[u64(v) * kGroupTrials + trial] = partner;
      const bool is_alone = partner == kNone;
      const u32 other = is_alone ? v : partner;
      const Bits ends = Bits(is_alone | (mate_[u64(other) * kGroupTrials + trial] == v)) << trial;
      undecided_[other] &= ~ends;
      decided |= ends;
    }
    undecided_[v] &= ~decided;
  }

  const Block& block_;
  const Graph graph_;
  Word* const undecided_;  // [vertex], a bit per trial
  u32 *const rank_, *const mate_;
  const u32 trials_;
  Ranks<Vector> ranks_[kVectors];
};

// As `unpack`.
void copy_picks(const Block& block, u32 vector) {
  const Scratch scratch = block.scratch;
  const u64 first = first_pick(block, vector * kLanes);
  for (u64 v = 0; v < block.graph.vertices; ++v) {
    row(scratch.rank, v) = row(scratch.pick_rank + first + v * kGroupTrials, 0);
    row(scratch.mate, v) = row(scratch.pick_mate + first + v * kGroupTrials, 0);
  }
}

// As `write_mates`.
void write_picks(const Block& block, u32* rows) {
  constexpr u64 kTile = 64;  // vertices
  const u64 vertices = block.graph.vertices;
  for (u64 first = 0; first < vertices; first += kTile) {
    const u64 end = first + kTile < vertices ? first + kTile : vertices;
    for (u32 trial = 0; trial < block.trials; ++trial) {
      const u32* picks = block.scratch.pick_mate + first_pick(block, trial);
      for (u64 v = first; v < end; ++v) rows[trial * vertices + v] = picks[v * kGroupTrials];
    }
  }
}

}  // namespace
}  // namespace gm
