// Sums of floats that are exact, and so the same in any order and on any processor. A weight is cut
// into 32-bit digits at fixed binary places, and each place is summed as an integer.
#pragma once

#include "kernels/portable.h"

namespace gm {

// As trials/weight_digits.py makes it.
struct Weights {
  const u64* bits;      // [edge], of a finite double; null if nobody asks
  u32 lowest_exponent;  // among those that are not zero, biased as it is stored
  u32 places;

  // Calls add(place, digit). A negative weight has negative digits, in two's complement.
  template <class Add>
  GM_INLINE void cut(u32 edge, Add add) const {
    const u64 word = bits[edge], implied = 1ull << 52;
    const u32 exponent = word >> 52 & 0x7FF;
    const u64 mantissa = (word & (implied - 1)) | (exponent ? implied : 0);
    if (mantissa == 0) return;
    const u32 shift = (exponent ? exponent : 1) - lowest_exponent, place = shift / 32;
    const u64 above = mantissa >> (32 - shift % 32), sign = word >> 63 ? ~0ull : 1;
    add(place, sign * u32(mantissa << shift % 32));
    add(place + 1, sign * u32(above));
    add(place + 2, sign * (above >> 32));
  }
};

}  // namespace gm
