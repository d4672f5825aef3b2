#include "native/exact/solver.h"

#include "native/exact/search.h"
#include "native/exact/wide.h"

namespace gm {
namespace {

template <u32 kWords>
class Solver final : public WeightedSolver {
  using Int = Wide<kWords>;
  using Arc = WeightedArc<Int>;

 public:
  Solver(const Objective& objective, const Scale& scale) : objective_(objective), scale_(scale) {}

  void grow(u32 vertices) override {
    arcs_.resize(vertices);
    forest_.grow(vertices);
  }

  u32 mate(u32 v) const override { return vertices_[v].mate; }

  void expect_degree(u32 v, u32 degree) override { arcs_[v].reserve(degree); }

  void load_edge(u32 u, u32 v, const EdgeTerms& terms) override {
    const Int weight = scale_.whole_number<Int>(objective_, terms);
    if (weight.is_positive()) connect(u, v, weight);
  }

  void solve(Budget& budget) override {
    match_tight_edges();
    for (u32 v = 0; v < arcs_.size(); ++v) due_.push_back(v);
    search_from_due(budget);
  }

  void try_without(u32 u, u32 v, Budget& budget, std::vector<NewMate>& changes) override {
    forest_.record();
    isolate(u);
    Int weight;
    if (v == kNone) {
      due_.pop_back();
      vertices_.edit(u).dual = heaviest_at(u);  // so high that no search reaches it
    } else {
      weight = std::exchange(arc(u, v)->weight, {});  // nor will any take an edge of no weight
      arc(v, u)->weight = {};
    }
    search_from_due(budget);
    list_changes(changes);
    forest_.undo();
    if (v != kNone) arc(u, v)->weight = arc(v, u)->weight = weight;
  }

  void add_edge(u32 u, u32 v, const EdgeTerms& terms) override {
    const Int weight = scale_.whole_number<Int>(objective_, terms);
    if (!weight.is_positive()) return;
    forest_.record();
    connect(u, v, weight);
    if (!(slack(u, v, weight) < Int{})) return;
    if (size_around(v) < size_around(u)) std::swap(u, v);
    isolate(u);
    vertices_.edit(u).dual = std::max(vertices_[u].dual, weight - vertices_[v].dual);
  }

  void remove_edge(u32 u, u32 v) override {
    Arc* const forward = arc(u, v);
    if (!forward) return;
    forest_.record();
    const bool is_inner = vertices_[u].leader == vertices_[v].leader;
    if (mate(u) == v || (is_inner && slack(u, v, forward->weight) == Int{})) {
      isolate(size_around(v) < size_around(u) ? v : u);
    }
    *forward = arcs_[u].back();
    arcs_[u].pop_back();
    *arc(v, u) = arcs_[v].back();
    arcs_[v].pop_back();
  }

  void solve_again(Budget& budget, std::vector<NewMate>& changes) override {
    search_from_due(budget);
    list_changes(changes);
    forest_.keep();
  }

  Certificate certificate() const override {
    Certificate proof{kWords, {}, {}};
    const auto add = [&](const Int& dual, u32 id) {
      const u32 parent = forest_.node(id).parent;
      proof.duals.insert(proof.duals.end(), dual.words, dual.words + kWords);
      proof.parents.push_back(parent == kNone ? kNone
                                              : arcs_.size() + parent - forest_.blossom_id(0));
    };
    for (u32 v = 0; v < arcs_.size(); ++v) add(vertices_[v].dual, v);
    for (u32 slot = 0; slot < forest_.blossom_slots(); ++slot) {
      add(forest_.node(forest_.blossom_id(slot)).dual, forest_.blossom_id(slot));
    }
    return proof;
  }

 private:
  void connect(u32 u, u32 v, const Int& weight) {
    arcs_[u].push_back({weight, v});
    arcs_[v].push_back({weight, u});
  }

