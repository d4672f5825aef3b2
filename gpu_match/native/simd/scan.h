// Cascade::scan with an arc in each lane, for work on a single trial.
#pragma once

#include "kernels/cascade.h"
#include "native/simd/lanes.h"

namespace gm {
namespace {

// The lowest edge at v after `now`, which is an edge at v too unless its rank is 0, among the lanes
// of admits(heads, ranks). Ties take edge keys to judge: then, and where the vertex does not repay
// a vector, the edge leads to kUnknown.
template <class Admits>
GM_INLINE Step scan_in_lanes(const Graph& graph, const Ranks<u32>& ranks, u32 v, const Step& now,
                             Admits admits) {
  const u32 begin = graph.first_arc[v], end = graph.first_arc[v + 1];
  if (end - begin <= kLanes / 2 || end + kLanes > graph.arcs()) return {kNever, v, kUnknown};
  const Ranks<Vector> hash{broadcast(ranks.salt), broadcast(ranks.factor), ranks.finisher};
  const Vector never = broadcast(kNever), earliest = broadcast(now.rank);
  const Vector own = broadcast(now.from == v ? now.to : now.from);
  Vector lowest = never, partner = broadcast(kNone), tied = never;
  for (u32 arc = begin; arc < end; arc += kLanes) {
    const Vector heads = load(graph.arc_head + arc);
    const Halves keys = load_halves(graph.arc_key + arc);
    Vector rank = hash(keys.low, keys.high);
    if (graph.arc_level) rank = graph.levelled(rank, load(graph.arc_level + arc));
    const Mask present = less(lane_numbers(), broadcast(end - arc), differ(heads, own));
    rank = select(at_most(earliest, rank, present) & admits(heads, rank), rank, never);
    tied = select(equal(rank, lowest), rank, tied);
    keep_lower(lowest, partner, rank, heads);
  }
  const u32 rank = lowest_lane(lowest);
  if (rank == kNever) return {kNever, v, kNone};
  const Bits lanes = to_bits(equal(lowest, broadcast(rank)));
  const bool is_tie =
      rank == now.rank || (lanes & (lanes - 1)) || to_bits(equal(tied, broadcast(rank)));
  return {rank, v, is_tie ? kUnknown : partner[__builtin_ctz(lanes)]};
}

// A finished run as Cascade reads it, with a scan in lanes. Run gives matched(v) and second(v), and
// the rank of each v at ranks()[v * kStride].
template <class Run, u32 kStride>
struct ScannedInLanes : Run {
  static constexpr bool kHasScan = true;

  const Graph& graph;
  Ranks<u32> order;

  __attribute__((noinline)) Step scan(u32 v, const Step& now) const {
    const Step found = scan_in_lanes(graph, order, v, now, [&](Vector heads, Vector rank) {
      const Mask all = equal(heads, heads);
      return at_most(rank, gather(this->ranks(), heads * kStride, all, rank), all);
    });
    const bool is_tie = found.to < kUnknown && found.rank == this->matched(found.to).rank;
    return is_tie ? Step{kNever, v, kUnknown} : found;
  }
};

}  // namespace
}  // namespace gm
