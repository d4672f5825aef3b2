// Lists the simple augmenting paths with a given number of matched edges.
//
// A path leaves each matched edge by its *exit*. A search back from the free vertices first finds
// how many more matched edges each exit is from one, which cuts off dead ends. It keeps the two
// nearest distinct free vertices, or in an odd clique every path would seem to end where it began.
#pragma once

#include "kernels/job.h"

namespace gm {

// Records of a 64-bit key, the sum of the path's edge keys, and then its vertices.
struct PathList {
  u32* words;
  u32 length;  // vertices per path
  u64 count;

  GM_INLINE u32 stride() const { return length + 2; }
  GM_INLINE u32* vertices(u64 i) const { return words + i * stride() + 2; }
  GM_INLINE u64 key(u64 i) const {
    return u64(words[i * stride()]) << 32 | words[i * stride() + 1];
  }
  GM_INLINE void set_key(u64 i, u64 key) const {
    words[i * stride()] = u32(key >> 32);
    words[i * stride() + 1] = u32(key);
  }

  GM_INLINE void set(u64 i, const u32* path, u64 key) const {
    for (u32 k = 0; k < length; ++k) vertices(i)[k] = path[k];
    set_key(i, key);
  }

  // An augmentation breaks a path by matching an end or changing an inner pair.
  GM_INLINE bool is_augmenting(u64 i, const u32* mate) const {
    const u32* path = vertices(i);
    bool intact = (mate[path[0]] == kNone) & (mate[path[length - 1]] == kNone);
    for (u32 k = 1; k + 1 < length; k += 2) intact &= mate[path[k]] == path[k + 1];
    return intact;
  }

  GM_INLINE void keep_augmenting(const u32* mate) {
    u64 kept = 0;
    for (u64 i = 0; i < count; ++i) {
      if (!is_augmenting(i, mate)) continue;
      for (u32 k = 0; k < stride(); ++k) words[kept * stride() + k] = words[i * stride() + k];
      ++kept;
    }
    count = kept;
  }
};

GM_INLINE bool contains(const u32* path, u32 length, u32 v) {
  bool found = false;
  for (u32 k = 0; k < length; ++k) found |= path[k] == v;
  return found;
}

template <class AnyGraph>
GM_INLINE u64 path_key(const AnyGraph& graph, const u32* path, u32 length) {
  u64 sum = 0;
  for (u32 k = 1; k < length; ++k) sum += graph.key(path[k - 1], path[k]);
  return sum;
}

// How many more matched edges an exit is from the nearest free vertex, and from the next nearest.
struct Distances {
  static constexpr u8 kFar = 0xFF;

  u32 nearest = kNone;
  u8 first = kFar, second = kFar;

  GM_INLINE u32 except_to(u32 start) const { return nearest == start ? second : first; }

  // Nearer ones must be offered first. Returns whether this one was news.
  GM_INLINE bool offer(u32 free, u32 distance) {
    if (second != kFar || free == nearest) return false;
    (first == kFar ? first : second) = distance;
    if (nearest == kNone) nearest = free;
    return true;
  }
};

struct PathSearch {
  static constexpr u32 kStackWords = 3 * kMostPhases + 2;

  const Graph& graph;
  Deleted deleted;
  const u32* mate;
  const Distances* distances;
  u32 phase;

  // Calls found(vertices) for each path whose lower end is `start`.
  template <class Found>
  GM_INLINE void run(u32 start, u32* stack, Budget& budget, Found found) const {
    u32* path = stack;
    u32* resume = path + 2 * phase + 2;  // the next arc to try at each depth
    path[0] = start;
    u32 depth = 0, arc = graph.first_arc[start];
    for (;;) {
      const u32 exit = path[2 * depth], left = phase - depth;
      const u32 first = arc, end = graph.first_arc[exit + 1], cut = deleted.cut_from(exit);
      for (; arc < end; ++arc) {
        const u32 entry = graph.arc_head[arc], next_exit = mate[entry];
        if (left == 0) {
          if (next_exit != kNone || entry <= start || entry == cut) continue;
          path[2 * phase + 1] = entry;
          found(path);
        } else if (is_matched(next_exit) && distances[next_exit].except_to(start) < left &&
                   entry != cut && !contains(path, 2 * depth + 1, entry)) {
          break;
        }
      }
      if (!budget.spend(arc - first + 1 + depth)) return;
      if (arc < end) {
        resume[depth++] = arc + 1;
        path[2 * depth - 1] = graph.arc_head[arc];
        path[2 * depth] = mate[graph.arc_head[arc]];
        arc = graph.first_arc[path[2 * depth]];
      } else if (depth > 0) {
        arc = resume[--depth];
      } else {
        return;
      }
    }
  }
};

// All the paths of a job's phase, by one thread.
class PathFinder {
 public:
  GM_INLINE explicit PathFinder(Job& job)
      : job_(job),
        graph_(job.graph),
        mate_(job.space.mate),
        distances_(reinterpret_cast<Distances*>(job.column(0))),
        queue_(job.column(2)),
        starts_(job.column(6)) {}

  // Each path once, from its lower end. Check job.status afterwards.
  GM_INLINE PathList find() {
    PathList list{job_.space.paths, 2 * job_.phase + 2, 0};
    const u32 free = measure_distances();
    const PathSearch search{graph_, job_.deleted, mate_, distances_, job_.phase};
    for (u32 i = 0; i + 1 < free && job_.status == kDone; ++i) {
      search.run(starts_[i], job_.space.stack, job_, [&](const u32* path) {
        if ((list.count + 1) * list.stride() > job_.space.path_words) return job_.fail(kNeedsRoom);
        list.set(list.count++, path, path_key(graph_, path, list.length));
      });
    }
    return list;
  }

 private:
  static_assert(sizeof(Distances) == 2 * sizeof(u32) &&
                PathSearch::kStackWords <= Workspace::kStackWords);

  // Returns the number of free vertices, which it lists in starts_.
  GM_INLINE u32 measure_distances() {
    u32 free = 0;
    for (u32 v = 0; v < graph_.vertices; ++v) {
      distances_[v] = {};
      starts_[free] = v;
      free += mate_[v] == kNone;
    }
    u64 queued = 0, head = 0;
    for (u32 i = 0; i < free; ++i) reach_from(starts_[i], starts_[i], 0, queued);
    for (u32 distance = 1; distance < job_.phase; ++distance) {
      for (const u64 end = queued; head < end; head += 2) {
        reach_from(mate_[queue_[head]], queue_[head + 1], distance, queued);
      }
    }
    return free;
  }

  // Offers `source` to each exit next to `entry`. An exit joins the queue twice at most.
  GM_INLINE void reach_from(u32 entry, u32 source, u32 distance, u64& queued) {
    const u32 cut = job_.deleted.cut_from(entry);
    job_.count(graph_.degree(entry));
    for (u32 arc = graph_.first_arc[entry], end = graph_.first_arc[entry + 1]; arc < end; ++arc) {
      const u32 exit = graph_.arc_head[arc];
      if (exit == cut || exit == mate_[entry] || !is_matched(mate_[exit])) continue;
      if (!distances_[exit].offer(source, distance)) continue;
      queue_[queued++] = exit;
      queue_[queued++] = source;
    }
  }

  Job& job_;
  const Graph& graph_;
  const u32* const mate_;
  Distances* const distances_;
  u32 *const queue_, *const starts_;
};

}  // namespace gm
