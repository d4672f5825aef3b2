// The choice of layered.h, by a block of threads. They draw each round's survivors together, and
// take the ties side by side.
#pragma once

#include "kernels/cuda/block_phase.h"

namespace gm {

class BlockLayered {
 public:
  GM_INLINE BlockLayered(BlockPhase& block, u32* shared_watches)
      : block_(block),
        space_(block.space),
        counter_(block.counter),
        graph_{block.graph, {}},
        tied_in_(block.space.lowest),
        watches_(shared_watches) {}

  // A limit on rounds or retries that has a say makes it give up: later phases need the CPU's way.
  GM_INLINE void run() {
    if (thread_in_block() == 0) *watches_ = 0;
    share_out(block_.graph.vertices, [&](u32 v) {
      space_.claims[v] = 0;
      space_.lowest_source[v] = kNone;
      tied_in_[v] = 0;
      block_.record.first_watch[v] = kNone;
    });
    if (block_.settings.retries <= block_.graph.vertices) counter_.give_up();
    counter_.finish_list();
    const u64 salt = Lottery::phase_salt(block_.settings, block_.trial, block_.phase);
    for (round_ = 0; block_.live > 0 && !counter_.has_given_up(); ++round_) {
      lottery_ = Lottery::of_round(salt, block_.phase, round_);
      if (const u32 survivors = draw_survivors()) take_survivors(survivors);
    }
  }

 private:
  GM_INLINE u32 draw_survivors() {
    const PathList& paths = block_.paths;
    share_out(block_.live, [&](u32 i) {
      const u32 p = block_.live_paths[i], source = lottery_.source_of(graph_, paths.vertices(p));
      if (source == kNone) return;
      const u32 place = counter_.next_place();
      space_.survivors[place] = p;
      space_.sources[place] = source;
      for (u32 k = 0; k < paths.length; ++k) {
        atomicAdd(space_.claims + paths.vertices(p)[k], 1u);
        atomicMin(space_.lowest_source + paths.vertices(p)[k], source);
      }
    });
    const u64 draws = 1 + block_.live / BlockCounter::kThreads;
    if (round_ == block_.settings.rounds || !block_.budget.spend(Lottery::kStepsPerDraw * draws)) {
      counter_.give_up();
    }
    return counter_.finish_list();
  }

  // The mates change last, because every tie reads them as they were at the start of the round.
  GM_INLINE void take_survivors(u32 survivors) {
    const PathList& paths = block_.paths;
    share_out(survivors, [&](u32 i) {
      const u32* path = paths.vertices(space_.survivors[i]);
      const u32 source = space_.sources[i];
      bool is_tied = false, may_lead = true;
      for (u32 k = 0; k < paths.length; ++k) {
        is_tied |= space_.claims[path[k]] > 1;
        may_lead &= space_.lowest_source[path[k]] == source;
      }
      if (!is_tied) return;
      space_.sources[i] = kNone;
      const u64 mark = tied_mark() + may_lead;
      if (atomicMax(tied_in_ + source, mark) < mark && may_lead)
        space_.listed[counter_.next_place()] = source;
    });
    const u32 ties = counter_.finish_list();
    new_ends_ = ties ? solve_small_ties(ties) : 0;
    if (ties && any_left(ties)) new_ends_ += solve_large_ties(ties);
    share_out(new_ends_ / 2, [&](u32 i) {
      block_.pair(space_.new_pairs[2 * i], space_.new_pairs[2 * i + 1], round_);
    });
    share_out(survivors, [&](u32 i) {
      const u32* path = paths.vertices(space_.survivors[i]);
      for (u32 k = 0; k < paths.length; ++k) {
        atomicExch(space_.claims + path[k], 0u);
        atomicExch(space_.lowest_source + path[k], kNone);
      }
      if (space_.sources[i] == kNone) return;
      for (u32 k = 0; k < paths.length; k += 2) block_.pair(path[k], path[k + 1], round_);
    });
    block_.drop_broken_paths();
  }

