// What lets one header serve NVRTC and the host compiler. Kernel headers use no standard library,
// no allocation and no recursion.
#pragma once

// Forced inlining also keeps the linker from sharing an AVX-512 copy with the baseline build.
#ifdef __CUDACC__
#define GM_INLINE __device__ __forceinline__
#else
#define GM_INLINE inline __attribute__((always_inline))
#endif

namespace gm {

using u8 = unsigned char;
using u32 = unsigned int;
using u64 = unsigned long long;

// No vertex or edge. It reads as -1 in a NumPy int32 array.
constexpr u32 kNone = 0xFFFFFFFFu;

}  // namespace gm
