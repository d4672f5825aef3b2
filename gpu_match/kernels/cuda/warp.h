// What a warp's threads do together. Every one of them must make these calls, and at the same time.
#pragma once

#include "kernels/cascade.h"
#include "kernels/cuda/launch.h"

namespace gm {

GM_INLINE u32 own_lane() { return threadIdx.x; }
GM_INLINE u32 lanes_where(bool holds) { return __ballot_sync(~0u, holds); }
GM_INLINE u32 from_lane(u32 lane, u32 value) { return __shfl_sync(~0u, value, lane); }

GM_INLINE u32 lowest_of_warp(u32 value) {
  for (u32 distance = kWarp / 2; distance > 0; distance /= 2) {
    const u32 other = __shfl_xor_sync(~0u, value, distance);
    value = other < value ? other : value;
  }
  return value;
}

// The lanes among `lanes` that have the same key as this one, or none if it is not among them.
GM_INLINE u32 lanes_alike(u32 lanes, u32 key) {
  const bool takes_part = lanes >> own_lane() & 1;
  u32 alike = 0;
  while (lanes) {
    const bool is_same = (from_lane(lowest_bit(lanes), key) == key) & takes_part;
    const u32 group = lanes_where(is_same);
    alike = is_same ? group : alike;
    lanes &= ~group;
  }
  return alike;
}

}  // namespace gm
