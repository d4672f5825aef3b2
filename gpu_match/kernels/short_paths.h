// One phase of short-paths. It equals taking the paths in rank order and keeping each that is
// disjoint from those kept: a path that is the lowest at all its vertices cannot lose to any other.
#pragma once

#include "kernels/augmenting_paths.h"

namespace gm {

GM_INLINE u64 path_rank(const KernelSettings& settings, u64 trial, u64 key) {
  return mix(mix(settings.stream ^ trial) ^ key);
}

template <class Observer>
GM_INLINE void take_disjoint_paths(Job& job, PathList list, Observer& observer) {
  u32* mate = job.space.mate;
  u64* lowest = job.space.lowest;
  for (u64 i = 0; i < list.count; ++i)
    list.set_key(i, path_rank(job.settings, job.trial, list.key(i)));
  while (list.count > 0) {
    job.count(4 * list.count * list.length);
    for (u64 i = 0; i < list.count; ++i) {
      for (u32 k = 0; k < list.length; ++k) lowest[list.vertices(i)[k]] = ~0ull;
    }
    for (u64 i = 0; i < list.count; ++i) {
      const u64 rank = list.key(i);
      for (u32 k = 0; k < list.length; ++k) {
        u64& at_vertex = lowest[list.vertices(i)[k]];
        at_vertex = rank < at_vertex ? rank : at_vertex;
      }
    }
    for (u64 i = 0; i < list.count; ++i) {
      const u32* path = list.vertices(i);
      const u64 rank = list.key(i);
      bool wins = true;
      for (u32 k = 0; k < list.length; ++k) wins &= lowest[path[k]] == rank;
      if (!wins) continue;
      for (u32 k = 0; k < list.length; ++k) {
        mate[path[k]] = path[k ^ 1];
        lowest[path[k]] = ~rank;  // so that not even a path of equal rank overlaps this one
        observer.taken(path[k], rank);
      }
      for (u32 k = 0; k < list.length; k += 2) job.touched.edge(path[k], path[k + 1]);
    }
    list.keep_augmenting(mate);
  }
}

}  // namespace gm
