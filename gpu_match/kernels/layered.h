// One phase of the layered-graph algorithm. It equals cpu_reference/layered.py with far less work.
//
// FindPaths takes a maximal disjoint set of the paths that survive a round, so the phase is greedy
// over paths, with the first round that each survives as its rank. A round without a survivor is
// skipped, and a survivor that meets no other is simply taken. Only *ties* need FindPaths.
#pragma once

#include "kernels/augmenting_paths.h"
#include "kernels/layered_component.h"

namespace gm {

template <class Observer>
class LayeredPhase {
 public:
  GM_INLINE LayeredPhase(Job& job, Observer& observer)
      : job_(job),
        observer_(observer),
        graph_{job.graph, job.deleted},
        state_{job.space.mate, free_counts(job)},
        survivors_at_(job.column(0)),
        new_mate_(job.column(1)),
        taken_(job.column(2)),
        // Each retry uses up a node, so this many never run out.
        has_all_retries_(job.settings.retries > job.graph.vertices) {}

  // Returns whether no path is left. If shorter ones were, augmenting can make new paths.
  GM_INLINE bool run(bool shorter_paths_left) {
    const u64 phase_salt = Lottery::phase_salt(job_.settings, job_.trial, job_.phase);
    find_free_neighbours(graph_, state_.mates, free_counts(job_));
    if (!has_all_retries_) observer_.unfit_for_repair();
    PathList list = list_paths();
    for (u64 round = 0; list.count && job_.spend(Lottery::kStepsPerDraw * list.count); ++round) {
      if (round == job_.settings.rounds) {
        observer_.unfit_for_repair();
        break;
      }
      const Lottery lottery = Lottery::of_round(phase_salt, job_.phase, round);
      const u64 survivors = move_survivors_first(list, lottery);
      if (survivors == 0) continue;
      take_survivors(list, survivors, lottery, round);
      if (shorter_paths_left) {
        list = list_paths();
      } else {
        list.keep_augmenting(state_.mates);
      }
    }
    return !list.count;
  }

 private:
  static GM_INLINE FreeCount* free_counts(const Job& job) {
    return reinterpret_cast<FreeCount*>(job.space.lowest);
  }

  GM_INLINE PathList list_paths() {
    const PathList list = PathFinder(job_).find();
    for (u32 v = 0; v < job_.graph.vertices; ++v) survivors_at_[v] = 0, new_mate_[v] = kNone;
    if (job_.spend(job_.graph.vertices)) observer_.paths(list);
    return list;
  }

  // Returns their number. Each one's key becomes its source.
  GM_INLINE u64 move_survivors_first(const PathList& list, const Lottery& lottery) {
    u64 survivors = 0;
    for (u64 i = 0; i < list.count; ++i) {
      const u32 source = lottery.source_of(graph_, list.vertices(i));
      if (source == kNone) continue;
      u32 *const path = list.vertices(i), *const first = list.vertices(survivors);
      for (u32 k = 0; k < list.length; ++k) {
        const u32 v = path[k];
        path[k] = first[k];
        first[k] = v;
        ++survivors_at_[v];
      }
      list.set_key(survivors++, source);
    }
    return survivors;
  }

  // The mates change last, because every tie reads them as they were at the start of the round.
  GM_INLINE void take_survivors(const PathList& list, u64 survivors, const Lottery& lottery,
                                u64 round) {
    u32 taken = 0;
    const auto pair = [&](u32 u, u32 v) {
      if (new_mate_[u] == kNone) taken_[taken++] = u, taken_[taken++] = v;
      new_mate_[u] = v;
      new_mate_[v] = u;
      job_.touched.edge(u, v);
    };
    LayeredComponent component = component_after(list);
    for (u64 i = 0; i < survivors && job_.status == kDone; ++i) {
      const u32* path = list.vertices(i);
      bool is_tied = !has_all_retries_, is_settled = false;
      for (u32 k = 0; k < list.length; ++k) {
        is_tied |= survivors_at_[path[k]] > 1;
        is_settled |= new_mate_[path[k]] != kNone;
      }
      if (is_settled) continue;
      if (!is_tied) {
        for (u32 k = 0; k < list.length; k += 2) pair(path[k], path[k + 1]);
      } else if (component.solve(graph_, state_, lottery, u32(list.key(i)), job_.settings.retries,
                                 job_.touched, Observer::kWatchesTies)) {
        component.visit_new_pairs(pair);
        observer_.tied(component, round);
      }
    }
    for (u64 i = 0; i < survivors; ++i) {
      for (u32 k = 0; k < list.length; ++k) survivors_at_[list.vertices(i)[k]] = 0;
    }
    for (u32 i = 0; i < taken; ++i) {
      const u32 v = taken_[i];
      job_.space.mate[v] = new_mate_[v];
      new_mate_[v] = kNone;
      observer_.taken(v, round);
    }
  }

  // In the memory that the paths leave over.
  GM_INLINE LayeredComponent component_after(const PathList& list) {
    const u64 used = (list.count * list.stride() + 1) / 2, all = job_.space.path_words / 2;
    const u64 bytes = all > used ? 8 * (all - used) : 0;
    if (bytes < LayeredComponent::kFixedBytes) job_.fail(kNeedsRoom);
    const u64 room = job_.status == kDone
                         ? (bytes - LayeredComponent::kFixedBytes) / LayeredComponent::kBytesPerNode
                         : 0;
    Slab slab{job_.status == kDone ? reinterpret_cast<u64*>(job_.space.paths) + used : nullptr};
    return LayeredComponent(slab, u32(room), job_);
  }

  Job& job_;
  Observer& observer_;
  const GraphWithout graph_;
  const PlainState state_;
  u32 *const survivors_at_, *const new_mate_, *const taken_;
  const bool has_all_retries_;
};

}  // namespace gm
