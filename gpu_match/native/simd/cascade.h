// The walks of cascade.h for every deletion of one trial, with a walk in each lane.
//
// A scalar walk spends its time on mispredicted branches and on one cache miss after another. Here
// a queue of walks takes one step per pass without a branch. The uncommon steps go to Cascade's own
// functions, and a walk that meets a tie of ranks is redone by Cascade from its start.
#pragma once

#include "native/simd/block.h"
#include "native/simd/scan.h"

namespace gm {
namespace {

// One trial's choices side by side, a fraction of the memory that a walk across lanes would roam.
struct LaneRun {
  const Choices* choices;

  GM_INLINE Pick matched(u32 v) const { return choices[v].matched; }
  GM_INLINE Pick second(u32 v) const { return choices[v].second; }
  GM_INLINE const u32* ranks() const { return &choices->matched.rank; }
};

template <u32 kEnds>
class WalkQueue {
 public:
  WalkQueue(const Block& block, u32 lane, u32* changes, u64* histogram)
      : block_(block),
        choices_(block.scratch.choices + lane * block.scratch.lane_stride),
        ranks_(block.orders.trial(block.first_trial + lane)),
        cascade_{block.graph, ranks_, {{choices_}, block.graph, ranks_}},
        changes_(changes),
        histogram_(histogram) {}

  // Writes changes[v] for each matched vertex, or for the lower end of each matching edge, and
  // returns their sum.
  GM_INLINE u64 run() {
    const u32 vertices = block_.graph.vertices;
    for (u32 v = 0; (v < vertices || size_ > 0) && !block_.stopped();) {
      v = admit(v, vertices);
      advance();
      take_uncommon_steps();
    }
    return total_;
  }

 private:
  static constexpr u32 kCapacity = 256, kPadded = kCapacity + kLanes;
  // Flags above a walk's count of changes.
  static constexpr u32 kBlocked = 1u << 31, kMayPairUp = 1u << 30, kCount = kMayPairUp - 1;

  // `at` is twice the front's vertex, plus one if it is freed: the index of its Pick in `choices`.
  struct Fronts {
    Vector at, rank, to;
  };
  struct FrontColumns {
    alignas(Vector) u32 at[kPadded], rank[kPadded], to[kPadded];

    GM_INLINE Fronts load(u32 i) { return {row(at, i), row(rank, i), row(to, i)}; }
    GM_INLINE Step step(u32 walk) const { return {rank[walk], at[walk] / 2, to[walk]}; }
    GM_INLINE void set(u32 walk, u32 index, Pick pick) {
      at[walk] = index, rank[walk] = pick.rank, to[walk] = pick.partner;
    }
    GM_INLINE void keep(u32 walk, const Fronts& fronts, Bits chosen) {
      compress(at + walk, fronts.at, chosen);
      compress(rank + walk, fronts.rank, chosen);
      compress(to + walk, fronts.to, chosen);
    }
  };

  static GM_INLINE Fronts either(Mask mask, const Fronts& yes, const Fronts& no) {
    return {select(mask, yes.at, no.at), select(mask, yes.rank, no.rank),
            select(mask, yes.to, no.to)};
  }

  // Tops the queue up with the walks that start at vertices from v on, and returns the next vertex.
  GM_INLINE u32 admit(u32 v, u32 vertices) {
    const u32 first = size_;
    u32 size = size_;
    for (; v < vertices && size < kCapacity; ++v) {
      const u32 mate = choices_[v].matched.partner;
      start_[size] = v;
      size += (mate != kNone) & (kEnds == 1 || v < mate);
    }
    for (u32 walk = first; walk < size; ++walk) {
      const u32 start = start_[walk], mate = choices_[start].matched.partner;
      a_.set(walk, 2 * mate + 1, choices_[mate].second);
      if (kEnds == 2) {
        b_.set(walk, 2 * start + 1, choices_[start].second);
      } else {
        b_.set(walk, 2 * start, {kNever, kNone});  // the deleted vertex is taken for good
      }
      count_[walk] = 1;
    }
    size_ = size;
    return v;
  }

