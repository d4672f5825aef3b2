// The sums that kernels add to. They are the arrays of trials/tally.py.
#pragma once

#include "kernels/deleted.h"
#include "kernels/weights.h"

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

// The columns of Tally::sums. A deletion is *in use* in a trial if it is in the matching, and
// kInUse sums the last stage's changes over those trials. The last two repeat for each stage.
enum : u32 { kMatched, kInUse, kChanges, kSquares, kSumColumns };
GM_INLINE u32 sum_columns(u32 stages) { return kChanges + 2 * stages; }

struct Tally {
  u64* sums;       // [deletion][column], over trials
  u64* histogram;  // [changes] in the last stage; ignore the count of zeros
  u64* trials;     // [trial][column], over deletions, and read through the functions below
  u32 stages;
  Weights weights;

  GM_INLINE u32 trial_columns() const { return 2 + 2 * stages + weights.places; }
  GM_INLINE u64* row(u64 trial) const { return trials + trial * trial_columns(); }

  GM_INLINE u64& in_use(u64 trial) const { return row(trial)[0]; }
  GM_INLINE u64& in_use_changes(u64 trial) const { return row(trial)[1]; }
  GM_INLINE u64& changes(u64 trial, u32 stage = 0) const { return row(trial)[2 + stage]; }
  // These two are of the matching itself.
  GM_INLINE u64& size(u64 trial, u32 stage = 0) const { return row(trial)[2 + stages + stage]; }
  GM_INLINE u64* weight(u64 trial) const { return row(trial) + 2 + 2 * stages; }

  // With trials counted from this one.
  GM_INLINE Tally from(u64 trial) const { return {sums, histogram, row(trial), stages, weights}; }
};

// A changed edge in the last stage, as in trials/trace.py.
struct TraceRow {
  u32 trial;  // from the first of the call
  u32 deletion;
  u32 edge;
  u32 lost;

  static GM_INLINE TraceRow of(const Graph& graph, u32 trial, u32 deletion, u32 u, u32 v,
                               bool lost) {
    return {trial, deletion, graph.edge(u, v), lost};
  }
};

}  // namespace gm
