// What one deletion changes in a greedy matching, read off the run on the whole graph. The result
// equals running greedy again without the deleted edge or vertex and comparing the two matchings.
//
// Follow both runs in rank order. A vertex on which they disagree is a *front*. It is either
//   freed:  matched in the old run, still free in the new; it gains its next available edge; or
//   taken:  matched in the new run, still free in the old; it loses its old matching edge.
// Either step hands the disagreement on to the edge's other end. A deleted vertex starts one front
// and a deleted edge two, and no step adds another, so the state fits in registers.
#pragma once

#include "kernels/graph.h"
#include "kernels/rank.h"

namespace gm {

// A vertex's choice of edge: {kNever, kNone} for none.
struct Pick {
  u32 rank;
  u32 partner;
};

// An edge at its place in the order.
struct Step {
  u32 rank;
  u32 from, to;
};

GM_INLINE bool comes_before(const Graph& graph, const Ranks<u32>& ranks, const Step& a,
                            const Step& b) {
  if (a.rank != b.rank) return a.rank < b.rank;
  return a.rank != kNever && ranks.before(graph.key(a.from, a.to), graph.key(b.from, b.to));
}

// A second choice that was not worked out in advance.
constexpr u32 kUnknown = kNone - 1;

// A finished run with the trial as the fastest index, both pointers already offset to one trial.
struct StridedRun {
  static constexpr bool kHasScan = false;

  const u32* rank;
  const u32* mate;
  u64 stride;

  GM_INLINE Pick matched(u32 v) const { return {rank[v * stride], mate[v * stride]}; }
  GM_INLINE Pick second(u32) const { return {kNever, kUnknown}; }
};

struct CountChanges {
  u32 count = 0;
  GM_INLINE void operator()(u32, u32) { ++count; }
};

struct Front {
  Step step;  // what happens next at the front, step.from
  bool freed;
};

struct Walk {
  Front next, other;
};

enum Progress { kMoved, kBlocked, kEnded };

// The order of greedy and weight-classes.
struct GraphOrder {
  GM_INLINE u32 rank(const Graph& graph, const Ranks<u32>& ranks, u32 arc) const {
    return graph.rank(ranks, arc);
  }
};

// Run gives matched(v) and second(v): v's lowest edge whose other end was still free at that rank.
// If kHasScan, it also has a quicker scan(v, now), which may decline by leading to kUnknown.
template <class Run, class Order = GraphOrder>
struct Cascade {
  const Graph& graph;
  Ranks<u32> ranks;
  Run run;
  Order order = {};

  template <class Changes>
  GM_INLINE void delete_vertex(u32 v, Changes& changed) const {
    for (Step lost = loss(v); lost.rank != kNever;) {
      changed(lost.from, lost.to);
      const Step gained = gain(lost);
      if (gained.rank == kNever) return;
      changed(gained.from, gained.to);
      lost = loss(gained.to);
    }
  }

  // The edge must be in the matching: deleting any other changes nothing.
  template <class Changes>
  GM_INLINE void delete_matched_edge(u32 u, u32 v, Changes& changed) const {
    changed(u, v);
    Walk walk = start_walk(u, v, true);
    for (Progress progress; (progress = advance(walk, changed)) != kEnded;) {
      if (progress == kBlocked) walk.next.step = scan(walk.next.step.from, walk.next.step);
    }
  }

  // Once the pair (u, v) is lost, because that edge was deleted or else because u was.
  GM_INLINE Walk start_walk(u32 u, u32 v, bool is_edge) const {
    const u32 rank = run.matched(u).rank;
    const Front gone{{kNever, u, kNone}, false};
    return {{gain({rank, u, v}), true}, is_edge ? Front{gain({rank, v, u}), true} : gone};
  }

  // Takes the earlier front's step. If that is kBlocked, the caller must scan for the one after it.
  template <class Changes>
  GM_INLINE Progress advance(Walk& walk, Changes& changed) const {
    if (before(walk.other.step, walk.next.step)) walk = {walk.other, walk.next};
    Front &next = walk.next, &other = walk.other;
    const Step step = next.step;
    if (step.rank == kNever) return kEnded;
    const bool meets_taken_front = (other.step.from == step.to) & !other.freed;
    if (meets_taken_front & next.freed) return kBlocked;
    changed(step.from, step.to);
    if (meets_taken_front) return kEnded;  // both fronts lose the same edge
    next = {next.freed ? loss(step.to) : gain(step), !next.freed};
    if ((next.freed & other.freed) && graph.may_be_adjacent(step.to, other.step.from) &&
        pair_up(step, next.step, other.step)) {
      changed(next.step.from, other.step.from);
      return kEnded;
    }
    return kMoved;
  }

  // Here and below, (u, v) is an edge, or the vertex u if v is kNone.
  GM_INLINE bool is_matched(u32 u, u32 v) const {
    const u32 mate = run.matched(u).partner;
    return v == kNone ? mate != kNone : mate == v;
  }

  template <class Changes>
  GM_INLINE void apply(u32 u, u32 v, Changes& changed) const {
    if (v == kNone) {
      delete_vertex(u, changed);
    } else if (is_matched(u, v)) {
      delete_matched_edge(u, v, changed);
    }
  }

  GM_INLINE u32 count_changes(u32 u, u32 v) const {
    CountChanges changed;
    apply(u, v, changed);
    return changed.count;
  }

  GM_INLINE bool before(const Step& a, const Step& b) const {
    return comes_before(graph, ranks, a, b);
  }

  GM_INLINE Step loss(u32 v) const {
    const Pick pick = run.matched(v);
    return {pick.rank, v, pick.partner};
  }

  // The edge that lost.to takes instead.
  GM_INLINE Step gain(const Step& lost) const {
    const Pick pick = run.second(lost.to);
    return pick.partner == kUnknown ? scan(lost.to, lost) : Step{pick.rank, lost.to, pick.partner};
  }

  // v's lowest edge after `now` whose other end was still free in the old run.
  GM_INLINE Step scan(u32 v, const Step& now) const {
    if constexpr (Run::kHasScan) {
      if (const Step found = run.scan(v, now); found.to != kUnknown) return found;
    }
    Step best{kNever, v, kNone};
    const u32 passed = now.from ^ now.to ^ v;  // `now` is at v, and would tie with itself
    for (u32 arc = graph.first_arc[v]; arc < graph.first_arc[v + 1]; ++arc) {
      const Step step{order.rank(graph, ranks, arc), v, graph.arc_head[arc]};
      const Step taken = loss(step.to);
      // One rarely taken branch; ties are settled behind it.
      if ((step.rank >= now.rank) & (step.rank <= best.rank) & (step.rank <= taken.rank) &
          (step.to != passed)) {
        if (before(now, step) && before(step, taken) && before(step, best)) best = step;
      }
    }
    return best;
  }

  // Whether an edge joins two freed fronts after `now` and before either steps elsewhere.
  // A rank needs no lookup, so the search for the edge comes last.
  GM_INLINE bool pair_up(const Step& now, const Step& a, const Step& b) const {
    const u64 joint_key = graph.key(a.from, b.from);
    const auto find = [&] { return graph.find_arc(a.from, joint_key); };
    const Step joint{graph.arc_level ? order.rank(graph, ranks, find()) : ranks(joint_key), a.from,
                     b.from};
    return (before(now, joint) & before(joint, a) & before(joint, b)) &&
           graph.arc_key[find()] == joint_key;
  }
};

}  // namespace gm
