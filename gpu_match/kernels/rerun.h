// The setting of algorithms that one CPU thread runs from start to finish, on the graph or on the
// graph less one edge or vertex.
#pragma once

#include "deleted.h"
#include "scratch.h"

namespace gm {

constexpr u32 kMostPhases = 64;  // as in limits.py

// As in algorithms/base.py.
enum Kind : u32 { kShortPaths, kLayered, kMaximum, kThresholds, kColoring };

struct Recipe {
  u32 kind;
  u32 phases;
  u64 stream;      // the seed and the algorithm's purpose, hashed
  u64 rounds;      // the most per phase; for kThresholds, the number of weight classes
  u64 retries;     // the paper's 1/delta
  u64 step_limit;  // per phase

  GM_INLINE bool starts_from_greedy() const { return kind <= kLayered; }
  // Under coloring, any deletion moves its ends' neighbours into other forests.
  GM_INLINE bool marks_its_parts() const { return kind != kColoring; }
};

// The edges or vertices that had a part in a run. Deleting any other changes nothing.
struct Touched {
  u8* flags = nullptr;  // null if nobody asks
  u32 ends = 0;
  const Graph* graph = nullptr;

  GM_INLINE void arc(u32 tail, u32 arc) const {
    if (!flags) return;
    if (ends == 2) return mark(graph->arc_edge[arc]);
    mark(tail);
    mark(graph->arc_head[arc]);
  }

  // On a GPU, threads share the flags, which fill whole words.
  GM_INLINE void mark(u32 number) const {
#ifdef __CUDACC__
    atomicOr(reinterpret_cast<u32*>(flags) + number / 4, 1u << number % 4 * 8);
#else
    flags[number] = 1;
#endif
  }

  GM_INLINE void edge(u32 u, u32 v) const {
    if (flags) arc(u, graph->find_arc(u, graph->key(u, v)));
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

  static constexpr u32 kWordsPerVertex = 7, kStackWords = 4 * (kMostPhases + 2);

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

struct Job : Budget {
  const Graph& graph;
  const Recipe& recipe;
  u64 trial;
  Ranks<u32> ranks;
  Deleted deleted;
  Touched touched;
  Workspace space;
  u32 phase = 0;

  GM_INLINE u32* column(u32 index) const { return space.words + u64(index) * graph.vertices; }
};

}  // namespace gm
