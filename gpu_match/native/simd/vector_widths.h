// Which builds of block.cpp this processor can run.
#pragma once

#include <algorithm>
#include <stdexcept>
#include <vector>

#include "native/simd/block.h"

namespace gm {

// The widths that this processor runs, widest first.
inline std::vector<u32> vector_widths() {
  std::vector<u32> widths;
#ifdef __x86_64__
  const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2");
  if (avx2 && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw") &&
      __builtin_cpu_supports("avx512dq")) {
    widths.push_back(16);
  }
  if (avx2) widths.push_back(8);
#endif
  widths.push_back(4);
  return widths;
}

inline const BlockKernels& kernels_for(u32 lanes) {
  const std::vector<u32> widths = vector_widths();
  if (std::find(widths.begin(), widths.end(), lanes) == widths.end()) {
    throw std::invalid_argument("this processor has no such vector width");
  }
#ifdef __x86_64__
  if (lanes == 16) return kKernels16;
  if (lanes == 8) return kKernels8;
#endif
  return kKernels4;
}

}  // namespace gm
