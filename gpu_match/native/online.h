// Keeps a matching equal to a fresh run's while the graph changes.
//
// A greedy choice is the only one with no *blocking* item: an edge, or in a phase a path, that
// comes before whatever holds each of its vertices. So it is restored by letting blocking items in,
// in any order, until none is left; and only at a vertex that just lost something can one appear.
#pragma once

#include <algorithm>
#include <memory>
#include <stdexcept>

#include "online_graph.h"
#include "short_paths.h"

namespace gm {

// One stage's mates, and what they were at the last report.
class LoggedMates {
 public:
  struct Change {
    u32 vertex, old_mate;
  };
  std::vector<Change> log;

  void grow(u32 slots) { entries_.resize(slots); }
  u32 operator[](u32 v) const { return entries_[v].mate; }

  void set(u32 v, u32 mate) {
    if (!std::exchange(entries_[v].logged, true)) log.push_back({v, entries_[v].mate});
    entries_[v].mate = mate;
  }

  void forget() {
    for (const Change& change : log) entries_[change.vertex].logged = false;
    log.clear();
  }

 private:
  struct Entry {
    u32 mate = kNone;
    bool logged = false;
  };
  std::vector<Entry> entries_;
};

class OnlinePhase {
 public:
  LoggedMates mates;

  OnlinePhase(const OnlineGraph& graph, const Recipe& recipe, u32 phase)
      : graph_(graph), recipe_(recipe), phase_(phase) {}

  // `dirty` holds the vertices whose edges changed.
  void update(const LoggedMates& before, std::vector<u32> dirty, u64 step_limit) {
    before_ = &before;
    steps_left_ = step_limit;
    mates.grow(graph_.slots());
    owner_.resize(graph_.slots());
    for (const auto& [v, old_mate] : before.log) {
      if (before[v] != old_mate) dirty.push_back(v);
    }
    std::sort(dirty.begin(), dirty.end());
    dirty.erase(std::unique(dirty.begin(), dirty.end()), dirty.end());
    due_ = dirty;
    for (const u32 v : dirty) {
      if (owner_[v] && !is_intact(*owner_[v])) release(v);
      if (!owner_[v]) mates.set(v, before[v]);
    }
    while (!due_.empty()) {
      const u32 v = due_.back();
      due_.pop_back();
      admit_lowest_blocking_path(v);
    }
  }

 private:
  struct Path {
    u64 rank;
    std::vector<u32> vertices;
  };

  bool is_intact(const Path& path) const {
    const std::vector<u32>& v = path.vertices;
    for (u32 k = 0; k < v.size(); ++k) {
      const u32 expected = k == 0 || k + 1 == v.size() ? kNone : v[k % 2 ? k + 1 : k - 1];
      if ((*before_)[v[k]] != expected || graph_.find_arc(v[k], v[k ^ 1]) == kNone) return false;
    }
    return true;
  }

  void release(u32 vertex) {
    const std::shared_ptr<const Path> path = owner_[vertex];
    for (const u32 v : path->vertices) {
      owner_[v] = nullptr;
      mates.set(v, (*before_)[v]);
      due_.push_back(v);
    }
  }

  void admit_lowest_blocking_path(u32 v) {
    best_.vertices.clear();
    const u32 mate = (*before_)[v];
    if (mate == kNone) {
      trail_.assign(1, v);
      extend(phase_, kNone);
    }
    for (u32 near = 0; mate != kNone && near < phase_; ++near) {
      const u32 far = phase_ - 1 - near;  // the shorter half is the likelier to fail quickly
      trail_.assign({near <= far ? mate : v, near <= far ? v : mate});
      extend(std::min(near, far), std::max(near, far));
    }
    if (best_.vertices.empty()) return;
    const auto path = std::make_shared<const Path>(best_);
    for (u32 k = 0; k < path->vertices.size(); ++k) {
      const u32 vertex = path->vertices[k];
      if (owner_[vertex]) release(vertex);
      owner_[vertex] = path;
      mates.set(vertex, path->vertices[k ^ 1]);
    }
  }

  // Grows the trail by `left` matched edges to a free vertex, then its other end by `then`.
  void extend(u32 left, u32 then) {
    const auto& arcs = graph_.arcs(trail_.back());
    if (arcs.size() >= steps_left_) throw std::length_error("too much work");
    steps_left_ -= arcs.size();
    for (const OnlineGraph::Arc& arc : arcs) {
      const u32 mate = (*before_)[arc.head];
      if ((mate == kNone) != (left == 0) || std::count(trail_.begin(), trail_.end(), arc.head))
        continue;
      trail_.push_back(arc.head);
      if (left > 0) {
        trail_.push_back(mate);
        extend(left - 1, then);
        trail_.pop_back();
      } else if (then != kNone) {
        std::reverse(trail_.begin(), trail_.end());
        extend(then, kNone);
        std::reverse(trail_.begin(), trail_.end());
      } else {
        consider_trail();
      }
      trail_.pop_back();
    }
  }

