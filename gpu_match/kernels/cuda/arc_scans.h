// Finds a vertex's lowest edge among those that a filter admits, in one of two ways. Where most of
// a warp's trials ask, each lane reads every arc for its own trial. Where few do, the warp takes
// them one by one, with an arc in each lane.
//
// Ties take edge keys to judge. Both ways leave them to the caller, by leading to kUnknown.
#pragma once

#include "kernels/cuda/warp.h"

namespace gm {

// Filter gives admits(head, rank), and of_lane(lane), which is the filter that that lane holds.
template <bool kLevels, class Filter>
GM_INLINE Pick scan_arcs(const Graph& graph, const Ranks<u32>& ranks, const Filter& filter,
                         u32 begin, u32 end, u32 step) {
  Pick lowest{kNever, kNone};
  u32 tied = kNever;
#pragma unroll 2
  for (u32 arc = begin; arc < end; arc += step) {
    const u32 head = graph.arc_head[arc];
    u32 rank = ranks(graph.arc_key[arc]);
    if (kLevels) rank = graph.levelled(rank, graph.arc_level[arc]);
    rank = filter.admits(head, rank) ? rank : kNever;
    // One lane meets arcs in order of key, which settles ties unless classes have cut ranks short.
    if (kLevels) tied = rank == lowest.rank ? rank : tied;
    lowest.partner = rank < lowest.rank ? head : lowest.partner;
    lowest.rank = rank < lowest.rank ? rank : lowest.rank;
  }
  if (tied == lowest.rank && tied != kNever) lowest.partner = kUnknown;
  return lowest;
}

template <class Filter>
GM_INLINE Pick scan_arcs(const Graph& graph, const Ranks<u32>& ranks, const Filter& filter, u32 v,
                         u32 skipped, u32 step) {
  const u32 begin = graph.first_arc[v] + skipped, end = graph.first_arc[v + 1];
  return graph.arc_level ? scan_arcs<true>(graph, ranks, filter, begin, end, step)
                         : scan_arcs<false>(graph, ranks, filter, begin, end, step);
}

// For the whole warp. Each of the `asking` lanes gets the answer for its own vertex and filter.
template <class Filter>
GM_INLINE Pick scan_together(const Graph& graph, const Ranks<u32>& ranks, const Filter& filter,
                             u32 v, u32 asking) {
  Pick answer{kNever, kNone};
  for (; asking; asking &= asking - 1) {
    const u32 lane = lowest_bit(asking);
    const Ranks<u32> theirs{from_lane(lane, ranks.salt), from_lane(lane, ranks.factor),
                            ranks.finisher};
    const Pick part =
        scan_arcs(graph, theirs, filter.of_lane(lane), from_lane(lane, v), own_lane(), kWarp);
    const u32 rank = lowest_of_warp(part.rank), finders = lanes_where(part.rank == rank);
    const u32 partner = from_lane(lowest_bit(finders), part.partner);
    const bool is_tie = (finders & (finders - 1)) && rank != kNever;
    if (lane == own_lane()) answer = {rank, is_tie ? kUnknown : partner};
  }
  return answer;
}

// For the whole warp, with one vertex, in whichever way is the cheaper.
template <class Filter>
GM_INLINE Pick scan_for_warp(const Graph& graph, const Ranks<u32>& ranks, const Filter& filter,
                             u32 v, bool asks) {
  // Together, no two lanes share a sector of memory. That is taken to double the cost of an arc.
  constexpr u32 kArcsPerReduction = 4;
  const u32 asking = lanes_where(asks), degree = graph.degree(v);
  if (__popc(asking) * (2 * (degree / kWarp) + kArcsPerReduction) < degree) {
    return scan_together(graph, ranks, filter, v, asking);
  }
  return asks ? scan_arcs(graph, ranks, filter, v, 0, 1) : Pick{kNever, kNone};
}

// Vertices with so many arcs that one warp would hold up a launch. Each gets a warp per trial.
struct Hubs {
  const u32* listed;
  u32 count;
  u32 least_degree;
};

// A lane's part in one item of work: a vertex in a warp of trials, or a hub in one trial.
struct Share {
  u32 vertex, trial;
  bool is_own;

  static GM_INLINE Share of_tile(const Graph& graph, const Hubs& hubs, u32 v, u32 trial,
                                 u32 trials) {
    return {v, trial, trial < trials && graph.degree(v) < hubs.least_degree};
  }

  static GM_INLINE Share of_hub(const Hubs& hubs, u32 hub, u32 trial, u32 trials) {
    return {hubs.listed[hub], trial, trial < trials && own_lane() == 0};
  }
};

}  // namespace gm
