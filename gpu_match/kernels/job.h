// The setting of algorithms that one CPU thread runs from start to finish, on the graph or on the
// graph less one edge or vertex.
#pragma once

#include "kernels/deleted.h"
#include "kernels/scratch.h"
#include "kernels/settings.h"

namespace gm {

// The edges or vertices that had a part in a run. Deleting any other changes nothing.
struct Touched {
  u8* flags = nullptr;  // null if nobody asks
  DeletionKind kind = kNothing;
  const Graph* graph = nullptr;

  GM_INLINE void arc(u32 tail, u32 arc) const {
    if (!flags) return;
    if (kind == kEdges) return mark(graph->arc_edge[arc]);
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

  GM_INLINE Workspace(Slab& slab, u64 vertices, u64 path_words)
      : mate(slab.take<u32>(vertices)),
        lowest(slab.take<u64>(vertices)),
        words(slab.take<u32>(kWordsPerVertex * vertices)),
        stack(slab.take<u32>(kStackWords)),
        paths(slab.take<u32>(path_words)),
        path_words(path_words) {}

  // In units of 8 bytes.
  static GM_INLINE u64 size(u64 vertices, u64 path_words) {
    Slab measure;
    Workspace(measure, vertices, path_words);
    return measure.used;
  }
};

struct Job : Budget {
  const Graph& graph;
  const KernelSettings& settings;
  u64 trial;
  Ranks<u32> ranks;
  Deleted deleted;
  Touched touched;
  Workspace space;
  u32 phase = 0;

  GM_INLINE u32* column(u32 index) const { return space.words + u64(index) * graph.vertices; }
};

}  // namespace gm