  // In tied_in_, for the source of a path that is tied in this round; one more once it is listed.
  GM_INLINE u64 tied_mark() const { return 2 * round_ + 2; }
  GM_INLINE bool is_tied_source(u32 v) const { return tied_in_[v] >= tied_mark(); }

  GM_INLINE bool any_left(u32 ties) {
    share_out(ties, [&](u32 i) {
      if (space_.listed[i] != kNone) counter_.next_place();
    });
    return counter_.finish_list() > 0;
  }

  // A component's lowest tied source is always listed, and keeps the result. Few others are.
  GM_INLINE u32 solve_small_ties(u32 ties) {
    // A warp would take its ties one after another, so a round's few go to different warps.
    const u32 solver = threadIdx.x * kRows + threadIdx.y;
    for (u32 i = solver; i < ties && solver < space_.solvers; i += space_.solvers) {
      u64* words = space_.tie_words + solver * BlockSpace::kTieWords;
      if (solve(space_.listed[i], words, BlockSpace::kTieRoom, false)) space_.listed[i] = kNone;
    }
    return counter_.finish_list();
  }

  // One thread, with all the solvers' memory.
  GM_INLINE u32 solve_large_ties(u32 ties) {
    for (u32 i = 0; i < ties && thread_in_block() == 0; ++i) {
      const u32 source = space_.listed[i];
      if (source == kNone || !is_tied_source(source)) continue;
      if (solve(source, space_.tie_words, space_.solvers * BlockSpace::kTieRoom, true)) continue;
      counter_.give_up();
      break;
    }
    return counter_.finish_list();
  }

  // Returns whether it had the room and the steps.
  GM_INLINE bool solve(u32 source, u64* words, u32 room, bool is_alone) {
    Slab slab{words};
    Budget budget = block_.budget;  // a lack of room must not end the thread's own
    LayeredComponent component(slab, room, budget);
    const PlainState state{block_.after, block_.record.free_counts};
    const bool is_solved = component.solve(graph_, state, lottery_, source, block_.settings.retries,
                                           block_.touched, block_.touched.flags != nullptr);
    block_.budget.spent = budget.spent;
    if (budget.status == kTooMuchWork) counter_.give_up();
    if (!is_solved) return false;
    u32 lowest = kNone;
    component.visit_nodes([&](u32 v) { lowest = is_tied_source(v) && v < lowest ? v : lowest; });
    if (!is_alone && lowest != source) return true;
    keep_paths(component, is_alone ? new_ends_ : 0);
    if (is_alone) component.visit_nodes([&](u32 v) { tied_in_[v] = 0; });
    return true;
  }

  // A path that met no other may lie in the component too. That one has been seen to.
  GM_INLINE void keep_paths(const LayeredComponent& component, u32 earlier_ends) {
    u32 first = kNone;
    bool is_kept = false;
    component.visit_new_pairs([&](u32 u, u32 v) {
      const bool starts_path = block_.after[u] == kNone;
      if (starts_path) is_kept = is_tied_source(u);
      if (starts_path && is_kept) {
        block_.record.next_source[u] = first;
        first = u;
      }
      if (!is_kept) return;
      u32* ends = space_.new_pairs + earlier_ends + counter_.next_place(2);
      ends[0] = u, ends[1] = v;
    });
    if (!block_.touched.flags) return;
    component.visit_looks([&](u32 v, Look look) {
      const u32 at = atomicAdd(watches_, 1u);
      if (at >= block_.room.watches) return counter_.give_up();
      block_.record.watches[at] = {round_, first, atomicExch(block_.record.first_watch + v, at),
                                   look};
    });
  }

  BlockPhase& block_;
  const BlockSpace& space_;
  BlockCounter& counter_;
  const GraphWithout graph_;
  u64* const tied_in_;  // [vertex]
  u32* const watches_;  // how many there are
  u64 round_ = 0;
  Lottery lottery_{};
  u32 new_ends_ = 0;  // in space_.new_pairs
};

}  // namespace gm
