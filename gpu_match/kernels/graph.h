// A borrowed view of a graph. Each edge is two arcs, one from each end.
#pragma once

#include "kernels/rank.h"

namespace gm {

// The bits that stand for a pair of vertices in Graph::filter.
template <class Word>
struct EdgeFilter {
  Word word, bits;

  GM_INLINE EdgeFilter(Word u, Word v, u32 shift) {
    const Word hash = ((u + 0x9E3779B1u) * (v + 0x9E3779B1u)) * 0x21F0AAADu;
    const Word one = Word{} + 1, low = hash ^ (hash >> 15);
    word = hash >> shift;
    bits = one << (low & 31) | one << (low >> 5 & 31);
  }
};

struct Graph {
  u32 vertices;
  const u32* first_arc;  // [vertices + 1]
  // A vertex's arcs ascend by edge key, so a scan that keeps the first of equal ranks breaks ties
  // as the definition does.
  const u32* arc_head;
  const u32* arc_edge;
  const u64* arc_key;
  const u64* mixed_key;  // mix(vertex key)
  const u32* filter;     // a Bloom filter of the edges, 2^(32 - filter_shift) words
  u32 filter_shift;
  const u64* vertex_key;
  // Null, or each arc's weight class in its top level_bits: 0 is the heaviest that occurs. All ones
  // mark an edge that is never matched.
  const u32* arc_level;
  u32 level_bits;

  // A rank behind its class, in one word. Where two are equal, their full ranks decide.
  template <class Word, class Level>
  GM_INLINE Word levelled(Word rank, Level level) const {
    return (rank >> level_bits & ~1u) | level;
  }

  GM_INLINE u32 rank(const Ranks<u32>& ranks, u32 arc) const {
    const u32 rank = ranks(arc_key[arc]);
    return arc_level ? levelled(rank, arc_level[arc]) : rank;
  }

  GM_INLINE u32 arcs() const { return first_arc[vertices]; }
  GM_INLINE u32 degree(u32 v) const { return first_arc[v + 1] - first_arc[v]; }

  GM_INLINE bool may_be_adjacent(u32 u, u32 v) const {
    const EdgeFilter<u32> place(u, v, filter_shift);
    return (filter[place.word] & place.bits) == place.bits;
  }

  GM_INLINE u64 key(u32 u, u32 v) const { return edge_key(mixed_key[u], mixed_key[v]); }

  // The arc with this key at `vertex`, which must have an edge; or if there is none, some other.
  GM_INLINE u32 find_arc(u32 vertex, u64 key) const {
    u32 arc = first_arc[vertex];
    for (u32 count = first_arc[vertex + 1] - arc; count > 1;) {
      const u32 half = count / 2;
      arc += arc_key[arc + half] <= key ? half : 0;
      count -= half;
    }
    return arc;
  }

  // The number of the edge between u and v, which must have one.
  GM_INLINE u32 edge(u32 u, u32 v) const { return arc_edge[find_arc(u, key(u, v))]; }
};

}  // namespace gm
