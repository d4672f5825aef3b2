// One trial of maximum-weight on a fixed graph, and what a deletion changes in it.
#pragma once

#include "kernels/deleted.h"
#include "native/exact/solver.h"

namespace gm {

// As algorithms/maximum_weight.py makes it.
struct WeightedProblem {
  Objective objective;
  const double* weights = nullptr;  // [edge]; null if all are 1
  // [vertex], the previous mates. If there are none though the objective wants them, they are the
  // trial's own optimum.
  const u32* previous = nullptr;
};

class HeaviestMatching {
 public:
  HeaviestMatching(const Graph& graph, const WeightedProblem& problem)
      : graph_(graph), problem_(problem) {}

  void solve(u64 salt, u32* mates, Budget& budget) {
    objective_ = problem_.objective;
    objective_.salt = salt;
    previous_ = problem_.previous;
    if (objective_.has_previous && !previous_) {
      Objective first = objective_;
      first.has_previous = false;
      own_optimum_.resize(graph_.vertices);
      solver_ = nullptr;
      copy_mates(*solved(first, {}, budget), own_optimum_.data());
      previous_ = own_optimum_.data();
    }
    solver_ = nullptr;  // so that two are never held at once
    solver_ = solved(objective_, {}, budget);
    copy_mates(*solver_, mates);
  }

  // From the duals of the latest solve(). The deletion must be in its matching.
  const std::vector<NewMate>& repair(const Deleted& deleted, Budget& budget) {
    solver_->try_without(deleted.u, deleted.v, budget, changes_);
    return changes_;
  }

  void rerun(const Deleted& deleted, u32* mates, Budget& budget) {
    copy_mates(*solved(objective_, deleted, budget), mates);
  }

  const Scale& scale() const { return scale_; }
  Certificate certificate() const { return solver_->certificate(); }

 private:
  std::unique_ptr<WeightedSolver> solved(const Objective& objective, const Deleted& deleted,
                                         Budget& budget) {
    scale_ = {64u - __builtin_clzll(graph_.vertices | 1)};
    scale_.cover(ExactWeight::of(objective.change_cost));
    visit_edges(objective, [&](u32, u32, const EdgeTerms& terms) { scale_.cover(terms.weight); });
    auto solver = WeightedSolver::make(objective, scale_);
    solver->grow(graph_.vertices);
    for (u32 v = 0; v < graph_.vertices; ++v) solver->expect_degree(v, graph_.degree(v));
    visit_edges(objective, [&](u32 u, u32 v, const EdgeTerms& terms) {
      if (!deleted.removes(u, v)) solver->load_edge(u, v, terms);
    });
    budget.spend(8 * u64(graph_.arcs()));
    solver->solve(budget);
    return solver;
  }

  template <class Visit>
  void visit_edges(const Objective& objective, Visit visit) const {
    for (u32 u = 0; u < graph_.vertices; ++u) {
      for (u32 arc = graph_.first_arc[u]; arc < graph_.first_arc[u + 1]; ++arc) {
        const u32 v = graph_.arc_head[arc];
        if (v < u) continue;
        const double weight = problem_.weights ? problem_.weights[graph_.arc_edge[arc]] : 1;
        visit(u, v, objective.terms(weight, graph_.arc_key[arc], previous_ && previous_[u] == v));
      }
    }
  }

  void copy_mates(const WeightedSolver& solver, u32* mates) const {
    for (u32 v = 0; v < graph_.vertices; ++v) mates[v] = solver.mate(v);
  }

  const Graph& graph_;
  const WeightedProblem problem_;
  Objective objective_;
  Scale scale_{};
  const u32* previous_ = nullptr;
  std::unique_ptr<WeightedSolver> solver_;
  std::vector<u32> own_optimum_;
  std::vector<NewMate> changes_;
};

}  // namespace gm
