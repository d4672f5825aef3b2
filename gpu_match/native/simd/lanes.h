// The vector operations that block.cpp needs, for AVX-512, AVX2 and any 128-bit unit (SSE2, NEON).
// Everything has internal linkage, because each width defines the same names.
#pragma once

#if GM_LANES > 4 || defined(__SSE2__)
#include <immintrin.h>
#endif

#include "kernels/portable.h"

namespace gm {
namespace {

constexpr u32 kLanes = GM_LANES;
typedef u32 Vector __attribute__((vector_size(4 * kLanes)));
typedef u32 Quad __attribute__((vector_size(16), aligned(4), may_alias));
typedef u32 Word __attribute__((may_alias));
using Bits = u32;  // one bit per lane; a Mask is the same in the form that the hardware prefers

GM_INLINE Vector broadcast(u32 x) { return Vector{} + x; }
GM_INLINE Vector& row(u32* table, u64 index) { return reinterpret_cast<Vector*>(table)[index]; }

GM_INLINE Vector minimum(Vector a, Vector b) { return a < b ? a : b; }

// A plain load. By way of a scalar register it would take two more vector instructions.
GM_INLINE Vector broadcast_from(const Word* word) {
#if GM_LANES == 8
  return Vector(_mm256_broadcast_ss(reinterpret_cast<const float*>(word)));
#else
  return broadcast(*word);
#endif
}

GM_INLINE Vector lane_numbers() {
  Vector numbers{};
  for (u32 lane = 0; lane < kLanes; ++lane) numbers[lane] = lane;
  return numbers;
}

#if GM_LANES == 16

using Mask = __mmask16;
GM_INLINE Mask to_mask(Bits bits) { return Mask(bits); }
GM_INLINE Bits to_bits(Mask mask) { return mask; }
GM_INLINE Mask less(Vector a, Vector b, Mask where = 0xFFFF) {
  return _mm512_mask_cmplt_epu32_mask(where, __m512i(a), __m512i(b));
}
GM_INLINE Mask at_most(Vector a, Vector b, Mask where) {
  return _mm512_mask_cmple_epu32_mask(where, __m512i(a), __m512i(b));
}
GM_INLINE Mask differ(Vector a, Vector b) {
  return _mm512_cmpneq_epu32_mask(__m512i(a), __m512i(b));
}
GM_INLINE Mask equal(Vector a, Vector b) { return _mm512_cmpeq_epu32_mask(__m512i(a), __m512i(b)); }
GM_INLINE Vector select(Mask mask, Vector yes, Vector no) {
  return Vector(_mm512_mask_mov_epi32(__m512i(no), mask, __m512i(yes)));
}
GM_INLINE Vector never_where(Mask mask, Vector ranks) { return select(mask, ~Vector{}, ranks); }
GM_INLINE Vector gather(const u32* table, Vector index, Mask where, Vector otherwise) {
  return Vector(_mm512_mask_i32gather_epi32(__m512i(otherwise), where, __m512i(index), table, 4));
}
// Packs the chosen lanes at `out`, and may write a whole vector to do so.
GM_INLINE void compress(u32* out, Vector values, Bits chosen) {
  _mm512_storeu_si512(out, _mm512_maskz_compress_epi32(Mask(chosen), __m512i(values)));
}

#else

using Mask = Vector;
GM_INLINE Mask at_most(Vector a, Vector b, Mask where) { return Mask(a <= b) & where; }
GM_INLINE Mask differ(Vector a, Vector b) { return Mask(a != b); }
GM_INLINE Mask equal(Vector a, Vector b) { return Mask(a == b); }
GM_INLINE Mask less(Vector a, Vector b, Mask where = ~Mask{}) { return Mask(a < b) & where; }
GM_INLINE Vector never_where(Mask mask, Vector ranks) { return ranks | mask; }
GM_INLINE Mask to_mask(Bits bits) {
  const Vector lane_bit = broadcast(1) << lane_numbers();
  return equal(lane_bit & bits, lane_bit);
}

// For each set of lanes, their numbers packed into bytes.
struct Packings {
  u64 of[1 << kLanes] = {};
  constexpr Packings() {
    for (u32 chosen = 0; chosen < 1 << kLanes; ++chosen) {
      for (u32 lane = kLanes; lane--;) {
        if (chosen >> lane & 1) of[chosen] = of[chosen] << 8 | lane;
      }
    }
  }
};
constexpr Packings kPackings;

#if GM_LANES == 8
GM_INLINE Vector select(Mask mask, Vector yes, Vector no) {
  return Vector(_mm256_blendv_ps(__m256(no), __m256(yes), __m256(mask)));
}
GM_INLINE Bits to_bits(Mask mask) { return _mm256_movemask_ps(__m256(mask)); }
GM_INLINE Vector gather(const u32* table, Vector index, Mask where, Vector otherwise) {
  return Vector(_mm256_mask_i32gather_epi32(__m256i(otherwise), reinterpret_cast<const int*>(table),
                                            __m256i(index), __m256i(where), 4));
}
GM_INLINE void compress(u32* out, Vector values, Bits chosen) {
  const __m256i lanes = _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(kPackings.of[chosen]));
  _mm256_storeu_si256(reinterpret_cast<__m256i*>(out),
                      _mm256_permutevar8x32_epi32(__m256i(values), lanes));
}
#else
GM_INLINE Vector select(Mask mask, Vector yes, Vector no) { return (yes & mask) | (no & ~mask); }
GM_INLINE Bits to_bits(Mask mask) {
#ifdef __SSE2__
  return _mm_movemask_ps(__m128(mask));
#else
  const Vector bits = mask & Vector{1, 2, 4, 8};
  return bits[0] + bits[1] + bits[2] + bits[3];
#endif
}
GM_INLINE Vector gather(const u32* table, Vector index, Mask where, Vector otherwise) {
  index &= where;
  const Vector found{table[index[0]], table[index[1]], table[index[2]], table[index[3]]};
  return select(where, found, otherwise);
}
GM_INLINE void compress(u32* out, Vector values, Bits chosen) {
  for (u32 i = 0; i < kLanes; ++i) out[i] = values[kPackings.of[chosen] >> 8 * i & 3];
}
#endif

#endif

// A running minimum, and what came with it. Of equal ranks, the first stays.
GM_INLINE void keep_lower(Vector& lowest, Vector& partner, Vector rank, Vector head) {
  const Vector lower = minimum(lowest, rank);
  partner = select(equal(lower, lowest), partner, head);
  lowest = lower;
}

GM_INLINE Vector load(const u32* words) {
  Vector vector;
  __builtin_memcpy(&vector, words, sizeof vector);
  return vector;
}

struct Halves {
  Vector low, high;
};

GM_INLINE Halves load_halves(const u64* keys) {
  const u32* words = reinterpret_cast<const u32*>(keys);
  const Vector first = load(words), second = load(words + kLanes);
#if GM_LANES == 16
  const auto every_other = [&](u32 start) {
    const __m512i places = __m512i(lane_numbers() * 2 + start);
    return Vector(_mm512_permutex2var_epi32(__m512i(first), places, __m512i(second)));
  };
  return {every_other(0), every_other(1)};
#elif GM_LANES == 8
  const auto in_order = [](__m256 quads) {
    return Vector(_mm256_permute4x64_epi64(__m256i(quads), 0b11'01'10'00));
  };
  return {in_order(_mm256_shuffle_ps(__m256(first), __m256(second), 0b10'00'10'00)),
          in_order(_mm256_shuffle_ps(__m256(first), __m256(second), 0b11'01'11'01))};
#else
  return {Vector{first[0], first[2], second[0], second[2]},
          Vector{first[1], first[3], second[1], second[3]}};
#endif
}

GM_INLINE u32 lowest_lane(const Vector& values) {
  const Quad* quads = reinterpret_cast<const Quad*>(&values);
  Quad lowest = quads[0];
  const auto lower = [&](Quad other) { lowest = other < lowest ? other : lowest; };
  for (u32 q = 1; q < kLanes / 4; ++q) lower(quads[q]);
  lower(Quad{lowest[2], lowest[3], lowest[0], lowest[1]});
  lower(Quad{lowest[1], lowest[0], lowest[3], lowest[2]});
  return lowest[0];
}

// Writes in[0..4)[lane] to the four words at out + lane * stride, for the first `lanes` lanes.
GM_INLINE void transpose(const Vector (&in)[4], u32* out, u64 stride, u32 lanes) {
  const Quad* quads = reinterpret_cast<const Quad*>(in);
  constexpr u32 kQuads = kLanes / 4;
  for (u32 q = 0; q < kQuads; ++q) {
    const Quad a = quads[q], b = quads[kQuads + q];
    const Quad c = quads[2 * kQuads + q], d = quads[3 * kQuads + q];
    const Quad ab_low{a[0], b[0], a[1], b[1]}, ab_high{a[2], b[2], a[3], b[3]};
    const Quad cd_low{c[0], d[0], c[1], d[1]}, cd_high{c[2], d[2], c[3], d[3]};
    const Quad lane[4] = {{ab_low[0], ab_low[1], cd_low[0], cd_low[1]},
                          {ab_low[2], ab_low[3], cd_low[2], cd_low[3]},
                          {ab_high[0], ab_high[1], cd_high[0], cd_high[1]},
                          {ab_high[2], ab_high[3], cd_high[2], cd_high[3]}};
    for (u32 i = 0; i < 4; ++i) {
      if (4 * q + i < lanes) *reinterpret_cast<Quad*>(out + (4 * q + i) * stride) = lane[i];
    }
  }
}

}  // namespace
}  // namespace gm
