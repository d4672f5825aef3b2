// Hashes a list of edges with an edge in each lane. It is most of the work of a single matching.
#pragma once

#include "native/simd/block.h"
#include "native/simd/lanes.h"

namespace gm {
namespace {

// Lists the edges whose rank is below `limit`, and returns their number. It may write a whole
// vector past them.
u32 choose_lowest(const u32* ends, u32 count, const u64* mixed_key, const Ranks<u32>& ranks,
                  u32 limit, u32* chosen) {
  constexpr u32 kBatch = 256;
  typedef u64 Keys __attribute__((vector_size(sizeof(Vector)), may_alias));
  const Ranks<Vector> hash{broadcast(ranks.salt), broadcast(ranks.factor), ranks.finisher};
  alignas(Vector) u64 keys[kBatch] = {};
  u32 kept = 0;
  for (u32 first = 0; first < count; first += kBatch, ends += 2 * kBatch) {
    const u32 size = count - first < kBatch ? count - first : kBatch;
    for (u32 i = 0; i < size; ++i) {
      u64 sum = mixed_key[ends[2 * i]] + mixed_key[ends[2 * i + 1]];
      asm("" : "+r"(sum));                    // or compilers would gather, which is slower
      keys[i] = kLanes > 4 ? sum : mix(sum);  // narrow units multiply 64 bits slowly
    }
    for (u32 i = 0; kLanes > 4 && i < size; i += kLanes / 2) {
      Keys& some = *reinterpret_cast<Keys*>(keys + i);
      some = mix_each(some);
    }
    for (u32 i = 0; i < size; i += kLanes) {
      const Halves key = load_halves(keys + i);
      const Mask present = less(lane_numbers() + i, broadcast(size));
      const Bits lanes = to_bits(less(hash(key.low, key.high), broadcast(limit), present));
      compress(chosen + kept, lane_numbers() + (first + i), lanes);
      kept += __builtin_popcount(lanes);
    }
  }
  return kept;
}

}  // namespace
}  // namespace gm
