// The colours of cpu_reference/coloring.py, and the order of edges that they give.
//
// A vertex has a colour in each forest, which depends on its four nearest ancestors there, and is
// worked out when asked for. Only a 64-bit *summary* is stored, and settles most comparisons.
#pragma once

#include "kernels/portable.h"

namespace gm {

// Sorted gives each vertex's neighbours in order of key: degree(v), neighbour(v, i) and
// position(v, w). It also gives key(v) and summary(v).
template <class Sorted>
struct Colours {
  static constexpr u32 kRounds = 4;  // of Cole and Vishkin's step

  const Sorted& sorted;

  GM_INLINE u32 parent(u32 v, u32 forest) const {
    const u32 w = forest < sorted.degree(v) ? sorted.neighbour(v, forest) : 0;
    return w > v ? w : kNone;
  }

  GM_FUNCTION u32 colour(u32 v, u32 forest) const {
    u32 above = parent(v, forest);
    if (above == kNone) return sorted.key(v) & 1;  // a root keeps its lowest bit
    // Past the root stands a make-believe parent that differs from it in that bit.
    u64 line[kRounds + 1] = {sorted.key(v)};
    for (u32 k = 1; k <= kRounds; ++k) {
      line[k] = above == kNone ? line[k - 1] ^ 1 : sorted.key(above);
      if (above != kNone && k < kRounds) above = parent(above, forest);
    }
    for (u32 left = kRounds; left > 0; --left) {
      for (u32 k = 0; k < left; ++k) {
        const u32 place = lowest_bit(line[k] ^ line[k + 1]);
        line[k] = 2 * place + (line[k] >> place & 1);
      }
    }
    return u32(line[0]);
  }

  // Ordered as the tuples of colours are: the first colour, how long it repeats, and the next few.
  // The repeats are many, because a vertex is a root for as long as it has lower neighbours.
  GM_FUNCTION u64 summarise(u32 v) const {
    const u32 first = colour(v, 0), degree = sorted.degree(v);
    u32 run = 1, next = first;
    while (run <= degree && (next = colour(v, run)) == first) ++run;
    const u32 length = next < first ? run : next > first ? 2 * kForever - run : kForever;
    u64 summary = (u64(first) * 2 * kForever + length) << 3 | next;
    for (u32 k = 1; k < kSummarised; ++k) summary = summary << 3 | colour(v, run + k);
    return summary;
  }

  GM_INLINE int compare(u32 u, u32 v) const {
    const u64 own = sorted.summary(u), other = sorted.summary(v);
    return own < other ? -1 : own > other ? 1 : compare_rest(u, v, own);
  }

  // Whether v's edge to a comes before its edge to b. Edges go by lower colour, higher colour, and
  // position at either end; with a shared end, that leaves this.
  GM_INLINE bool prefers(u32 v, u32 a, u32 b) const {
    const int order = compare(a, b);
    return order ? order < 0 : prefers_among_equals(v, a, b);
  }

 private:
  static constexpr u32 kForever = 1u << 27, kSummarised = 11;  // no degree reaches the first

  GM_FUNCTION int compare_rest(u32 u, u32 v, u64 summary) const {
    const u32 length = summary >> 3 * kSummarised & (2 * kForever - 1);
    const u32 run = length > kForever ? 2 * kForever - length : length;
    const u32 last = sorted.degree(u) > sorted.degree(v) ? sorted.degree(u) : sorted.degree(v);
    for (u32 forest = run + kSummarised; u != v && forest <= last; ++forest) {
      if (const int difference = int(colour(u, forest)) - int(colour(v, forest))) return difference;
    }
    return 0;
  }

  GM_FUNCTION bool prefers_among_equals(u32 v, u32 a, u32 b) const {
    if (compare(v, a) < 0) return a < b;
    const u32 at_a = sorted.position(a, v), at_b = sorted.position(b, v);
    return at_a != at_b ? at_a < at_b : a < b;
  }
};

}  // namespace gm
