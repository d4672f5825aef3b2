// The setting of algorithms that one thread runs from start to finish, on the graph or on the graph
// less one edge or vertex. A CPU thread runs one such job at a time, and a GPU thousands.
#pragma once

#include "graph.h"
#include "rank.h"

namespace gm {

// The mate of a deleted vertex, which is neither free nor matched.
constexpr u32 kGone = kNone - 1;
GM_INLINE bool is_matched(u32 mate) { return mate < kGone; }

constexpr u32 kMostPhases = 64;  // as in limits.py

// These two lists are repeated in algorithms/base.py and backends/refusals.py.
enum Kind : u32 { kShortPaths, kLayered, kMaximum, kThresholds, kColoring };
enum Status : u32 { kDone, kNeedsRoom, kTooMuchWork };

struct Recipe {
  u32 kind;
  u32 phases;
  u64 stream;      // the seed and the algorithm's purpose, hashed
  u64 rounds;      // the most per phase; for kThresholds, the number of weight classes
  u64 retries;     // the paper's 1/delta
  u64 step_limit;  // per phase

  GM_INLINE bool starts_from_greedy() const { return kind <= kLayered; }
};

// An edge, a vertex (v is kNone), or nothing (u too).
struct Deleted {
  u32 u = kNone, v = kNone;
  u32 number = kNone;  // in the graph's list of edges or vertices

  GM_INLINE bool removes(u32 x, u32 y) const {
    return v == kNone ? x == u || y == u : y == cut_from(x);
  }

  // The neighbour that x has lost, if any.
  GM_INLINE u32 cut_from(u32 x) const { return x == u ? v : x == v ? u : kNone; }
};

// The edges or vertices that had a part in a run. Deleting any other changes nothing.
struct Touched {
  u8* flags = nullptr;  // null if nobody asks
  u32 ends = 0;

  GM_INLINE void arc(const Graph& graph, u32 tail, u32 arc) const {
    if (!flags) return;
    if (ends == 2) {
      flags[graph.arc_edge[arc]] = 1;
    } else {
      flags[tail] = flags[graph.arc_head[arc]] = 1;
    }
  }

  GM_INLINE void edge(const Graph& graph, u32 u, u32 v) const {
    if (flags) arc(graph, u, graph.find_arc(u, graph.key(u, v)));
  }
};

// One job's scratch arrays, cut from a single slab. Nothing in it needs initialising.
struct Workspace {
  u32* mate;    // [vertex]
  u64* lowest;  // [vertex]
  u32* words;   // [kWordsPerVertex][vertex], for each algorithm's own use
  u32* stack;   // [kStackWords]
  u32* paths;   // [path_words]
  u64 path_words;

  static constexpr u32 kWordsPerVertex = 7, kStackWords = 8 * (kMostPhases + 2);

  // The slab's size, in units of 8 bytes.
  static GM_INLINE u64 size(u64 vertices, u64 path_words) {
    return vertices + (vertices * (1 + kWordsPerVertex) + kStackWords + path_words + 1) / 2;
  }

  GM_INLINE Workspace(u64* slab, u64 vertices, u64 path_words)
      : mate(reinterpret_cast<u32*>(slab + vertices)),
        lowest(slab),
        words(mate + vertices),
        stack(words + kWordsPerVertex * vertices),
        paths(stack + kStackWords),
        path_words(path_words) {}
};

struct Job {
  const Graph& graph;
  const Recipe& recipe;
  u64 trial;
  Ranks<u32> ranks;
  Deleted deleted;
  Touched touched;
  Workspace space;
  const volatile u32* stop;  // may be null
  u64 steps = 0;             // in this phase
  u32 phase = 0;
  u32 status = kDone;

  GM_INLINE u32* column(u32 index) const { return space.words + u64(index) * graph.vertices; }

  // Whether the job may go on after this much more work.
  GM_INLINE bool spend(u64 more) {
    if ((steps += more) > recipe.step_limit || (stop && *stop)) status = kTooMuchWork;
    return status == kDone;
  }
};

// Calls changed(u, v) for each edge at v that is in one matching only, unless v is its higher end.
template <class Changes>
GM_INLINE void compare_at(u32 v, u32 old_mate, u32 new_mate, Changes& changed) {
  if (old_mate == new_mate) return;
  if (is_matched(old_mate) && v < old_mate) changed(v, old_mate);
  if (is_matched(new_mate) && v < new_mate) changed(v, new_mate);
}

// Applies a cascade to an array of mates. Its edges come in rank order, lost and gained by turns,
// so a vertex may gain its new edge before it loses the old one.
struct ToggleEdges {
  u32* mate;
  const u32* old_mate;

  GM_INLINE void operator()(u32 u, u32 v) {
    if (old_mate[u] != v) {
      mate[u] = v;
      mate[v] = u;
      return;
    }
    if (mate[u] == v) mate[u] = kNone;
    if (mate[v] == u) mate[v] = kNone;
  }
};

}  // namespace gm
