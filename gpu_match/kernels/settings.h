// Which kernel runs an algorithm, and how. algorithms/base.py fills this in.
#pragma once

#include "kernels/portable.h"

namespace gm {

constexpr u32 kMostPhases = 64;  // as in limits.py

enum Kernel : u32 { kShortPaths, kLayered, kMaximum, kThresholds, kColoring, kMaximumWeight };

#ifndef __CUDACC__
// In the same order. An algorithm finds its kernel by its own name.
constexpr const char* kKernelNames[] = {"short-paths",       "layered",  "maximum",
                                        "weight-thresholds", "coloring", "maximum-weight"};
#endif

struct KernelSettings {
  Kernel kernel;
  u32 phases;
  u64 stream;      // the seed and the algorithm's purpose, hashed
  u64 rounds;      // the most per phase; for kThresholds, the number of weight classes
  u64 retries;     // the paper's 1/delta
  u64 step_limit;  // per phase

  GM_INLINE bool starts_from_greedy() const { return kernel == kShortPaths || kernel == kLayered; }
  GM_INLINE bool has_repair() const {
    return starts_from_greedy() || kernel == kThresholds || kernel == kColoring;
  }
  // Under coloring, any deletion moves its ends' neighbours into other forests.
  GM_INLINE bool marks_its_parts() const { return kernel != kColoring; }
};

}  // namespace gm
