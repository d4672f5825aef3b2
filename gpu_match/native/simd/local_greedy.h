// A few deletions of one greedy trial, without matching the whole graph.
//
// An edge is matched if neither end was matched earlier, which is a question about lower-ranked
// edges alone. Ranks fall at every step, so on average the questions soon run out (Nguyen and Onak
// 2008; Yoshida, Yamamoto and Ito 2009).
#pragma once

#include "native/simd/block.h"
#include "native/simd/scan.h"

namespace gm {
namespace {

class LocalGreedy {
 public:
  // What Cascade reads.
  struct Run {
    static constexpr bool kHasScan = true;

    LocalGreedy& greedy;

    GM_INLINE Pick matched(u32 v) const { return greedy.matched(v); }
    GM_INLINE Pick second(u32) const { return {kNever, kUnknown}; }
    GM_INLINE Step scan(u32 v, const Step& now) const { return greedy.next_available(v, now); }
  };

  LocalGreedy(const Graph& graph, const Ranks<u32>& ranks, LocalWork& work)
      : graph_(graph), ranks_(ranks), work_(work) {}

  // Once this is false, answers mean nothing, but every walk ends.
  GM_INLINE bool has_steps_left() const { return work_.steps_left > 0; }

 private:
  static constexpr u32 kStepsPerScan = 12, kDeepest = 1000;

  GM_INLINE Pick matched(u32 v) {
    const Pick pick = settle(v, {kNever, v, kNone}, 0);
    return has_steps_left() ? pick : Pick{kNever, kNone};
  }

  Step next_available(u32 v, const Step& now) {
    for (Step step = next_edge(v, now); has_steps_left(); step = next_edge(v, step)) {
      if (step.rank == kNever || is_free_until(step, 0)) return step;
    }
    return {kNever, v, kNone};
  }

  GM_INLINE bool is_free_until(const Step& step, u32 depth) {
    const Pick pick = settle(step.to, step, depth);
    return !comes_before(graph_, ranks_, {pick.rank, step.to, pick.partner}, step);
  }

  // v's matching edge if that comes before `limit`. Otherwise some edge that does not, or none.
  Pick settle(u32 v, const Step& limit, u32 depth) {
    if (depth > kDeepest) work_.steps_left = 0;
    LocalPick& known = work_.picks[v];
    if (known.stamp != work_.stamp) known = open(next_edge(v, {0, v, v}));
    while (!known.is_matched && known.pick.partner != limit.from && has_steps_left()) {
      const Step step{known.pick.rank, v, known.pick.partner};
      if (!comes_before(graph_, ranks_, step, limit)) break;
      if (is_free_until(step, depth + 1)) {
        known.is_matched = true;
        work_.picks[step.to] = {{step.rank, v}, work_.stamp, true};
      } else {
        known = open(next_edge(v, step));
      }
    }
    return known.pick;
  }

  GM_INLINE LocalPick open(const Step& step) const {
    return {{step.rank, step.to}, work_.stamp, false};
  }

  // v's first edge after `now`. A loop at v stands for the start of the order.
  Step next_edge(u32 v, const Step& now) {
    work_.steps_left -= kStepsPerScan + graph_.degree(v) / kLanes;
    const auto all = [](Vector heads, Vector) { return equal(heads, heads); };
    Step best = scan_in_lanes(graph_, ranks_, v, now, all);
    if (best.to != kUnknown) return best;
    best = {kNever, v, kNone};
    work_.steps_left -= graph_.degree(v);
    for (u32 arc = graph_.first_arc[v]; arc < graph_.first_arc[v + 1]; ++arc) {
      const Step step{graph_.rank(ranks_, arc), v, graph_.arc_head[arc]};
      const bool is_later = now.from == now.to || comes_before(graph_, ranks_, now, step);
      if (is_later && comes_before(graph_, ranks_, step, best)) best = step;
    }
    return best;
  }

  const Graph& graph_;
  const Ranks<u32> ranks_;
  LocalWork& work_;
};

bool follow_locally(const Block& trial, const Deletions& deletions, LocalWork& work) {
  const Ranks<u32> ranks = trial.orders.trial(trial.first_trial);
  LocalGreedy greedy(trial.graph, ranks, work);
  const Cascade<LocalGreedy::Run> cascade{trial.graph, ranks, {greedy}};
  work.row_count = 0;
  for (u32 i = 0; i < deletions.count && greedy.has_steps_left(); ++i) {
    auto changed = [&](u32 u, u32 v) {
      if (work.row_count == LocalWork::kMostRows) work.steps_left = 0;
      const bool lost = cascade.is_matched(u, v);
      if (greedy.has_steps_left()) work.rows[work.row_count++] = {i, u, v, lost};
    };
    cascade.apply(deletions.first(i), deletions.second(i), changed);
  }
  return greedy.has_steps_left();
}

}  // namespace
}  // namespace gm
