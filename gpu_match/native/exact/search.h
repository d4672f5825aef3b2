// Edmonds' search from one free vertex, until it is matched or its dual is zero.
//
// The duals of the tree's even vertices fall with time, and those of its odd ones rise. Each is
// stored as it would have been at time 0, so time passes at no cost, and whatever will happen waits
// in a heap (after Galil, Micali and Gabow 1986). The cost follows the tree, and not the graph.
#pragma once

#include <algorithm>
#include <tuple>

#include "kernels/scratch.h"
#include "native/exact/forest.h"

namespace gm {

template <class Int>
struct WeightedArc {
  Int weight;
  u32 head;
};

template <class Int>
class TreeSearch {
 public:
  using Arcs = std::vector<std::vector<WeightedArc<Int>>>;  // by vertex

  TreeSearch(BlossomForest<Int>& forest, const Arcs& arcs)
      : forest_(forest), vertices_(forest.vertices), arcs_(arcs) {}

  // If the budget runs out, the matching and its duals are valid, but the root is still free.
  void run(u32 root, Budget& budget) {
    ++number_;
    now_ = {};
    end_ = {vertices_[root].dual, {root, kNone}};
    join(forest_.outermost(root), kEven, {});
    while (scan_even_vertices(budget) && !events_.empty() && events_[0].time < end_.time) {
      std::pop_heap(events_.begin(), events_.end());
      const Event event = events_.back();
      events_.pop_back();
      forest_.steps += kStepsPerEvent;
      now_ = event.time;
      happen(event.kind, event.link);
    }
    if (budget.status == kDone) {
      now_ = end_.time;
      flip_path(end_.link);
    }
    leave_tree();
  }

 private:
  static constexpr u32 kStepsPerEvent = 16;

  enum Kind : u8 { kReaches, kClosesCycle, kExpands };

  // An edge becomes tight, or the dual of the odd blossom link.to reaches zero.
  struct Event {
    Int time;
    Link link;
    Kind kind = kReaches;

    bool operator<(const Event& other) const { return other.time < time; }  // earliest on top
  };

  // Events are never withdrawn, so each is checked when its time comes.
  void happen(Kind kind, const Link& link) {
    if (kind == kExpands) {
      const auto& blossom = forest_.node(link.to);
      if (blossom.parity == kOdd && blossom.dual == now_ + now_) expand(link.to);
      return;
    }
    const auto &from = vertices_[link.from], &to = vertices_[link.to];
    if (from.leader == to.leader) return;
    if (kind == kClosesCycle) return shrink(link);
    if (to.parity == kOutside && to.reached_from == link.from && to.reached_at == now_) {
      const u32 odd = forest_.outermost(link.to), base = forest_.node(odd).base;
      join(odd, kOdd, link);
      join(forest_.outermost(vertices_[base].mate), kEven, {base, vertices_[base].mate});
    }
  }

  void wait_for(const Int& time, Kind kind, const Link& link) {
    events_.push_back({time, link, kind});
    std::push_heap(events_.begin(), events_.end());
  }

  bool scan_even_vertices(Budget& budget) {
    for (const u32 v : unscanned_) {
      if (vertices_[v].dual < end_.time) end_ = {vertices_[v].dual, {v, kNone}};
    }
    for (const u32 v : unscanned_) scan(v);
    unscanned_.clear();
    return forest_.charge(budget);
  }

  void scan(u32 v) {
    const Int own = vertices_[v].dual;
    const u32 leader = vertices_[v].leader;
    forest_.steps += kStepsPerEvent + arcs_[v].size();
    for (const auto& arc : arcs_[v]) {
      const auto& other = vertices_[arc.head];
      const Int slack = own + other.dual - arc.weight;  // at time 0
      if (other.parity == kEven) {
        if (other.leader != leader && slack.half() < end_.time)
          wait_for(slack.half(), kClosesCycle, {v, arc.head});
      } else if (slack < end_.time && other.parity == kOutside) {
        reach({v, arc.head}, slack);
      }
    }
  }

  // An edge to a vertex outside the tree becomes tight at this time, before the end.
  void reach(const Link& link, const Int& time) {
    auto& to = vertices_.scratch(link.to);
    if (to.reached_in == number_ && !(time < to.reached_at)) return;
    to.reached_in = number_;
    to.reached_from = link.from;
    to.reached_at = time;
    const u32 id = forest_.outermost(link.to);
    if ((id == link.to ? to : vertices_[forest_.node(id).base]).mate == kNone) {
      end_ = {time, link};
    } else {
      wait_for(time, kReaches, link);
    }
  }

  // Adds an outermost node to the tree, or gives it another place there.
  void join(u32 id, Parity parity, const Link& entry) {
    forest_.scratch(id).entry = entry;
    set_parity(id, parity);
    if (vertices_[forest_.node(id).base].parity != parity) set_vertices_parity(id, parity);
    if (parity == kOdd && forest_.is_blossom(id)) {
      const Int time = forest_.node(id).dual.half();
      if (time < end_.time) wait_for(time, kExpands, {kNone, id});
    }
  }

  // A stored dual, once it moves by this much more with each unit of time.
  Int turned(Int dual, int change) const {
    for (; change > 0; --change) dual = dual - now_;
    for (; change < 0; ++change) dual = dual + now_;
    return dual;
  }

