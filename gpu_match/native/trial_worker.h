// One thread's worker for algorithms that run a trial at a time: it keeps the latest trial's run on
// the whole graph, and repairs or reruns that for each deletion that had a part in it.
#pragma once

#include <vector>

#include "blossom.h"
#include "buffer.h"
#include "repair.h"
#include "single_greedy.h"
#include "tally.h"

namespace gm {

class TrialWorker {
 public:
  // `repair_steps` is the work after which a repair gives way to a rerun.
  TrialWorker(const Graph& graph, const Orders& orders, const Recipe& recipe, u64 most_path_words,
              u64 repair_steps, const u32* stop)
      : graph_(graph),
        orders_(orders),
        recipe_(recipe),
        repair_recipe_(recipe),
        most_path_words_(most_path_words),
        stop_(stop),
        mates_(u64(stages()) * graph.vertices),
        changes_(stages()) {
    repair_recipe_.step_limit = recipe.kind == kShortPaths ? repair_steps : 0;
    make_room(std::min<u64>(most_path_words, 1024 + 2ull * graph.vertices));
  }

  TrialWorker(const TrialWorker&) = delete;

  u32 vertices() const { return graph_.vertices; }
  u32 stages() const { return recipe_.phases + 1; }
  // 0, or status << 8 | 255 - phase. After a failure, results mean nothing.
  u32 failure() const { return failure_; }

  void mates(u64 first_trial, u64 trials, u32* rows) {
    for (u64 i = 0; i < trials && solve(first_trial + i, 0); ++i) {
      std::copy_n(baseline().stage(recipe_.phases), vertices(), rows + i * vertices());
    }
  }

  void tally(u64 first_trial, u64 trials, const Deletions& deletions, Tally tally,
             std::vector<TraceRow>* trace) {
    for (u64 i = 0; i < trials && (i == 0 || !failure_); ++i) {
      tally_trial(first_trial + i, deletions, tally, [&](u32 deletion, u32 u, u32 v) {
        if (!trace) return;
        const bool lost = baseline().stage(recipe_.phases)[u] == v;
        trace->push_back(TraceRow::of(graph_, i, deletion, u, v, lost));
      });
      tally.sizes += stages();
      tally.totals += stages();
    }
  }

 private:
  struct Observer : KeepStages {
    Repair* repair;
    void paths(const PathList& list) {
      if (repair) repair->remember(job, list);
    }
  };

  Baseline baseline() { return {mates_.data(), touched_.data(), vertices()}; }
  Cascade<StridedRun> cascade() const { return greedy_.cascade(graph_, orders_.trial(trial_)); }
  bool repairs() const { return repair_recipe_.step_limit > 0; }

  void make_room(u64 path_words) {
    path_words_ = path_words;
    slab_ = memory_.allocate<u64>(Workspace::size(vertices(), path_words));
  }

  Job new_job(const Recipe& recipe, const Deleted& deleted, const Touched& touched) {
    return {graph_,
            recipe,
            trial_,
            orders_.trial(trial_),
            deleted,
            touched,
            {slab_, vertices(), path_words_},
            stop_};
  }

  template <class Traced>
  void tally_trial(u64 trial, const Deletions& deletions, const Tally& tally, Traced traced) {
    if (!solve(trial, deletions.ends)) return;
    const Baseline base = baseline();
    for (u32 stage = 0; stage < stages(); ++stage) tally.sizes[stage] = base.size(stage);
    for (u64 i = 0; i < deletions.count && !failure_; ++i) {
      const Deleted deleted{deletions.first(i), deletions.second(i), deletions.number(i)};
      if (!base.may_change(deleted)) continue;
      std::fill(changes_.begin(), changes_.end(), 0);
      find_changes(deleted, [&](u32 stage, u32 u, u32 v) {
        ++changes_[stage];
        if (stage == recipe_.phases) traced(i, u, v);
      });
      u64* sums = tally.sums + i * sum_columns(stages());
      sums[kMatched] += Baseline::holds(base.stage(recipe_.phases), deleted);
      for (u32 stage = 0; stage < stages(); ++stage) {
        sums[kChanges + 2 * stage] += changes_[stage];
        sums[kSquares + 2 * stage] += changes_[stage] * changes_[stage];
        tally.totals[stage] += changes_[stage];
      }
      tally.histogram[changes_.back()] += 1;
    }
  }

  // `ends` is that of the deletions to come, or 0 for none.
  bool solve(u64 trial, u32 ends) {
    if (solved_ && trial == trial_ && ends == ends_ && !failure_) return true;
    trial_ = trial;
    ends_ = ends;
    failure_ = 0;
    touched_.assign(ends == 2 ? graph_.arcs() / 2 : ends * vertices(), 0);
    if (recipe_.starts_from_greedy()) greedy_.run(graph_, orders_.trial(trial));
    const bool for_repair = ends && repairs();
    solved_ = run({}, {ends ? touched_.data() : nullptr, ends}, baseline(),
                  for_repair ? &repair_ : nullptr);
    if (solved_ && for_repair) repair_.reset(baseline(), stages());
    return solved_;
  }

  // Leaves each stage's mates in `into`, making more room for paths as often as it takes.
  bool run(const Deleted& deleted, const Touched& touched, const Baseline& into, Repair* repair) {
    for (;;) {
      Job job = new_job(recipe_, deleted, touched);
      Observer observer{{job, into}, repair};
      if (recipe_.kind == kMaximum) {
        blossoms_.run(job);
        observer.finished(0);
      } else {
        start_from_greedy(job, cascade(), greedy_.mate.data());
        run_stages(job, observer);
      }
      if (job.status == kDone) return true;
      if (job.status != kNeedsRoom || path_words_ == most_path_words_) {
        failure_ = job.status << 8 | (255 - job.phase);
        return false;
      }
      make_room(std::min(8 * path_words_, most_path_words_));
    }
  }

  template <class Changes>
  void find_changes(const Deleted& deleted, Changes changes) {
    if (repairs()) {
      Job job = new_job(repair_recipe_, deleted, {});
      if (repair_.run(job, baseline(), cascade(), changes)) return;
    }
    rerun_mates_.resize(mates_.size());
    const Baseline rerun{rerun_mates_.data(), nullptr, vertices()};
    if (!run(deleted, {}, rerun, nullptr)) return;
    for (u32 stage = 0; stage < stages(); ++stage) {
      auto changed = [&](u32 u, u32 v) { changes(stage, u, v); };
      baseline().compare(stage, rerun.stage(stage), changed);
    }
  }

  const Graph graph_;
  const Orders orders_;
  const Recipe recipe_;
  Recipe repair_recipe_;
  const u64 most_path_words_;
  const u32* const stop_;

  u64 trial_ = 0, path_words_ = 0;
  u32 ends_ = 0, failure_ = 0;
  bool solved_ = false;
  Buffer memory_;
  u64* slab_ = nullptr;
  std::vector<u32> mates_, rerun_mates_;
  std::vector<u8> touched_;
  std::vector<u64> changes_;
  SingleGreedy greedy_;
  Blossoms blossoms_;
  Repair repair_;
};

}  // namespace gm
