// A maximum matching by Edmonds' blossoms, making the same choices as cpu_reference/maximum.py.
#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "kernels/job.h"

namespace gm {

class Blossoms {
 public:
  void run(Job& job) {
    const Graph& graph = job.graph;
    job_ = &job;
    mate_ = job.space.mate;
    std::fill_n(mate_, graph.vertices, kNone);
    label_.assign(graph.vertices, kOutside);
    parent_.resize(graph.vertices);
    base_.resize(graph.vertices);
    seen_.assign(graph.vertices, 0);
    unread_.assign(graph.first_arc, graph.first_arc + graph.vertices);
    stamp_ = 0;
    if (job.deleted.is_vertex()) {
      mate_[job.deleted.u] = kGone;
      label_[job.deleted.u] = kSettled;
    }
    match_greedily();
    job.count(kStepsPerVertex * u64(graph.vertices) + graph.arcs() / 2);
    for (u32 root = 0; root < graph.vertices && job.spend(0); ++root) {
      if (mate_[root] != kNone) continue;
      // A search that fails rules out its whole tree for good.
      const u8 afterwards = grow(root) ? kOutside : kSettled;
      for (const u32 v : queue_) label_[v] = afterwards;
      for (const u32 v : odd_) label_[v] = afterwards;
    }
  }

 private:
  static constexpr u32 kLastTurn = 6, kStepsPerVertex = 16;
  enum : u8 { kOutside, kEven, kOdd, kSettled };

  // Vertices of low degree go first, as they are the ones that a careless start strands.
  void match_greedily() {
    const Graph& graph = job_->graph;
    const Deleted& deleted = job_->deleted;
    turn_.resize(graph.vertices);
    for (u32 v = 0; v < graph.vertices; ++v) turn_[v] = graph.degree(v);
    if (deleted.is_edge()) {
      --turn_[deleted.u], --turn_[deleted.v];
    } else if (deleted.is_vertex()) {
      for (u32 arc = graph.first_arc[deleted.u]; arc < graph.first_arc[deleted.u + 1]; ++arc) {
        --turn_[graph.arc_head[arc]];
      }
    }
    for (u32 turn = 1; turn <= kLastTurn; ++turn) {
      for (u32 v = 0; v < graph.vertices; ++v) {
        if (std::min(turn_[v], kLastTurn) == turn && mate_[v] == kNone)
          take_first_free_neighbour(v);
      }
    }
    // Losing any edge would move such a vertex to an earlier turn.
    for (u32 v = 0; v < graph.vertices && job_->touched.flags; ++v) {
      for (u32 k = 0; turn_[v] <= kLastTurn && k < turn_[v]; ++k) {
        job_->touched.arc(v, graph.first_arc[v] + k);
      }
    }
  }

  void take_first_free_neighbour(u32 v) {
    const Graph& graph = job_->graph;
    for (u32 arc = graph.first_arc[v]; arc < graph.first_arc[v + 1]; ++arc) {
      const u32 head = graph.arc_head[arc];
      if (mate_[head] != kNone || head == job_->deleted.cut_from(v)) continue;
      mate_[v] = head;
      mate_[head] = v;
      return job_->touched.arc(v, arc);
    }
  }

  bool grow(u32 root) {
    const Graph graph = job_->graph;
    queue_.clear();
    odd_.clear();
    base_[root] = root;
    make_even(root);
    for (std::size_t i = 0; i < queue_.size(); ++i) {
      const u32 x = queue_[i], cut = job_->deleted.cut_from(x);
      u32 own_base = base(x);
      job_->count(kStepsPerVertex + graph.degree(x));
      for (u32 arc = graph.first_arc[x], end = graph.first_arc[x + 1]; arc < end; ++arc) {
        const u32 y = graph.arc_head[arc];
        // Most arcs lead to an odd vertex or stay within the blossom: one branch dismisses both.
        if ((label_[y] >= kOdd) | ((label_[y] == kEven) & (base_[y] == own_base))) continue;
        if (y == cut || (label_[y] == kEven && (base_[y] = base(y)) == own_base)) continue;
        job_->touched.arc(x, arc);
        if (label_[y] == kEven) {
          shrink(x, y);
          own_base = base(x);
          continue;
        }
        parent_[y] = x;
        const u32 mate = mate_[y];
        if (mate == kNone) return augment(y), true;
        label_[y] = kOdd;
        odd_.push_back(y);
        base_[y] = y;
        base_[mate] = mate;
        make_even(mate);
        if (look_ahead(mate, root)) return true;
      }
    }
    return false;
  }

  // Trying v's free neighbours now saves growing the tree by a whole level. A neighbour that is
  // passed over is never of use again, so all the looking together reads each arc once.
  bool look_ahead(u32 v, u32 root) {
    const Graph& graph = job_->graph;
    for (u32& arc = unread_[v]; arc < graph.first_arc[v + 1]; ++arc) {
      const u32 head = graph.arc_head[arc];
      if (mate_[head] != kNone || head == root || head == job_->deleted.cut_from(v)) continue;
      job_->touched.arc(v, arc);
      parent_[head] = v;
      return augment(head), true;
    }
    return false;
  }

  void make_even(u32 v) {
    label_[v] = kEven;
    queue_.push_back(v);
    __builtin_prefetch(job_->graph.arc_head + job_->graph.first_arc[v]);
  }

  u32 base(u32 v) {
    while (base_[v] != v) v = base_[v] = base_[base_[v]];
    return v;
  }

  // The two climb in turn, so the cost is that of the blossom and not of the tree's depth.
  u32 common_base(u32 x, u32 y) {
    for (++stamp_;; std::swap(x, y)) {
      if (x == kNone) continue;
      x = base(x);
      if (seen_[x] == stamp_) return x;
      seen_[x] = stamp_;
      x = mate_[x] == kNone ? kNone : parent_[mate_[x]];
    }
  }

  void shrink(u32 x, u32 y) {
    const u32 top = common_base(x, y);
    merged_.clear();
    for (auto [v, across] : {std::pair{x, y}, std::pair{y, x}}) {
      for (; base(v) != top; v = parent_[across]) {
        parent_[v] = across;
        across = mate_[v];
        merged_.push_back(base(v));
        merged_.push_back(base(across));
        if (label_[across] == kOdd) make_even(across);
      }
    }
    for (const u32 v : merged_) base_[v] = top;
  }

  void augment(u32 end) {
    while (end != kNone) {
      const u32 parent = parent_[end], next = mate_[parent];
      mate_[end] = parent;
      mate_[parent] = end;
      end = next;
    }
  }

  Job* job_ = nullptr;
  u32* mate_ = nullptr;
  std::vector<u8> label_;
  std::vector<u32> parent_, base_, turn_, unread_, queue_, odd_, merged_;
  std::vector<u64> seen_;
  u64 stamp_ = 0;
};

}  // namespace gm