  Arc* arc(u32 u, u32 v) {
    forest_.steps += arcs_[u].size() / 4;
    for (Arc& arc : arcs_[u]) {
      if (arc.head == v) return &arc;
    }
    return nullptr;
  }

  Int heaviest_at(u32 v) const {
    Int heaviest;
    for (const Arc& arc : arcs_[v]) heaviest = std::max(heaviest, arc.weight);
    return heaviest;
  }

  Int slack(u32 u, u32 v, const Int& weight) {
    return vertices_[u].dual + vertices_[v].dual + forest_.shared_dual(u, v) - weight;
  }

  u32 size_around(u32 v) const { return forest_.node(forest_.outermost(v)).size; }

  // A cheap start: each free vertex lowers its dual until an edge is tight, and tries to take it.
  void match_tight_edges() {
    for (u32 v = 0; v < arcs_.size(); ++v) vertices_.edit(v).dual = heaviest_at(v).half();
    for (u32 v = 0; v < arcs_.size(); ++v) {
      forest_.steps += 4 * (4 + arcs_[v].size());
      if (mate(v) != kNone) continue;
      Int dual;
      u32 tight = kNone;
      for (const Arc& arc : arcs_[v]) {
        const Int needed = arc.weight - vertices_[arc.head].dual;
        if (needed < dual || (needed == dual && mate(arc.head) != kNone)) continue;
        dual = needed;
        tight = arc.head;
      }
      vertices_.edit(v).dual = dual;
      if (tight == kNone || mate(tight) != kNone) continue;
      vertices_.edit(v).mate = tight;
      vertices_.edit(tight).mate = v;
    }
  }

  void search_from_due(Budget& budget) {
    for (const u32 v : due_) {
      if (!forest_.charge(budget)) break;
      if (mate(v) == kNone && vertices_[v].dual.is_positive()) search_.run(v, budget);
    }
    due_.clear();
  }

  // Frees v and takes apart the blossoms round it, with every edge's duals still high enough: each
  // blossom's is shared out among its vertices. At most one other vertex loses its mate. Both
  // become due, with v last.
  void isolate(u32 v) {
    const u32 partner = mate(forest_.node(forest_.outermost(v)).base);
    if (partner != kNone) {
      vertices_.edit(partner).mate = kNone;
      due_.push_back(partner);
    }
    forest_.rebase(forest_.outermost(v), v);
    vertices_.edit(v).mate = kNone;
    Int share;
    const auto raise = [&](u32 w) { vertices_.edit(w).dual = vertices_[w].dual + share; };
    for (u32 blossom; (blossom = forest_.outermost(v)) != v;) {
      const u32 first = forest_.node(blossom).first;
      share = share + forest_.node(blossom).dual.half();
      forest_.unnest(blossom);
      for (u32 at = forest_.node(first).next; at != first; at = forest_.node(at).next) {
        forest_.visit_vertices(at, raise);
      }
    }
    raise(v);
    due_.push_back(v);
  }

  void list_changes(std::vector<NewMate>& changes) const {
    changes.clear();
    for (const auto& [v, old] : vertices_.saved) {
      if (mate(v) != old.mate) changes.push_back({v, mate(v)});
    }
  }

  const Objective objective_;
  const Scale scale_;
  typename TreeSearch<Int>::Arcs arcs_;
  BlossomForest<Int> forest_;
  Journaled<typename BlossomForest<Int>::Vertex>& vertices_ = forest_.vertices;
  TreeSearch<Int> search_{forest_, arcs_};
  std::vector<u32> due_;  // vertices that may be free with a dual above zero
};

}  // namespace

std::unique_ptr<WeightedSolver> WeightedSolver::make(const Objective& objective,
                                                     const Scale& scale) {
  const u32 bits = scale.bits(objective);
  if (bits <= 128) return std::make_unique<Solver<2>>(objective, scale);
  if (bits <= 256) return std::make_unique<Solver<4>>(objective, scale);
  return std::make_unique<Solver<36>>(objective, scale);  // enough for all finite doubles at once
}

}  // namespace gm