  // One step of Cascade::delete_matched_edge for every walk.
  GM_INLINE void advance() {
    const u32* picks = reinterpret_cast<const u32*>(choices_);
    const Graph& graph = block_.graph;
    const Vector zero{}, never = broadcast(kNever), unknown = broadcast(kUnknown);
    u32 ended_start[kPadded], ended_count[kPadded], ended = 0, kept = 0;
    for (u32 i = 0; i * kLanes < size_; ++i) {
      const Mask present = less(lane_numbers() + i * kLanes, broadcast(size_));
      const Fronts a = a_.load(i), b = b_.load(i);
      const Vector start = row(start_, i);
      const Mask swap = less(b.rank, a.rank);
      const Fronts next = either(swap, b, a), other = either(swap, a, b);

      const Mask moving = less(next.rank, never, present);
      const Mask taken = equal(next.at & 1, zero), meets = equal(other.at, next.to * 2);
      const Mask blocked = moving & meets & ~taken, merged = moving & meets & taken;
      const Mask tied = (moving & ~merged & equal(a.rank, b.rank)) |
                        (present & (equal(a.to, unknown) | equal(b.to, unknown)));
      const Mask steps = moving & ~meets & ~tied;

      Fronts moved{select(steps, next.to * 2 + (~next.at & 1), next.at), {}, {}};
      moved.rank = gather(picks, moved.at * 2, steps, next.rank);
      moved.to = gather(picks + 1, moved.at * 2, steps, next.to);
      Mask may_pair_up{};
      if (kEnds == 2) {
        may_pair_up = steps & taken & ~equal(other.at & 1, zero);
        const EdgeFilter<Vector> filter(next.to, other.at / 2, graph.filter_shift);
        const Vector word = gather(graph.filter, filter.word, may_pair_up, zero);
        may_pair_up &= equal(word & filter.bits, filter.bits);
      }

      Vector count = row(count_, i) + select(steps | merged, broadcast(1), zero);
      count |=
          select(blocked, broadcast(kBlocked), select(may_pair_up, broadcast(kMayPairUp), zero));
      const Mask at_rest = equal(moved.rank & other.rank, never) & ~equal(moved.to, unknown);
      const Bits goes_on = to_bits(moving & ~tied & ~merged & (may_pair_up | ~at_rest));
      a_.keep(kept, moved, goes_on);
      b_.keep(kept, other, goes_on);
      compress(start_ + kept, start, goes_on);
      compress(count_ + kept, count, goes_on);
      kept += __builtin_popcount(goes_on);

      const Bits ends = to_bits(present) & ~goes_on;
      compress(ended_start + ended, start, ends);
      compress(ended_count + ended, select(tied, zero, count), ends);
      ended += __builtin_popcount(ends);
    }
    size_ = kept;
    record(ended_start, ended_count, ended);
  }

  // A count of zero marks a walk that met a tie.
  GM_INLINE void record(const u32* starts, const u32* counts, u32 walks) {
    u64 total = 0;
    for (u32 i = 0; i < walks; ++i) {
      const u32 v = starts[i];
      const u32 count = counts[i] ? counts[i] : redo(v);
      changes_[v] = count;
      histogram_[count] += 1;
      total += count;
    }
    total_ += total;
  }

  __attribute__((noinline)) u32 redo(u32 v) const {
    return cascade_.count_changes(v, kEnds == 2 ? choices_[v].matched.partner : kNone);
  }

  GM_INLINE void take_uncommon_steps() {
    if (kEnds == 1) return;
    u32 flagged[kPadded], walks = 0;
    for (u32 i = 0; i * kLanes < size_; ++i) {
      const Vector walk = lane_numbers() + i * kLanes;
      const Bits chosen =
          to_bits(less(broadcast(kCount), row(count_, i), less(walk, broadcast(size_))));
      compress(flagged + walks, walk, chosen);
      walks += __builtin_popcount(chosen);
    }
    for (u32 i = 0; i < walks; ++i) {
      const u32 walk = flagged[i];
      const Step step = a_.step(walk);
      if (count_[walk] & kBlocked) {
        const Step instead = cascade_.scan(step.from, step);
        a_.rank[walk] = instead.rank, a_.to[walk] = instead.to;
      } else if (step.to != kUnknown &&
                 cascade_.pair_up(cascade_.loss(step.from), step, b_.step(walk))) {
        a_.rank[walk] = b_.rank[walk] = kNever;
        count_[walk] += 1;
      }
      count_[walk] &= kCount;
    }
  }

  const Block& block_;
  const Choices* const choices_;
  const Ranks<u32> ranks_;
  const Cascade<ScannedInLanes<LaneRun, sizeof(Choices) / sizeof(u32)>> cascade_;
  u32* const changes_;
  u64* const histogram_;
  u64 total_ = 0;
  u32 size_ = 0;
  FrontColumns a_{}, b_{};
  alignas(Vector) u32 start_[kPadded]{}, count_[kPadded]{};
};

}  // namespace
}  // namespace gm
