// Keeps a matching equal to a fresh run's while the graph changes.
//
// Greedy is restored after each edge, by letting blocking edges in as kernels/edge_repair.h does;
// only at a vertex that just lost its mate can one appear. Phases follow once for a whole update.
#pragma once

#include <algorithm>
#include <stdexcept>

#include "online_phase.h"

namespace gm {

// Greedy's mates, and what they were at the last report.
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

// Trial 0 of greedy or weight-classes, and then of any phases of short-paths or layered.
class OnlineMatching {
 public:
  OnlineGraph graph;

  OnlineMatching(const Orders& orders, const Recipe& recipe)
      : ranks_(orders.trial(0)), step_limit_(recipe.step_limit) {
    for (u32 phase = 1; phase <= recipe.phases; ++phase) phases_.emplace_back(graph, recipe, phase);
  }
  OnlineMatching(const OnlineMatching&) = delete;

  u32 mate(u32 v) const { return phases_.empty() ? greedy_[v] : phases_.back().mate(v); }

  u32 add_vertex(u64 key) {
    const u32 v = graph.add_vertex(key);
    greedy_.grow(graph.slots());
    for (OnlinePhase& phase : phases_) phase.grow(graph.slots());
    held_.resize(graph.slots(), kUnusable);
    return v;
  }

  // Lower levels are matched first, and kNone never. An edge that is there already is replaced.
  void add_edge(u32 u, u32 v, u32 level, double weight) {
    remove_edge(u, v);
    const u64 place = level == kNone ? kUnusable : u64(level) << 32 | ranks_(graph.key(u, v));
    graph.add_edge(u, v, place, weight);
    for (OnlinePhase& phase : phases_) phase.note_edge(u, v, 1);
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
    for (OnlinePhase& phase : phases_) phase.note_edge(u, v, -1);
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
    const auto replaced = [&](u32 v, u32 old_mate, u32 mate) {
      auto changed = [&](u32 a, u32 b) { report(a, b, b == mate); };
      compare_at(v, old_mate, mate, changed);
    };
    if (phases_.empty()) {
      for (const auto& [v, old_mate] : greedy_.log) replaced(v, old_mate, greedy_[v]);
    } else {
      update_phases(replaced);
    }
    greedy_.forget();
  }

 private:
  template <class Replaced>
  void update_phases(Replaced replaced) {
    new_mates_.clear();
    for (const auto& [v, old_mate] : greedy_.log) {
      if (greedy_[v] != old_mate) new_mates_.push_back({v, greedy_[v]});
    }
    // As in limits.py, these grow with the graph.
    const u64 most_steps = step_limit_ + 1024 * graph.edges();
    const u64 most_room = std::min<u64>((1 << 22) + 4 * graph.edges() + graph.slots(), kMostRoom);
    for (OnlinePhase& phase : phases_) {
      const auto report_last = [&](u32 v, u32 old_mate, u32 mate) {
        if (&phase == &phases_.back()) replaced(v, old_mate, mate);
      };
      if (!phase.update(new_mates_, memory_, most_steps, most_room, report_last)) {
        throw std::length_error("too much work");
      }
    }
    memory_.give_back_if_large();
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
  std::vector<u32> due_;
  std::vector<OnlinePhase> phases_;
  std::vector<NewMate> new_mates_;
  RepairMemory memory_;
};

}  // namespace gm
