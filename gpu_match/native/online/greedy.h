// A greedy matching that follows a changing graph.
//
// It is restored by letting blocking edges in, as kernels/repair/blocking_edges.h does. Apart from
// a new edge, one can appear only at a vertex that has lost its mate, and those are *due*.
#pragma once

#include <algorithm>

#include "native/online/graph.h"

namespace gm {

class OnlineGreedy {
 public:
  struct Change {
    u32 vertex, old_mate;
  };
  std::vector<Change> log;  // each vertex that has had another mate since forget()

  explicit OnlineGreedy(const OnlineGraph& graph) : graph_(graph) {}

  void grow(u32 slots) { states_.resize(slots); }
  u32 operator[](u32 v) const { return states_[v].mate; }
  void prefetch(u32 v) const { fetch_ahead(&states_[v]); }

  // After these two, the mates are greedy's only once settle() has run.
  void edge_added(u32 u, u32 v, u64 place) {
    if (blocks(u, v, place)) admit(u, v, place);
  }

  void edge_removed(u32 u, u32 v) {
    if (states_[u].mate != v) return;
    release(u);
    release(v);
  }

  // First in, first out, so that a large update can fetch for the vertices ahead.
  void settle() {
    for (size_t i = 0; i < due_.size(); ++i) {
      if (i + 3 * kAhead < due_.size()) graph_.prefetch_vertex(due_[i + 3 * kAhead]);
      if (i + 2 * kAhead < due_.size()) graph_.prefetch_arcs(due_[i + 2 * kAhead]);
      if (i + kAhead < due_.size()) prefetch_neighbours(due_[i + kAhead]);
      admit_best_edge(due_[i]);
    }
    due_.clear();
  }

  void forget() {
    for (const Change& change : log) states_[change.vertex].is_logged = false;
    log.clear();
  }

 private:
  static constexpr size_t kAhead = 4;

  struct State {
    u64 place = kUnusable;  // of the edge that it holds
    u32 mate = kNone;
    bool is_logged = false, is_due = false;
  };

  void prefetch_neighbours(u32 v) const {
    const OnlineArcs& arcs = graph_.arcs(v);
    for (u32 i = 0; i < arcs.size() && i < 8; ++i) prefetch(arcs.heads()[i]);
  }

  // Whether the edge (v, w) comes before v's edge to `rival`.
  bool beats(u32 v, u32 w, u64 place, u32 rival, u64 rival_place) const {
    if (place != rival_place || place == kUnusable) return place < rival_place;
    return graph_.key(v, w) < graph_.key(v, rival);
  }

  bool blocks(u32 u, u32 v, u64 place) const {
    const State &at_u = states_[u], &at_v = states_[v];
    return place <= std::min(at_u.place, at_v.place) && beats(u, v, place, at_u.mate, at_u.place) &&
           beats(v, u, place, at_v.mate, at_v.place);
  }

  void admit_best_edge(u32 v) {
    states_[v].is_due = false;
    u32 best = states_[v].mate;
    u64 place = states_[v].place;
    const OnlineArcs& arcs = graph_.arcs(v);
    for (u32 i = 0; i < arcs.size(); ++i) {
      const u32 w = arcs[i].head;
      const u64 own = arcs[i].place;
      if (own > std::min(place, states_[w].place) || w == best) continue;
      if (beats(v, w, own, best, place) && beats(w, v, own, states_[w].mate, states_[w].place)) {
        best = w;
        place = own;
      }
    }
    if (best != states_[v].mate) admit(v, best, place);
  }

  void admit(u32 u, u32 v, u64 place) {
    release(states_[u].mate);
    release(states_[v].mate);
    set(u, v, place);
    set(v, u, place);
  }

  void release(u32 v) {
    if (v == kNone) return;
    set(v, kNone, kUnusable);
    if (!std::exchange(states_[v].is_due, true)) due_.push_back(v);
  }

  void set(u32 v, u32 mate, u64 place) {
    State& state = states_[v];
    if (!std::exchange(state.is_logged, true)) log.push_back({v, state.mate});
    state.mate = mate;
    state.place = place;
  }

  const OnlineGraph& graph_;
  LargeVector<State> states_;
  std::vector<u32> due_;
};

}  // namespace gm