  // A blossom's dual moves twice as fast as its vertices', and the other way.
  void set_parity(u32 id, Parity parity) {
    if (!forest_.is_blossom(id)) return;
    auto& blossom = forest_.edit(id);
    if (blossom.parity == kOutside) tree_blossoms_.push_back(id);
    blossom.dual = turned(blossom.dual, 2 * (blossom.parity - parity));
    blossom.parity = parity;
  }

  void set_vertices_parity(u32 id, Parity parity) {
    forest_.visit_vertices(id, [&](u32 v) {
      auto& vertex = vertices_.edit(v);
      if (vertex.parity == kOutside) tree_vertices_.push_back(v);
      if (parity == kEven) unscanned_.push_back(v);
      vertex.dual = turned(vertex.dual, parity - vertex.parity);
      vertex.parity = parity;
    });
  }

  // The node above in the tree, or kNone.
  u32 above(u32 id) const {
    const u32 from = forest_.node(id).entry.from;
    return from == kNone ? kNone : forest_.outermost(from);
  }

  // The two climb in turn, so the cost is that of the blossom and not of the tree's depth.
  u32 common_ancestor(u32 a, u32 b) {
    for (; a == kNone || !forest_.node(a).is_marked; std::swap(a, b)) {
      if (a == kNone) continue;
      forest_.scratch(a).is_marked = true;
      marked_.push_back(a);
      if ((a = above(a)) != kNone) a = above(a);
    }
    for (const u32 id : marked_) forest_.scratch(id).is_marked = false;
    marked_.clear();
    return a;
  }

  void shrink(const Link& link) {
    const u32 near = forest_.outermost(link.from), far = forest_.outermost(link.to);
    const u32 top = common_ancestor(near, far);
    cycle_.assign(1, {near, link});
    for (u32 at = near; at != top; at = above(at)) {
      cycle_.emplace_back(above(at), forest_.node(at).entry);
    }
    std::reverse(cycle_.begin(), cycle_.end());
    for (u32 at = far; at != top; at = above(at)) {
      cycle_.emplace_back(at, forest_.node(at).entry.reversed());
    }
    for (const auto& [child, to_next] : cycle_) {
      if (vertices_[to_next.from].parity == kOdd) set_vertices_parity(child, kEven);
      set_parity(child, kOutside);  // only an outermost blossom's dual moves
    }
    const Link entry = forest_.node(top).entry;
    join(forest_.nest(cycle_), kEven, entry);
  }

  // The children on the even way from its entry to its base stay in the tree, and the others leave.
  void expand(u32 blossom) {
    const u32 first = forest_.node(blossom).first;
    Link entry = forest_.node(blossom).entry;
    forest_.unnest(blossom);
    const u32 entered = forest_.outermost(entry.to);
    const bool forward = forest_.goes_forward(entered, first);
    u32 at = entered;
    for (Parity parity = kOdd;; parity = Parity(-parity)) {
      join(at, parity, entry);
      if (at == first) break;
      std::tie(at, entry) = forest_.step(at, forward);
    }
    while ((at = forest_.step(at, forward).first) != entered) {
      set_vertices_parity(at, kOutside);
      forest_.visit_vertices(at, [&](u32 v) { look_for_even_neighbours(v); });
    }
  }

  void look_for_even_neighbours(u32 v) {
    vertices_.scratch(v).reached_in = 0;
    vertices_.scratch(v).reached_from = kNone;
    forest_.steps += arcs_[v].size();
    for (const auto& arc : arcs_[v]) {
      if (vertices_[arc.head].parity != kEven) continue;
      const Int time = vertices_[arc.head].dual + vertices_[v].dual - arc.weight;
      if (time < end_.time) reach({arc.head, v}, time);
    }
  }

  // From an even vertex to the root. Without a `to`, that vertex is left free.
  void flip_path(Link link) {
    if (link.to != kNone) match_into(link);
    while (true) {
      const u32 odd = above(forest_.outermost(link.from));
      match_into(link.reversed());
      if (odd == kNone) return;
      match_into(link = forest_.node(odd).entry);
    }
  }

  void match_into(const Link& link) {
    forest_.rebase(forest_.outermost(link.to), link.to);
    vertices_.edit(link.to).mate = link.from;
  }

  void leave_tree() {
    for (const u32 v : tree_vertices_) {
      auto& vertex = vertices_.edit(v);
      vertex.dual = turned(vertex.dual, -std::exchange(vertex.parity, kOutside));
    }
    for (const u32 id : tree_blossoms_) {
      auto& blossom = forest_.edit(id);
      blossom.dual = turned(blossom.dual, 2 * std::exchange(blossom.parity, kOutside));
    }
    tree_vertices_.clear();
    tree_blossoms_.clear();
    events_.clear();
  }

  BlossomForest<Int>& forest_;
  Journaled<typename BlossomForest<Int>::Vertex>& vertices_;
  const Arcs& arcs_;
  u64 number_ = 0;  // of this search
  Int now_;
  // The earliest way to finish so far: by an edge to a free vertex, or by a dual that reaches zero.
  Event end_;
  std::vector<Event> events_;
  std::vector<u32> unscanned_, tree_vertices_, tree_blossoms_, marked_;
  std::vector<std::pair<u32, Link>> cycle_;
};

}  // namespace gm
