// The heaviest matching of a graph, kept with its duals so that a change costs a search or two.
#pragma once

#include <memory>
#include <vector>

#include "kernels/deleted.h"
#include "kernels/scratch.h"
#include "native/exact/objective.h"

namespace gm {

// The duals, which prove the matching the heaviest. Each takes `words` words, the lowest first.
struct Certificate {
  u32 words = 0;
  std::vector<u64> duals;    // of the vertices, and then of the blossoms
  std::vector<u32> parents;  // the blossom round each of those, or kNone
};

class WeightedSolver {
 public:
  // With integers as wide as the scale needs. It starts with no vertices.
  static std::unique_ptr<WeightedSolver> make(const Objective& objective, const Scale& scale);
  virtual ~WeightedSolver() = default;

  virtual void grow(u32 vertices) = 0;
  virtual u32 mate(u32 v) const = 0;
  virtual Certificate certificate() const = 0;

  // First load the edges, and then solve.
  virtual void expect_degree(u32 v, u32 degree) = 0;
  virtual void load_edge(u32 u, u32 v, const EdgeTerms& terms) = 0;
  virtual void solve(Budget& budget) = 0;

  // Lists the mates that would differ without an edge of the matching, or a vertex if v is kNone.
  virtual void try_without(u32 u, u32 v, Budget& budget, std::vector<NewMate>& changes) = 0;

  // After any number of these two, solve_again() lists the mates that differ.
  virtual void add_edge(u32 u, u32 v, const EdgeTerms& terms) = 0;
  virtual void remove_edge(u32 u, u32 v) = 0;
  virtual void solve_again(Budget& budget, std::vector<NewMate>& changes) = 0;
};

}  // namespace gm
