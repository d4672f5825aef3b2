// One phase of one trial, by a block of threads: its paths, and the choice of short-paths.
#pragma once

#include "kernels/batch_memory.h"
#include "kernels/cuda/launch.h"

namespace gm {

// Lets a block's threads fill a list together, and agree on whether to go on.
class BlockCounter {
 public:
  static constexpr u32 kThreads = kRows * kWarp;

  // Three shared words take turns, so that one barrier is enough for each list.
  GM_INLINE explicit BlockCounter(u32* shared_words) : words_(shared_words) {
    __syncthreads();
    if (thread_in_block() < 3) words_[thread_in_block()] = 0;
    __syncthreads();
  }

  GM_INLINE u32 next_place(u32 count = 1) const {
    return atomicAdd(words_ + turn_, count) & kCount;
  }
  GM_INLINE void give_up() const { atomicOr(words_ + turn_, kGivenUp); }
  GM_INLINE bool has_given_up() const { return has_given_up_; }

  // A barrier. Returns the places given out since the last, or 0 once any thread has given up.
  GM_INLINE u32 finish_list() {
    __syncthreads();
    const u32 word = words_[turn_];
    if (thread_in_block() == 0) words_[(turn_ + 2) % 3] = 0;
    turn_ = (turn_ + 1) % 3;
    has_given_up_ |= word > kCount;
    return has_given_up_ ? 0 : word;
  }

 private:
  static constexpr u32 kGivenUp = 1u << 31, kCount = kGivenUp - 1;

  u32* const words_;
  u32 turn_ = 0;
  bool has_given_up_ = false;
};

template <class Visit>
GM_INLINE void share_out(u32 count, Visit visit) {
#pragma unroll 1
  for (u32 i = thread_in_block(); i < count; i += BlockCounter::kThreads) visit(i);
}

struct BlockPhase {
  const Graph& graph;
  const KernelSettings& settings;
  u64 trial;
  u32 phase;
  const u32* before;
  u32* after;
  Touched touched;
  RecordRoom room;
  PhaseArrays record;
  BlockSpace space;
  BlockCounter counter;
  Budget budget;  // this thread's
  PathList paths{record.path_words, 2 * phase + 2, 0};
  u32 live = 0;  // the paths still augmenting, which are listed in live_paths
  u32 *live_paths = space.live[0], *spare_paths = space.live[1];

  GM_INLINE void find_paths() {
    const u32 free = start_record();
    const PathSearch search{graph, {}, before, measure_distances(), phase};
    u32 stack[PathSearch::kStackWords];
    share_out(free, [&](u32 i) {
      search.run(space.listed[i], stack, budget, [&](const u32* path) {
        if (budget.status == kDone) add_path(path);
      });
    });
    if (budget.status != kDone) counter.give_up();
    paths.count = live = counter.finish_list();
  }

  // As take_disjoint_paths in short_paths.h.
  GM_INLINE void take_lowest_paths() {
    const auto rank = [&](u32 p) { return path_rank(settings, trial, paths.key(p)); };
    const auto at_each_vertex = [&](auto visit) {
      share_out(live, [&](u32 i) {
        const u64 own = rank(live_paths[i]);
        for (u32 k = 0; k < paths.length; ++k)
          visit(space.lowest + paths.vertices(live_paths[i])[k], own);
      });
      __syncthreads();
    };
    while (live > 0) {
      at_each_vertex([](u64* lowest, u64) { atomicExch(lowest, kNotTaken); });
      at_each_vertex([](u64* lowest, u64 own) { atomicMin(lowest, own); });
      share_out(live, [&](u32 i) {
        const u32* path = paths.vertices(live_paths[i]);
        const u64 own = rank(live_paths[i]);
        bool wins = true;
        for (u32 k = 0; k < paths.length; ++k) wins &= space.lowest[path[k]] == own;
        for (u32 k = 0; wins && k < paths.length; k += 2) pair(path[k], path[k + 1], own);
      });
      drop_broken_paths();
    }
  }

  GM_INLINE void pair(u32 u, u32 v, u64 time) const {
    after[u] = v;
    after[v] = u;
    record.time[u] = record.time[v] = time;
    touched.edge(u, v);
  }

  GM_INLINE void drop_broken_paths() {
    __syncthreads();
    share_out(live, [&](u32 i) {
      if (paths.is_augmenting(live_paths[i], after))
        spare_paths[counter.next_place()] = live_paths[i];
    });
    live = counter.finish_list();
    u32* const kept = spare_paths;
    spare_paths = live_paths;
    live_paths = kept;
  }

  GM_INLINE PhaseRecord finished() const {
    return {before,
            after,
            record.time,
            record.free_counts,
            nullptr,
            paths,
            record.first_use,
            record.next_use,
            record.first_watch,
            record.watches,
            record.next_source};
  }

  // Returns the number of free vertices, which it lists.
  GM_INLINE u32 start_record() {
    share_out(graph.vertices, [&](u32 v) {
      after[v] = before[v];
      record.time[v] = kNotTaken;
      record.first_use[v] = kNone;
      if (before[v] == kNone) space.listed[counter.next_place()] = v;
      FreeCount free{0, 0};
      Distances distances;
      for (u32 arc = graph.first_arc[v]; arc < graph.first_arc[v + 1]; ++arc) {
        const u32 w = graph.arc_head[arc];
        if (before[w] != kNone) continue;
        free.add(w, 1);
        distances.offer(w, 0);
      }
      record.free_counts[v] = free;
      space.distances[0][v] = distances;
    });
    return counter.finish_list();
  }

  // PathFinder's search, turned round: each exit asks its neighbours, so no two write one place.
  GM_INLINE const Distances* measure_distances() const {
    Distances *known = space.distances[0], *next = space.distances[1];
    for (u32 distance = 1; distance < phase; ++distance) {
      share_out(graph.vertices, [&](u32 exit) {
        Distances own = known[exit];
        for (u32 arc = graph.first_arc[exit]; arc < graph.first_arc[exit + 1]; ++arc) {
          const u32 further = before[graph.arc_head[arc]];
          if (further == kNone || further == exit) continue;
          // With two free vertices within reach, one of them is not this exit's nearest.
          const Distances theirs = known[further];
          if (theirs.first == distance - 1) own.offer(theirs.nearest, distance);
          if (theirs.second == distance - 1 && own.second == Distances::kFar) own.second = distance;
        }
        next[exit] = own;
      });
      __syncthreads();
      Distances* const older = known;
      known = next;
      next = older;
    }
    return known;
  }

  GM_INLINE void add_path(const u32* path) {
    const u32 p = counter.next_place();
    if (p >= room.paths) return budget.fail(kNeedsRoom);
    paths.set(p, path, path_key(graph, path, paths.length));
    live_paths[p] = p;
    for (u32 k = 0, use = p * paths.length; k < paths.length; ++k, ++use) {
      record.next_use[use] = atomicExch(record.first_use + path[k], use);
    }
  }
};

}  // namespace gm
