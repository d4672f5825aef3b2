// The sums that kernels add to. They are the arrays of evaluate/tally.py.
#pragma once

#include "portable.h"

namespace gm {

struct Deletions {
  u32 ends;           // 1 for vertices, 2 for edges
  const u32* listed;  // [count][ends]
  u64 count;

  GM_INLINE u32 first(u64 i) const { return listed[i * ends]; }
  GM_INLINE u32 second(u64 i) const { return ends == 2 ? listed[2 * i + 1] : kNone; }
};

// The columns of Tally::sums.
enum : u32 { kMatched, kChanges, kSquares, kSumColumns };

struct Tally {
  u64* sums;       // [deletion][column], over trials
  u64* histogram;  // [changes], without the zeros
  u64* sizes;      // [trial]
  u64* totals;     // [trial], changes over all deletions
};

}  // namespace gm
