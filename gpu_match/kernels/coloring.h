// The deterministic algorithm, equal to cpu_reference/coloring.py in memory linear in the edges.
// Past its degree a vertex is a root in every forest, so only a colour per arc is stored.
#pragma once

#include "proposals.h"

namespace gm {

class ColouredEdges {
 public:
  // A word for each arc's head, and two bytes for its old and new colour.
  static GM_INLINE u64 words(const Graph& graph) { return graph.arcs() + graph.arcs() / 2ull; }

  GM_INLINE explicit ColouredEdges(const Job& job)
      : graph_(job.graph),
        degree_(job.column(2)),
        heads_(job.space.paths),
        colours_(reinterpret_cast<u8*>(heads_ + job.graph.arcs())) {
    // Vertices are in order of key, so listing each at its neighbours sorts every list.
    for (u32 v = 0; v < graph_.vertices; ++v) degree_[v] = 0;
    for (u32 v = 0; v < graph_.vertices; ++v) {
      for (u32 arc = begin(v); arc < begin(v + 1); ++arc) {
        const u32 w = graph_.arc_head[arc];
        if (!job.deleted.removes(v, w)) heads_[begin(w) + degree_[w]++] = v;
      }
    }
    u8* spare = colours_ + graph_.arcs();
    for (u32 round = 0; round < kRounds; ++round) {
      reduce(round == 0, spare);
      u8* const old = colours_;
      colours_ = spare;
      spare = old;
    }
  }

  GM_INLINE u32 begin(u32 v) const { return graph_.first_arc[v]; }
  GM_INLINE u32 end(u32 v) const { return begin(v) + degree_[v]; }
  GM_INLINE u32 head(u32 arc) const { return heads_[arc]; }
  GM_INLINE bool usable(u32, u32) const { return true; }

  GM_INLINE bool before(u32 u, u32 a, u32 v, u32 b) const {
    const u32 u_low = compare(u, head(a)) < 0 ? u : head(a), u_high = u ^ head(a) ^ u_low;
    const u32 v_low = compare(v, head(b)) < 0 ? v : head(b), v_high = v ^ head(b) ^ v_low;
    if (const int order = compare(u_low, v_low)) return order < 0;
    if (const int order = compare(u_high, v_high)) return order < 0;
    const u32 u_place = place(u_low, u_high), v_place = place(v_low, v_high);
    return u_place != v_place ? u_place < v_place : place(u_high, u_low) < place(v_high, v_low);
  }

 private:
  static constexpr u32 kRounds = 4;

  // A root keeps its lowest bit.
  GM_INLINE u32 colour(u32 v, u32 forest) const {
    return forest < degree_[v] ? colours_[begin(v) + forest] : u32(graph_.vertex_key[v] & 1);
  }

  GM_INLINE void reduce(bool from_keys, u8* next) const {
    for (u32 v = 0; v < graph_.vertices; ++v) {
      for (u32 forest = 0; forest < degree_[v]; ++forest) {
        const u32 parent = heads_[begin(v) + forest];
        const u64 own = from_keys ? graph_.vertex_key[v] : colour(v, forest);
        const u64 other = from_keys ? graph_.vertex_key[parent] : colour(parent, forest);
        u32 bit = 0;
        while (parent > v && ((own ^ other) >> bit & 1) == 0) ++bit;
        next[begin(v) + forest] = u8(2 * bit + (own >> bit & 1));
      }
    }
  }

  GM_INLINE int compare(u32 u, u32 v) const {
    const u32 forests = degree_[u] > degree_[v] ? degree_[u] : degree_[v];
    for (u32 forest = 0; u != v && forest <= forests; ++forest) {
      if (const int difference = int(colour(u, forest)) - int(colour(v, forest))) return difference;
    }
    return 0;
  }

  // Of w among v's neighbours.
  GM_INLINE u32 place(u32 v, u32 w) const {
    u32 low = 0;
    for (u32 count = degree_[v]; count > 1; count -= count / 2) {
      if (heads_[begin(v) + low + count / 2] <= w) low += count / 2;
    }
    return low;
  }

  const Graph& graph_;
  u32 *const degree_, *const heads_;
  u8* colours_;
};

GM_INLINE void match_by_colours(Job& job) {
  const Graph& graph = job.graph;
  if (job.space.path_words < ColouredEdges::words(graph)) {
    job.status = kNeedsRoom;
    return;
  }
  greedy_by_proposals(job, ColouredEdges(job), job.space.mate, job.column(0));
  // Any deletion moves its ends' neighbours into other forests.
  const u32 count = job.touched.ends == 2 ? graph.arcs() / 2 : graph.vertices;
  for (u32 i = 0; job.touched.flags && i < count; ++i) job.touched.flags[i] = 1;
}

}  // namespace gm
