// How a GPU lays out the baselines of a batch. The host compiles this too, to learn the sizes.
#pragma once

#include "kernels/repair/repair.h"

namespace gm {

// In one phase of one trial. A trial that needs more is left to the CPU.
struct RecordRoom {
  u32 paths;
  u32 watches;
};

// A PhaseRecord's arrays, while they are being written.
struct PhaseArrays {
  u64* time;
  FreeCount* free_counts;
  u32 *path_words, *first_use, *next_use;
  u32 *first_watch = nullptr, *next_source = nullptr;
  Watch* watches = nullptr;

  GM_INLINE PhaseArrays(Slab& slab, Kernel kernel, u32 vertices, u32 phase, const RecordRoom& room)
      : time(slab.take<u64>(vertices)),
        free_counts(slab.take<FreeCount>(vertices)),
        path_words(slab.take<u32>(u64(room.paths) * (2 * phase + 4))),
        first_use(slab.take<u32>(vertices)),
        next_use(slab.take<u32>(u64(room.paths) * (2 * phase + 2))) {
    if (kernel != kLayered) return;
    first_watch = slab.take<u32>(vertices);
    next_source = slab.take<u32>(vertices);
    watches = slab.take<Watch>(room.watches);
  }
};

// What one trial keeps for its repairs. Arrays that its algorithm has no use for are empty.
struct TrialRecord {
  PhaseRecord* phases;
  u32 *threshold_ranks, *threshold_mates;
  u32* degrees;
  u64* summaries;
  Slab rest;  // the PhaseArrays, in order

  GM_INLINE TrialRecord(Slab slab, const KernelSettings& settings, u32 vertices)
      : phases(slab.take<PhaseRecord>(settings.phases)),
        threshold_ranks(
            slab.take<u32>(settings.kernel == kThresholds ? settings.rounds * vertices : 0)),
        threshold_mates(
            slab.take<u32>(settings.kernel == kThresholds ? settings.rounds * vertices : 0)),
        degrees(slab.take<u32>(settings.kernel == kColoring ? vertices : 0)),
        summaries(slab.take<u64>(settings.kernel == kColoring ? vertices : 0)),
        rest(slab) {}

  // `rest` moves past this phase.
  GM_INLINE PhaseArrays take_phase(Kernel kernel, u32 vertices, u32 phase, const RecordRoom& room) {
    for (u32 earlier = 1; earlier < phase; ++earlier)
      PhaseArrays(rest, kernel, vertices, earlier, room);
    return {rest, kernel, vertices, phase, room};
  }

  // In units of 8 bytes.
  static GM_INLINE u64 size(const KernelSettings& settings, u32 vertices, const RecordRoom& room) {
    TrialRecord record({}, settings, vertices);
    if (settings.phases) record.take_phase(settings.kernel, vertices, settings.phases, room);
    return record.rest.used;
  }
};

// One block's scratch memory for a phase.
struct BlockSpace {
  static constexpr u32 kTieRoom = 48;  // for each thread that runs FindPaths
  static constexpr u32 kTieWords =
      (LayeredComponent::kFixedBytes + kTieRoom * LayeredComponent::kBytesPerNode) / 8;

  u64* lowest;                              // [vertex]
  Distances* distances[2];                  // [vertex]
  u32* live[2];                             // [path]
  u32* listed;                              // [vertex]
  u32 *survivors, *sources;                 // [path]
  u32 *claims, *lowest_source, *new_pairs;  // [vertex]
  u32 solvers;                              // the threads that run FindPaths
  u64* tie_words;                           // [solver][kTieWords]

  GM_INLINE BlockSpace(Slab& slab, Kernel kernel, u32 vertices, u32 paths)
      : lowest(slab.take<u64>(vertices)),
        distances{slab.take<Distances>(vertices), slab.take<Distances>(vertices)},
        live{slab.take<u32>(paths), slab.take<u32>(paths)},
        listed(slab.take<u32>(vertices)),
        survivors(slab.take<u32>(paths)),
        sources(slab.take<u32>(paths)),
        claims(slab.take<u32>(vertices)),
        lowest_source(slab.take<u32>(vertices)),
        new_pairs(slab.take<u32>(vertices)),
        solvers(kernel != kLayered    ? 0
                : vertices < 248 * 16 ? 8 + vertices / 16
                                      : 256),
        tie_words(slab.take<u64>(solvers * kTieWords)) {}

  static GM_INLINE u64 size(const KernelSettings& settings, u32 vertices, u32 paths) {
    Slab measure;
    BlockSpace(measure, settings.kernel, vertices, paths);
    return measure.used;
  }
};

// A batch's runs on the whole graph.
struct Baselines {
  u32* mates;  // [stage][trial][vertex]
  u64 stage_stride;
  u8* touched;  // [trial][touched_stride], cleared beforehand; null as in Baseline
  u64 touched_stride;
  DeletionKind kind;
  u32* is_left_over;  // [trial], for the CPU; cleared beforehand
  u64* records;       // [trial][record_size]
  u64 record_size;
  RecordRoom room;
  u32* sorted_heads;  // [arc], for coloring

  GM_INLINE Baseline of(const Graph& graph, u64 trial) const {
    u8* flags = touched ? touched + trial * touched_stride : nullptr;
    return {mates + trial * graph.vertices, flags, graph.vertices, stage_stride};
  }

  GM_INLINE Touched touched_in(const Graph& graph, u64 trial) const {
    return {of(graph, trial).touched, kind, &graph};
  }

  GM_INLINE TrialRecord record(const Graph& graph, const KernelSettings& settings,
                               u64 trial) const {
    return {{records + trial * record_size}, settings, graph.vertices};
  }

  GM_INLINE SortedGraph sorted(const Graph& graph, const TrialRecord& record) const {
    return {graph.first_arc, graph.vertex_key, record.degrees, sorted_heads, record.summaries};
  }
};

}  // namespace gm
