// Entry points for cascades: one thread per (deletion, trial), reduced on the device.
#include "greedy.h"
#include "launch.h"
#include "tally.h"

namespace gm {

// Second choices, indexed as a Batch is. Null when there are too few deletions to repay them.
struct Seconds {
  u32* rank;
  u32* partner;
};

struct BatchRun {
  static constexpr bool kHasScan = false;

  const Batch& batch;
  const Seconds& seconds;
  u32 trial;

  GM_INLINE Pick matched(u32 v) const { return batch.run(trial).matched(v); }
  GM_INLINE Pick second(u32 v) const {
    if (!seconds.rank) return {kNever, kUnknown};
    return {seconds.rank[batch.cell(v, trial)], seconds.partner[batch.cell(v, trial)]};
  }
};

GM_KERNEL second_choices(Graph graph, Orders orders, Batch batch, Seconds seconds) {
  const u32 trial = own_trial();
  if (trial >= batch.trials) return;
  const Cascade<StridedRun> cascade{graph, orders.trial(batch.first_trial + trial),
                                    batch.run(trial)};
  for (u64 v = first_item(); v < graph.vertices; v += item_step()) {
    const Step lost = cascade.loss(v);
    if (lost.rank == kNever) continue;  // no cascade frees a vertex that was never matched
    const Step second = cascade.scan(v, lost);
    seconds.rank[batch.cell(v, trial)] = second.rank;
    seconds.partner[batch.cell(v, trial)] = second.to;
  }
}

GM_KERNEL count_sizes(Batch batch, u32 vertices, u64* sizes) {
  const u32 trial = own_trial();
  if (trial >= batch.trials) return;
  u64 pairs = 0;
  for (u64 v = first_item(); v < vertices; v += item_step()) {
    pairs += batch.mate[batch.cell(v, trial)] < v;
  }
  if (pairs) atomicAdd(sizes + trial, pairs);
}

GM_KERNEL tally_cascades(Graph graph, Orders orders, Batch batch, Seconds seconds,
                         Deletions deletions, Tally tally) {
  // Nearly all cascades are short, and would queue at the same few global counters.
  constexpr u32 kBins = kRows * kWarp;
  __shared__ u64 histogram[kBins];
  const u32 trial = own_trial(), own_bin = threadIdx.y * kWarp + threadIdx.x;
  histogram[own_bin] = 0;
  __syncthreads();

  const Cascade<BatchRun> cascade{
      graph, orders.trial(batch.first_trial + trial), {batch, seconds, trial}};
  u64 total = 0;
  for (u64 i = first_item(); i < deletions.count && trial < batch.trials; i += item_step()) {
    const u32 u = deletions.first(i), v = deletions.second(i);
    if (!cascade.is_matched(u, v)) continue;
    const u64 changes = cascade.count_changes(u, v);
    atomicAdd(tally.sums + i * kSumColumns + kMatched, 1ull);
    atomicAdd(tally.sums + i * kSumColumns + kChanges, changes);
    atomicAdd(tally.sums + i * kSumColumns + kSquares, changes * changes);
    atomicAdd(changes < kBins ? histogram + changes : tally.histogram + changes, 1ull);
    total += changes;
  }
  if (total) atomicAdd(tally.totals + trial, total);

  __syncthreads();
  if (histogram[own_bin]) atomicAdd(tally.histogram + own_bin, histogram[own_bin]);
}

GM_KERNEL trace_cascades(Graph graph, Orders orders, Batch batch, Seconds seconds,
                         Deletions deletions, Trace trace) {
  const u32 trial = own_trial();
  if (trial < trace.begin || trial >= trace.end) return;
  const Cascade<BatchRun> cascade{
      graph, orders.trial(batch.first_trial + trial), {batch, seconds, trial}};
  for (u64 i = first_item(); i < deletions.count; i += item_step()) {
    auto changed = [&](u32 u, u32 v) {
      trace.add(TraceRow::of(graph, trial - trace.begin, i, u, v, cascade.is_matched(u, v)));
    };
    cascade.apply(deletions.first(i), deletions.second(i), changed);
  }
}

}  // namespace gm