  void consider_trail() {
    u64 key = 0;
    for (u32 k = 1; k < trail_.size(); ++k) key += graph_.key(trail_[k - 1], trail_[k]);
    const u64 rank = path_rank(recipe_, 0, key);
    const auto holds_out = [&](u32 v) { return owner_[v] && owner_[v]->rank <= rank; };
    if (std::any_of(trail_.begin(), trail_.end(), holds_out)) return;
    if (best_.vertices.empty() || rank < best_.rank) best_ = {rank, trail_};
  }

  const OnlineGraph& graph_;
  const Recipe recipe_;
  const u32 phase_;
  const LoggedMates* before_ = nullptr;
  u64 steps_left_ = 0;
  std::vector<std::shared_ptr<const Path>> owner_;
  std::vector<u32> due_, trail_;
  Path best_{};
};

// Trial 0 of greedy or weight-classes, and then of any phases of short-paths.
class OnlineMatching {
 public:
  OnlineGraph graph;

  OnlineMatching(const Orders& orders, const Recipe& recipe)
      : ranks_(orders.trial(0)), step_limit_(recipe.step_limit) {
    for (u32 phase = 1; phase <= recipe.phases; ++phase) phases_.emplace_back(graph, recipe, phase);
  }
  OnlineMatching(const OnlineMatching&) = delete;

  const LoggedMates& mates() const { return phases_.empty() ? greedy_ : phases_.back().mates; }

  u32 add_vertex(u64 key) {
    const u32 v = graph.add_vertex(key);
    greedy_.grow(graph.slots());
    for (OnlinePhase& phase : phases_) phase.mates.grow(graph.slots());
    held_.resize(graph.slots(), kUnusable);
    return v;
  }

  // Lower levels are matched first, and kNone never. An edge that is there already is replaced.
  void add_edge(u32 u, u32 v, u32 level, double weight) {
    remove_edge(u, v);
    const u64 place = level == kNone ? kUnusable : u64(level) << 32 | ranks_(graph.key(u, v));
    graph.add_edge(u, v, place, weight);
    mark(u, v);
    if (blocks(u, v, place)) admit(u, v, place);
    settle();
  }

  bool remove_edge(u32 u, u32 v) {
    const u32 arc = graph.find_arc(u, v);
    if (arc != kNone) remove_arc(u, arc);
    return arc != kNone;
  }

  void remove_arc(u32 u, u32 arc) {
    const u32 v = graph.arcs(u)[arc].head;
    graph.remove_edge(u, arc);
    mark(u, v);
    if (greedy_[u] != v) return;
    release(u);
    release(v);
    settle();
  }

  void prefetch_vertex(u32 v) const {
    graph.prefetch_vertex(v);
    __builtin_prefetch(&held_[v]);
  }

  // Calls report(u, v, is_gained) for each pair that differs from the last report.
  template <class Report>
  void finish(Report report) {
    const LoggedMates* before = &greedy_;
    for (OnlinePhase& phase : phases_) {
      phase.update(*before, dirty_, step_limit_ + 1024 * graph.edges());
      before = &phase.mates;
    }
    for (const auto& [v, old_mate] : mates().log) {
      const u32 mate = mates()[v];
      auto changed = [&](u32 a, u32 b) { report(a, b, b == mate); };
      compare_at(v, old_mate, mate, changed);
    }
    dirty_.clear();
    greedy_.forget();
    for (OnlinePhase& phase : phases_) phase.mates.forget();
  }

 private:
  void mark(u32 u, u32 v) {
    if (!phases_.empty()) dirty_.insert(dirty_.end(), {u, v});
  }

  // Whether the edge (v, w) comes before v's edge to `rival`.
  bool beats(u32 v, u32 w, u64 place, u32 rival, u64 rival_place) const {
    if (place != rival_place || place == kUnusable) return place < rival_place;
    return graph.key(v, w) < graph.key(v, rival);
  }

  bool blocks(u32 u, u32 v, u64 place) const {
    return beats(u, v, place, greedy_[u], held_[u]) && beats(v, u, place, greedy_[v], held_[v]);
  }

  void release(u32 v) {
    if (v == kNone) return;
    greedy_.set(v, kNone);
    held_[v] = kUnusable;
    due_.push_back(v);
  }

  void admit(u32 u, u32 v, u64 place) {
    release(greedy_[u]);
    release(greedy_[v]);
    greedy_.set(u, v);
    greedy_.set(v, u);
    held_[u] = held_[v] = place;
  }

  void settle() {
    while (!due_.empty()) {
      const u32 v = due_.back();
      due_.pop_back();
      u32 best = kNone;
      u64 place = kUnusable;
      for (const OnlineGraph::Arc& arc : graph.arcs(v)) {
        if (arc.place > std::min(place, held_[arc.head])) continue;
        if (beats(v, arc.head, arc.place, best, place) && blocks(v, arc.head, arc.place)) {
          best = arc.head;
          place = arc.place;
        }
      }
      if (best != kNone) admit(v, best, place);
    }
  }

  const Ranks<u32> ranks_;
  const u64 step_limit_;  // for an empty graph
  LoggedMates greedy_;
  std::vector<u64> held_;  // the place of each vertex's greedy edge
  std::vector<u32> due_, dirty_;
  std::vector<OnlinePhase> phases_;
};

}  // namespace gm
