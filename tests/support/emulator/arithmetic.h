// PTX's integer instructions. A register's upper bits mean nothing: each source is cut to the
// instruction's type when it is read, so results need not be.
#pragma once

#include <algorithm>

#include "machine.h"

struct Type {
  u32 bits;
  bool is_signed;

  u64 operator()(u64 x) const {
    const u32 unused = 64 - bits;
    return is_signed ? u64(i64(x << unused) >> unused) : x << unused >> unused;
  }
  bool less(u64 a, u64 b) const {
    return is_signed ? i64((*this)(a)) < i64((*this)(b)) : (*this)(a) < (*this)(b);
  }
};

inline u64 low_bits(u64 count) { return count >= 64 ? ~0ull : (1ull << count) - 1; }

// Calls each_lane(function of the four sources).
template <class EachLane>
void compute(const Instruction& op, EachLane each_lane) {
  const Type t{op.bits, op.is_signed != 0};
#define RESULT(name, value) \
  case Code::name:          \
    return each_lane([=](u64 a, u64 b, u64 c, u64 d) -> u64 { return value; })
  const auto divisor = [=](u64 b) {
    if (t(b) == 0) throw Fault{"division by zero"};
    return t(b);
  };
  const auto holds = [=, mode = Compare(op.mode)](u64 a, u64 b) {
    const bool less = t.less(a, b), equal = t(a) == t(b);
    const bool outcomes[] = {equal, !equal, less, less || equal, !less && !equal, !less};
    return outcomes[u8(mode)];
  };
  const auto reversed = [=](u64 a) {
    u64 result = 0;
    for (u32 bit = 0; bit < t.bits; ++bit) result = result << 1 | (a >> bit & 1);
    return result;
  };
  const auto permuted = [](u64 bytes, u64 selectors) {
    u64 result = 0;
    for (u32 i = 0; i < 4; ++i) {
      const u32 selector = selectors >> 4 * i & 15, byte = bytes >> 8 * (selector & 7) & 255;
      result |= u64(selector & 8 ? byte / 128 * 255 : byte) << 8 * i;
    }
    return result;
  };
  const auto leading_zeros = [=](u64 a) { return t(a) ? __builtin_clzll(t(a)) - (64 - t.bits) : t.bits; };
  switch (op.code) {
    RESULT(mov, t(a));
    RESULT(add, a + b);
    RESULT(sub, a - b);
    RESULT(mul, t(a) * t(b));
    RESULT(mul_hi, t.is_signed ? u64(__int128(i64(t(a))) * i64(t(b)) >> t.bits)
                               : u64((unsigned __int128)t(a) * t(b) >> t.bits));
    RESULT(mad, t(a) * t(b) + c);
    RESULT(div, t.is_signed ? u64(i64(t(a)) / i64(divisor(b))) : t(a) / divisor(b));
    RESULT(rem, t.is_signed ? u64(i64(t(a)) % i64(divisor(b))) : t(a) % divisor(b));
    RESULT(min, t.less(a, b) ? a : b);
    RESULT(max, t.less(a, b) ? b : a);
    RESULT(neg, -a);
    RESULT(bit_not, ~a);
    RESULT(bit_and, a & b);
    RESULT(bit_or, a | b);
    RESULT(bit_xor, a ^ b);
    RESULT(shl, u32(b) >= t.bits ? 0 : a << u32(b));
    RESULT(shr, t.is_signed        ? u64(i64(t(a)) >> std::min(u32(b), 63u))
                : u32(b) >= t.bits ? 0
                                   : t(a) >> u32(b));
    RESULT(shf_l, (b << 32 | u32(a)) << c % 32 >> 32);
    RESULT(shf_r, (b << 32 | u32(a)) >> c % 32);
    RESULT(bfe, u8(b) >= t.bits ? 0 : t(a) >> u8(b) & low_bits(u8(c)));
    RESULT(bfi, u8(c) >= t.bits ? b : b ^ ((b ^ a << u8(c)) & low_bits(u8(d)) << u8(c)));
    RESULT(popc, __builtin_popcountll(t(a)));
    RESULT(clz, leading_zeros(a));
    RESULT(brev, reversed(a));
    RESULT(bfind, t(a) ? leading_zeros(a) : ~0ull);  // only with .shiftamt
    RESULT(prmt, permuted(b << 32 | u32(a), c));
    RESULT(setp, holds(a, b));
    RESULT(selp, c & 1 ? a : b);
    RESULT(pack, b << t.bits | t(a));
    default:
      throw Fault{"no such instruction"};
  }
#undef RESULT
}
