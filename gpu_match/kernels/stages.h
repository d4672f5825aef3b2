// Runs a job through its stages: greedy is stage 0, and each phase is one more.
// weight-thresholds and coloring have a single stage.
#pragma once

#include "kernels/cascade.h"
#include "kernels/coloring.h"
#include "kernels/layered.h"
#include "kernels/short_paths.h"
#include "kernels/thresholds.h"

namespace gm {

// Sets the job's mates to greedy's without the deletion, given greedy's with it.
template <class Run>
GM_INLINE void start_from_greedy(Job& job, const Cascade<Run>& greedy, const u32* greedy_mates) {
  if (!job.settings.starts_from_greedy()) return;
  u32* mate = job.space.mate;
  for (u32 v = 0; v < job.graph.vertices; ++v) mate[v] = greedy_mates[v];
  if (job.deleted.u == kNone) return;
  ToggleEdges<u32*> toggle{mate, greedy_mates};
  greedy.apply(job.deleted.u, job.deleted.v, toggle);
  if (job.deleted.is_vertex()) mate[job.deleted.u] = kGone;
}

// What a run tells its observer, beside finished(stage) after each stage. A repair needs all this.
struct IgnoreDetails {
  static constexpr bool kWatchesTies = false;

  // A phase's paths, before any is taken. Told again only if the phase is unfit for repair.
  GM_INLINE void paths(const PathList&) {}
  // A path through v was taken at this rank, or in this round.
  GM_INLINE void taken(u32 /* v */, u64 /* time */) {}
  // FindPaths chose among paths that met.
  GM_INLINE void tied(const LayeredComponent&, u64 /* round */) {}
  // A limit on rounds or retries had, or could have had, a say.
  GM_INLINE void unfit_for_repair() {}
  GM_INLINE void threshold(u32 /* level */, const u32* /* mates */) {}
  GM_INLINE void coloured(const SortedGraph&) {}
};

template <class Observer>
GM_INLINE void run_stages(Job& job, Observer& observer) {
  if (job.settings.kernel == kThresholds) match_by_thresholds(job, observer);
  if (job.settings.kernel == kColoring) match_by_colours(job, observer);
  if (job.status != kDone) return;
  observer.finished(0);
  bool shorter_paths_left = false;
  for (job.phase = 1; job.phase <= job.settings.phases; ++job.phase) {
    job.renew();
    if (job.settings.kernel == kLayered) {
      shorter_paths_left |= !LayeredPhase<Observer>(job, observer).run(shorter_paths_left);
    } else if (const PathList list = PathFinder(job).find(); job.status == kDone) {
      observer.paths(list);
      take_disjoint_paths(job, list, observer);
    }
    if (job.status != kDone) return;
    observer.finished(job.phase);
  }
}

// A finished run on the whole graph, which the runs without a deletion are compared with.
struct Baseline {
  u32* mates;   // [stage][vertex]
  u8* touched;  // [edge] or [vertex], beyond greedy's own matching; null if all had a part
  u64 vertices, stage_stride;

  GM_INLINE u32* stage(u32 number) const { return mates + number * stage_stride; }

  static GM_INLINE bool holds(const u32* mate, const Deleted& deleted) {
    return deleted.is_edge() ? mate[deleted.u] == deleted.v : mate[deleted.u] != kNone;
  }

  GM_INLINE bool may_change(const Deleted& deleted) const {
    return !touched || touched[deleted.number] || holds(mates, deleted);
  }

  GM_INLINE u32 size(u32 number) const {
    u32 pairs = 0;
    for (u32 v = 0; v < vertices; ++v) pairs += stage(number)[v] < v;
    return pairs;
  }

  template <class Changes>
  GM_INLINE void compare(u32 number, const u32* mate, Changes& changed) const {
    for (u32 v = 0; v < vertices; ++v) compare_at(v, stage(number)[v], mate[v], changed);
  }
};

struct KeepStages : IgnoreDetails {
  const Job& job;
  const Baseline& baseline;

  GM_INLINE void finished(u32 stage) {
    for (u32 v = 0; v < job.graph.vertices; ++v) baseline.stage(stage)[v] = job.space.mate[v];
  }
};

}  // namespace gm
