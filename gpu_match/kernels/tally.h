// The sums that kernels add to. They are the arrays of trials/tally.py.
#pragma once

#include "kernels/deleted.h"

namespace gm {

struct Deletions {
  DeletionKind kind;
  const u32* listed;   // [count][kind]
  const u32* numbers;  // in the graph's list; null if these are all of it, in order
  u64 count;

  GM_INLINE u32 number(u64 i) const { return numbers ? numbers[i] : u32(i); }
  GM_INLINE u32 first(u64 i) const { return listed[i * kind]; }
  GM_INLINE u32 second(u64 i) const { return kind == kEdges ? listed[2 * i + 1] : kNone; }
  GM_INLINE Deleted operator[](u64 i) const { return {first(i), second(i), number(i)}; }
};

// The columns of Tally::sums. The last two repeat for each stage; greedy has one stage.
enum : u32 { kMatched, kChanges, kSquares, kSumColumns };
GM_INLINE u32 sum_columns(u32 stages) { return 1 + 2 * stages; }

struct Tally {
  u64* sums;       // [deletion][column], over trials
  u64* histogram;  // [changes] in the last stage; ignore the count of zeros
  u64* sizes;      // [trial][stage]
  u64* totals;     // [trial][stage], changes over all deletions
};

// A changed edge in the last stage, as in trials/listeners.py.
struct TraceRow {
  u32 trial;  // from the first of the call
  u32 deletion;
  u32 edge;
  u32 lost;

  static GM_INLINE TraceRow of(const Graph& graph, u32 trial, u32 deletion, u32 u, u32 v,
                               bool lost) {
    return {trial, deletion, graph.arc_edge[graph.find_arc(u, graph.key(u, v))], lost};
  }
};

}  // namespace gm
