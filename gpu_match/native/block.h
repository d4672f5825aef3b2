// The interface between the Python module and the per-width builds of block.cpp.
// A block is a run of consecutive trials that fills up to kBlockVectors SIMD registers.
#pragma once

#include "cascade.h"
#include "tally.h"

namespace gm {

constexpr u32 kBlockVectors = 4;

// A set of a block's trials. Each vector has 16 bits of it, whatever its number of lanes.
using TrialBits = u64;

struct EdgeState {
  TrialBits picked;  // by the end that was visited last
  TrialBits matched;
};

struct ActiveVertex {
  u32 vertex;
  u32 live_arcs;
};

struct Choices {
  Pick matched, second;
};

// One thread's memory. Nothing in it needs initialising.
struct Scratch {
  // For the rounds, all trials of a block at once.
  TrialBits* undecided;   // [vertex]
  EdgeState* edges;       // [edge]
  ActiveVertex* active;   // [vertex]
  u32* live_arcs;         // [arc]
  TrialBits* arc_trials;  // [largest degree]
  // For the cascades, one vector of trials at a time.
  u32* rank;         // [vertex][lane], at which the vertex was matched
  u32* mate;         // [vertex][lane]
  Choices* choices;  // [lane][lane_stride], for sweeps
  u64 lane_stride;
};

struct Block {
  Graph graph;
  Orders orders;
  Scratch scratch;
  const u32* stop;  // set by another thread to abandon the work
  u64 first_trial;
  u32 trials;

  GM_INLINE bool stopped() const { return __atomic_load_n(stop, __ATOMIC_RELAXED) != 0; }
};

// `match` comes first. If the block was not stopped, the others then read its result.
struct BlockKernels {
  void (*match)(const Block&);
  void (*copy_mates)(const Block&, u32* rows);
  // These two take one vector's trials as their Block, and `vector` says which of the block's.
  void (*unpack)(const Block&, u32 vector);
  void (*tally)(const Block&, const Deletions&, const Tally&);
};

extern const BlockKernels kKernels4, kKernels8, kKernels16;

}  // namespace gm
