// maximum-weight on a changing graph. Each change mends the duals, and a search or two follow.
#pragma once

#include "native/exact/solver.h"
#include "native/online/graph.h"

namespace gm {

class OnlineHeaviest {
 public:
  OnlineHeaviest(const OnlineGraph& graph, const Objective& objective)
      : graph_(graph), objective_(objective) {}

  u32 mate(u32 v) const { return mates_[v]; }

  void grow(u32 slots) {
    mates_.resize(slots, kNone);
    if (solver_) solver_->grow(slots);
  }

  // It starts afresh for a weight that needs wider numbers, or if that is quicker.
  void edge_added(u32 u, u32 v, double weight) {
    const EdgeTerms terms = objective_.terms(weight, graph_.key(u, v), false);
    if (scale_.cover(terms.weight) || ++added_ > 16 + graph_.edges() / 2) solver_ = nullptr;
    if (solver_) solver_->add_edge(u, v, terms);
  }

  void edge_removed(u32 u, u32 v) {
    if (solver_) solver_->remove_edge(u, v);
  }

  // Calls replaced(v, old mate, new mate) for each that differs from the last time.
  template <class Replaced>
  void finish(Replaced replaced) {
    Budget unlimited{~0ull};
    if (solver_) {
      solver_->solve_again(unlimited, changes_);
    } else {
      solve_afresh(unlimited);
    }
    for (const auto& [v, mate] : changes_) replaced(v, std::exchange(mates_[v], mate), mate);
    added_ = 0;
  }

 private:
  static constexpr u32 kGap = 27;  // for the most vertices that limits.py allows

  void solve_afresh(Budget& budget) {
    solver_ = WeightedSolver::make(objective_, scale_);
    solver_->grow(graph_.slots());
    for (u32 u = 0; u < graph_.slots(); ++u) {
      for (u32 i = 0; i < graph_.arcs(u).size(); ++i) {
        const OnlineArc& arc = graph_.arcs(u)[i];
        if (arc.head < u) continue;
        solver_->load_edge(u, arc.head,
                           objective_.terms(arc.weight, graph_.key(u, arc.head), false));
      }
    }
    solver_->solve(budget);
    changes_.clear();
    for (u32 v = 0; v < graph_.slots(); ++v) changes_.push_back({v, solver_->mate(v)});
  }

  const OnlineGraph& graph_;
  const Objective objective_;
  Scale scale_{kGap};
  std::unique_ptr<WeightedSolver> solver_;
  std::vector<u32> mates_;
  std::vector<NewMate> changes_;
  u64 added_ = 0;  // in this update
};

}  // namespace gm
