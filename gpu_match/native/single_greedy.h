// Greedy for one trial, by sorting. With a single trial, SIMD lanes would stand empty.
#pragma once

#include <algorithm>
#include <vector>

#include "buffer.h"
#include "cascade.h"

namespace gm {

class SingleGreedy {
 public:
  std::vector<u32> rank, mate;

  // Every call must be for the same graph.
  void run(const Graph& graph, const Ranks<u32>& ranks) {
    const u32 edges = graph.arcs() / 2;
    // Ranks are uniform, so their top bits split the edges into small buckets.
    u32 bits = 1;
    while (bits < kMostBucketBits && edges >> bits > 4) ++bits;
    if (!unsorted_) unsorted_ = memory_.allocate<Step>(2ull * edges + 1);
    Step *const unsorted = unsorted_, *const sorted = unsorted + edges + 1;
    ends_.assign((1u << bits) + 1, 0);
    u32 count = 0;
    for (u32 v = 0; v < graph.vertices; ++v) {
      for (u32 arc = graph.first_arc[v], end = graph.first_arc[v + 1]; arc < end; ++arc) {
        unsorted[count] = {ranks(graph.arc_key[arc]), v, graph.arc_head[arc]};
        count += v < graph.arc_head[arc];
      }
    }
    for (u32 i = 0; i < edges; ++i) ++ends_[(unsorted[i].rank >> (32 - bits)) + 1];
    for (u32 bucket = 1; bucket < ends_.size(); ++bucket) ends_[bucket] += ends_[bucket - 1];
    for (u32 i = 0; i < edges; ++i) sorted[ends_[unsorted[i].rank >> (32 - bits)]++] = unsorted[i];

    rank.assign(graph.vertices, kNever);
    mate.assign(graph.vertices, kNone);
    taken_.assign(graph.vertices, 0);
    for (u32 bucket = 0, begin = 0; bucket < 1u << bits; begin = ends_[bucket++]) {
      take(graph, sorted + begin, sorted + ends_[bucket]);
    }
  }

  Cascade<StridedRun> cascade(const Graph& graph, const Ranks<u32>& ranks) const {
    return {graph, ranks, {rank.data(), mate.data(), 1}};
  }

 private:
  static constexpr u32 kMostBucketBits = 9;  // more would scatter beyond the cache

  // A bucket's edges seldom touch each other, and only those that do need to be in order.
  void take(const Graph& graph, Step* begin, Step* end) {
    Step* live = begin;
    for (const Step* edge = begin; edge < end; ++edge) {
      *live = *edge;
      live += !(taken_[edge->from] | taken_[edge->to]);
    }
    for (const Step* edge = begin; edge < live; ++edge) {
      for (const u32 v : {edge->from, edge->to}) taken_[v] = taken_[v] << 1 | kClaimed;
    }
    Step* contested = begin;
    for (const Step* edge = begin; edge < live; ++edge) {
      if ((taken_[edge->from] | taken_[edge->to]) == kClaimed) {
        join(*edge);
      } else {
        *contested++ = *edge;
      }
    }
    for (const Step* edge = begin; edge < contested; ++edge)
      taken_[edge->from] = taken_[edge->to] = 0;
    std::sort(begin, contested, [&](const Step& a, const Step& b) {
      return a.rank != b.rank ? a.rank < b.rank : graph.key(a.from, a.to) < graph.key(b.from, b.to);
    });
    for (const Step* edge = begin; edge < contested; ++edge) {
      if (!(taken_[edge->from] | taken_[edge->to])) join(*edge);
    }
  }

  void join(const Step& edge) {
    taken_[edge.from] = taken_[edge.to] = kClaimed;
    rank[edge.from] = rank[edge.to] = edge.rank;
    mate[edge.from] = edge.to;
    mate[edge.to] = edge.from;
  }

  static constexpr u8 kClaimed = 1;
  Buffer memory_;
  Step* unsorted_ = nullptr;
  std::vector<u32> ends_;
  std::vector<u8> taken_;
};

}  // namespace gm
