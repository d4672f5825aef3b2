// Lists the simple augmenting paths with a given number of matched edges.
//
// A path leaves each matched edge by its *exit*. A search back from the free vertices first finds
// how many more matched edges each exit is from one, which cuts off dead ends. It keeps the two
// nearest distinct free vertices, or in an odd clique every path would seem to end where it began.
#pragma once

#include "rerun.h"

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

  // Drops the paths that an augmentation broke: those with a matched end or a changed inner pair.
  GM_INLINE void keep_augmenting(const u32* mate) {
    u64 kept = 0;
    for (u64 i = 0; i < count; ++i) {
      const u32* path = vertices(i);
      bool intact = (mate[path[0]] == kNone) & (mate[path[length - 1]] == kNone);
      for (u32 k = 1; k + 1 < length; k += 2) intact &= mate[path[k]] == path[k + 1];
      if (!intact) continue;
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

class PathFinder {
 public:
  GM_INLINE explicit PathFinder(Job& job)
      : job_(job),
        graph_(job.graph),
        mate_(job.space.mate),
        distances_(job.column(0)),
        nearest_(job.column(1)),
        queue_(job.column(2)),
        starts_(job.column(6)) {}

  // Each path once, from its lower end. Check job.status afterwards.
  GM_INLINE PathList find() {
    PathList list{job_.space.paths, 2 * job_.phase + 2, 0};
    const u32 free = measure_distances();
    for (u32 i = 0; i + 1 < free && job_.status == kDone; ++i) search(starts_[i], list);
    return list;
  }

 private:
  // distances_[exit] holds the nearest's distance in its low byte and the second's above it.
  static constexpr u32 kFar = 0xFF;

  GM_INLINE u32 distance(u32 exit, u32 start) const {
    const u32 both = distances_[exit];
    return (both & kFar) == kFar || nearest_[exit] != start ? both & kFar : both >> 8;
  }

  // Returns the number of free vertices, which it lists in starts_.
  GM_INLINE u32 measure_distances() {
    u32 free = 0;
    for (u32 v = 0; v < graph_.vertices; ++v) {
      distances_[v] = kFar << 8 | kFar;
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
      const u32 exit = graph_.arc_head[arc], both = distances_[exit];
      if (both >> 8 != kFar || exit == cut || exit == mate_[entry] || !is_matched(mate_[exit]))
        continue;
      if ((both & kFar) == kFar) {
        distances_[exit] = kFar << 8 | distance;
        nearest_[exit] = source;
      } else if (nearest_[exit] != source) {
        distances_[exit] = distance << 8 | (both & kFar);
      } else {
        continue;
      }
      queue_[queued++] = exit;
      queue_[queued++] = source;
    }
  }

  GM_INLINE void search(u32 start, PathList& list) {
    u32* path = job_.space.stack;
    u32* resume = path + list.length;  // the next arc to try at each depth
    path[0] = start;
    u32 depth = 0, arc = graph_.first_arc[start];
    for (;;) {
      const u32 exit = path[2 * depth], left = job_.phase - depth;
      const u32 first = arc, end = graph_.first_arc[exit + 1], cut = job_.deleted.cut_from(exit);
      for (; arc < end; ++arc) {
        const u32 entry = graph_.arc_head[arc], mate = mate_[entry];
        if (left == 0) {
          if (mate == kNone && entry > start && entry != cut) append(path, entry, list);
        } else if (is_matched(mate) && distance(mate, start) < left && entry != cut &&
                   !contains(path, 2 * depth + 1, entry)) {
          break;
        }
      }
      if (!job_.spend(arc - first + 1 + depth)) return;
      if (arc < end) {
        resume[depth++] = arc + 1;
        path[2 * depth - 1] = graph_.arc_head[arc];
        path[2 * depth] = mate_[graph_.arc_head[arc]];
        arc = graph_.first_arc[path[2 * depth]];
      } else if (depth > 0) {
        arc = resume[--depth];
      } else {
        return;
      }
    }
  }

  GM_INLINE void append(u32* path, u32 end, PathList& list) {
    if ((list.count + 1) * list.stride() > job_.space.path_words) {
      job_.fail(kNeedsRoom);
      return;
    }
    path[list.length - 1] = end;
    for (u32 k = 0; k < list.length; ++k) list.vertices(list.count)[k] = path[k];
    list.set_key(list.count++, path_key(graph_, path, list.length));
  }

  Job& job_;
  const Graph& graph_;
  const u32* const mate_;
  u32 *const distances_, *const nearest_, *const queue_, *const starts_;
};

}  // namespace gm
