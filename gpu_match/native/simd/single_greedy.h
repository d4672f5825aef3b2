// Greedy for one trial, straight from the list of edges. SIMD lanes would stand empty, and building
// the adjacency arrays would take longer than the matching.
//
// In each round, every live edge that is the lowest at both its ends joins. No loop here branches
// on the data. The lowest edges go first, and kill most of the others before those are even kept.
#pragma once

#include <algorithm>
#include <memory>

#include "native/buffer.h"
#include "native/simd/vector_widths.h"

namespace gm {

struct EdgeList {
  u32 vertices, count;
  const u32* ends;  // [edge][2]
  const u64* vertex_key;
};

class SingleGreedy {
 public:
  SingleGreedy(const EdgeList& edges, u32 lanes, const u32* stop)
      : kernels_(kernels_for(lanes)), edges_(edges), stop_(stop) {}

  // As in StridedRun. They stand until the next run.
  const u32* mates() const { return mate_; }
  StridedRun result() const { return {rank_, mate_, 1}; }

  void run(const Ranks<u32>& ranks) {
    if (!live_) allocate();
    std::fill_n(rank_, edges_.vertices, kNever);
    std::fill_n(lowest_, edges_.vertices, kOpen);
    std::fill_n(mate_, edges_.vertices, kNone);
    const u64 first_edges = std::min(edges_.count / 4, edges_.vertices);
    const u32 limit = (first_edges << 32) / (edges_.count + 1ull);
    match_chosen(ranks, kernels_.choose_lowest(edges_.ends, edges_.count, mixed_key_, ranks, limit,
                                               chosen_.get()));
    match_chosen(ranks, choose_live());
  }

 private:
  static constexpr u64 kOpen = ~0ull;  // later than every place

  struct Edge {
    u64 place;  // the rank, then as much of the key as fits; two tie about once in 2^63
    u32 u, v;
  };

  // Little of the room for edges is ever touched, so it does without huge pages.
  void allocate() {
    lowest_ = memory_.allocate<u64>(3ull * edges_.vertices);
    mixed_key_ = lowest_ + edges_.vertices;
    std::transform(edges_.vertex_key, edges_.vertex_key + edges_.vertices, mixed_key_,
                   [](u64 key) { return mix(key); });
    rank_ = reinterpret_cast<u32*>(mixed_key_ + edges_.vertices);
    mate_ = rank_ + edges_.vertices;
    chosen_.reset(new u32[edges_.count + kMostLanes]);
    live_.reset(new Edge[edges_.count]);
  }

  u32 choose_live() {
    const u32 *const ends = edges_.ends, *const mate = mate_;
    u32 *const chosen = chosen_.get(), live = 0;
    for (u64 i = 0, count = edges_.count; i < count; ++i) {
      chosen[live] = i;
      live += (mate[ends[2 * i]] & mate[ends[2 * i + 1]]) == kNone;
    }
    return live;
  }

  void match_chosen(const Ranks<u32>& ranks, u32 live) {
    const u32 *const ends = edges_.ends, *const chosen = chosen_.get();
    for (u32 i = 0; i < live; ++i) {
      const u32 u = ends[2ull * chosen[i]], v = ends[2ull * chosen[i] + 1];
      const u64 key = edge_key(mixed_key_[u], mixed_key_[v]);
      live_[i] = {u64(ranks(key)) << 32 | key >> 32, u, v};
    }
    while (live > 0 && !__atomic_load_n(stop_, __ATOMIC_RELAXED)) live = round(live);
  }

  u32 round(u32 live) {
    u64* const lowest = lowest_;
    for (u32 i = 0; i < live; ++i) {
      const Edge edge = live_[i];
      const u64 at_u = lowest[edge.u], at_v = lowest[edge.v];
      lowest[edge.u] = edge.place < at_u ? edge.place : at_u;
      lowest[edge.v] = edge.place < at_v ? edge.place : at_v;
    }
    u32 joining = 0, kept = 0;
    for (u32 i = 0; i < live; ++i) {
      chosen_[joining] = i;
      joining += (lowest[live_[i].u] == live_[i].place) & (lowest[live_[i].v] == live_[i].place);
    }
    for (u32 i = 0; i < joining; ++i) {
      const Edge edge = live_[chosen_[i]];
      if ((mate_[edge.u] & mate_[edge.v]) != kNone) continue;  // only after a tie
      rank_[edge.u] = rank_[edge.v] = u32(edge.place >> 32);
      mate_[edge.u] = edge.v;
      mate_[edge.v] = edge.u;
    }
    for (u32 i = 0; i < live; ++i) {
      const Edge edge = live_[i];
      live_[kept] = edge;
      lowest[edge.u] = lowest[edge.v] = kOpen;
      kept += (mate_[edge.u] & mate_[edge.v]) == kNone;
    }
    return kept;
  }

  const BlockKernels& kernels_;
  const EdgeList edges_;
  const u32* const stop_;
  Buffer memory_;
  u64 *lowest_ = nullptr, *mixed_key_ = nullptr;
  u32 *rank_ = nullptr, *mate_ = nullptr;
  std::unique_ptr<u32[]> chosen_;  // the numbers of some edges, in edges_ or in live_
  std::unique_ptr<Edge[]> live_;
};

}  // namespace gm
