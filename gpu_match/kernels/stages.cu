// Entry points for algorithms that a thread runs alone. Each thread owns one workspace, and takes
// jobs from a shared counter because their lengths differ widely.
#include "greedy.h"
#include "launch.h"
#include "stages.h"
#include "tally.h"

namespace gm {

struct Pool {
  u64* slabs;  // [workspace]
  u64 workspaces;
  u64 path_words;
  u64* next_job;
  u32* failure;  // the highest of status << 8 | 255 - phase
};

struct Baselines {
  u32* mates;   // [trial][stage][vertex]
  u8* touched;  // [trial][touched_count], cleared beforehand; null without deletions
  u64 touched_count;
  u32 ends;
};

// What the jobs of one launch have in common.
struct Jobs {
  const Graph& graph;
  const Orders& orders;
  const Recipe& recipe;
  const Batch& batch;
  const Pool& pool;
  const Baselines& baselines;

  static GM_INLINE u64 thread() { return first_item() * kWarp + threadIdx.x; }

  // Any number past the last means that there is nothing left for this thread.
  GM_INLINE u64 take() const {
    return thread() < pool.workspaces ? atomicAdd(pool.next_job, 1ull) : ~0ull;
  }

  GM_INLINE Baseline baseline(u32 trial) const {
    return {baselines.mates + u64(trial) * (recipe.phases + 1) * graph.vertices,
            baselines.touched ? baselines.touched + trial * baselines.touched_count : nullptr,
            graph.vertices};
  }

  GM_INLINE Job start(u32 trial, const Deleted& deleted, const Touched& touched) const {
    u64* slab = pool.slabs + thread() * Workspace::size(graph.vertices, pool.path_words);
    const Workspace space(slab, graph.vertices, pool.path_words);
    const u64 number = batch.first_trial + trial;
    Job job{{recipe.step_limit},  graph,   recipe,  number,
            orders.trial(number), deleted, touched, space};
    const Cascade<StridedRun> greedy{graph, job.ranks, batch.run(trial)};
    start_from_greedy(job, greedy, baseline(trial).mates);
    return job;
  }

  GM_INLINE void finish(const Job& job) const {
    if (job.status == kDone) return;
    atomicMax(pool.failure, job.status << 8 | (255 - job.phase));
    atomicMax(pool.next_job, 1ull << 63);  // so that no other job starts
  }
};

GM_KERNEL run_baselines(Graph graph, Orders orders, Recipe recipe, Batch batch, Pool pool,
                        Baselines baselines, u64* sizes) {
  const Jobs jobs{graph, orders, recipe, batch, pool, baselines};
  for (u64 trial = jobs.take(); trial < batch.trials; trial = jobs.take()) {
    const Baseline baseline = jobs.baseline(trial);
    for (u32 v = 0; v < graph.vertices; ++v) baseline.mates[v] = batch.mate[batch.cell(v, trial)];
    Job job = jobs.start(trial, {}, {baseline.touched, baselines.ends, &graph});
    KeepStages keep{{}, job, baseline};
    run_stages(job, keep);
    jobs.finish(job);
    for (u32 stage = 0; stage <= recipe.phases && job.status == kDone; ++stage) {
      sizes[trial * (recipe.phases + 1) + stage] = baseline.size(stage);
    }
  }
}

// One job per (deletion, trial) in which the deletion had a part. It adds to the tally, or
// to the trace if that has rows. Either way, the trace says which trials.
GM_KERNEL run_deletions(Graph graph, Orders orders, Recipe recipe, Batch batch, Pool pool,
                        Baselines baselines, Deletions deletions, Tally tally, Trace trace) {
  const Jobs jobs{graph, orders, recipe, batch, pool, baselines};
  const u32 stages = recipe.phases + 1, trials = trace.end - trace.begin;
  for (u64 pair = jobs.take(); pair < deletions.count * trials; pair = jobs.take()) {
    const u64 i = pair / trials;
    const u32 trial = trace.begin + pair % trials;
    const Deleted deleted{deletions.first(i), deletions.second(i), deletions.number(i)};
    const Baseline baseline = jobs.baseline(trial);
    if (!baseline.may_change(deleted)) continue;

    u64* sums = tally.sums + i * sum_columns(stages);
    const u32* last = baseline.stage(recipe.phases);
    if (!trace.rows && Baseline::holds(last, deleted)) atomicAdd(sums + kMatched, 1ull);
    const auto count = [&](u32 stage, u64 changes) {
      if (trace.rows) return;
      atomicAdd(sums + kChanges + 2 * stage, changes);
      atomicAdd(sums + kSquares + 2 * stage, changes * changes);
      atomicAdd(tally.totals + u64(trial) * stages + stage, changes);
      if (stage == recipe.phases) atomicAdd(tally.histogram + changes, 1ull);
    };
    Job job = jobs.start(trial, deleted, {});
    CompareStages<decltype(count)> compare{{}, job, baseline, count};
    run_stages(job, compare);
    jobs.finish(job);
    auto changed = [&](u32 u, u32 v) {
      trace.add(TraceRow::of(graph, trial - trace.begin, i, u, v, last[u] == v));
    };
    if (trace.rows) baseline.compare(recipe.phases, job.space.mate, changed);
  }
}

// Copies each trial's last stage to rows[first_row + trial].
GM_KERNEL copy_last_stage(Baselines baselines, u32 trials, u32 stages, u32 vertices, u64 first_row,
                          int* rows) {
  const u64 cells = u64(trials) * vertices;
  for (u64 cell = Jobs::thread(); cell < cells; cell += item_step() * kWarp) {
    const u64 trial = cell / vertices, v = cell % vertices;
    rows[first_row * vertices + cell] =
        int(baselines.mates[((trial + 1) * stages - 1) * vertices + v]);
  }
}

}  // namespace gm
