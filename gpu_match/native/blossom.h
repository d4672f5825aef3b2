// A maximum matching by Edmonds' blossoms, making the same choices as cpu_reference/maximum.py.
#pragma once

#include <vector>

#include "rerun.h"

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
    stamp_ = 0;
    if (job.deleted.u != kNone && job.deleted.v == kNone) {
      mate_[job.deleted.u] = kGone;
      label_[job.deleted.u] = kSettled;
    }
    for (u32 v = 0; v < graph.vertices; ++v) {
      if (mate_[v] == kNone) take_first_free_neighbour(v);
    }
    for (u32 root = 0; root < graph.vertices && job.spend(0); ++root) {
      if (mate_[root] != kNone) continue;
      // A search that fails rules out its whole tree for good.
      const u8 afterwards = grow(root) ? kOutside : kSettled;
      for (const u32 v : queue_) label_[v] = afterwards;
      for (const u32 v : odd_) label_[v] = afterwards;
    }
  }

 private:
  enum : u8 { kOutside, kEven, kOdd, kSettled };

  void take_first_free_neighbour(u32 v) {
    const Graph& graph = job_->graph;
    for (u32 arc = graph.first_arc[v]; arc < graph.first_arc[v + 1]; ++arc) {
      const u32 head = graph.arc_head[arc];
      if (mate_[head] != kNone || head == job_->deleted.cut_from(v)) continue;
      mate_[v] = head;
      mate_[head] = v;
      return job_->touched.arc(graph, v, arc);
    }
  }

  bool grow(u32 root) {
    const Graph graph = job_->graph;
    queue_.clear();
    odd_.clear();
    base_[root] = root;
    make_even(root);
    for (size_t i = 0; i < queue_.size(); ++i) {
      const u32 x = queue_[i], cut = job_->deleted.cut_from(x);
      for (u32 arc = graph.first_arc[x], end = graph.first_arc[x + 1]; arc < end; ++arc) {
        const u32 y = graph.arc_head[arc];
        if (label_[y] >= kOdd || y == cut || (label_[y] == kEven && base(x) == base(y))) continue;
        job_->touched.arc(graph, x, arc);
        if (label_[y] == kEven) {
          shrink(x, y);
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
      }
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
  std::vector<u32> parent_, base_, queue_, odd_, merged_;
  std::vector<u64> seen_;
  u64 stamp_ = 0;
};

}  // namespace gm
