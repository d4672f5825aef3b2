// Numbers the distinct labels of a text column, in order of first appearance.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <string_view>

#include "native/graph/key_index.h"

namespace gm {

constexpr u64 kTopBit = 1ull << 63;

// Equals cpu_reference.ranks.vertex_key on the label's UTF-8 bytes.
inline u64 vertex_key(std::string_view label) {
  const bool starts_as_decimal =
      label == "0" || (!label.empty() && label[0] >= '1' && label[0] <= '9');
  if (starts_as_decimal && label.size() <= 19) {
    u64 value = 0;
    bool decimal = true;
    for (const char c : label) {
      decimal &= c >= '0' && c <= '9';
      value = value * 10 + u8(c - '0');
    }
    if (decimal && value < kTopBit) return value;
  }
  u64 state = mix(label.size());
  size_t start = 0;
  u64 word = 0;
  for (; start + 8 <= label.size(); start += 8) {
    std::memcpy(&word, label.data() + start, 8);  // little-endian, as all the targets are
    state = mix(state ^ word);
  }
  if (start < label.size()) {
    word = 0;
    for (size_t i = label.size(); i-- > start;) word = word << 8 | u8(label[i]);
    state = mix(state ^ word);
  }
  return state | kTopBit;
}

class LabelTable {
 public:
  LargeVector<u64> keys;
  // Label i is text[offsets[i]..offsets[i + 1]), which is empty for a decimal: its key says it all.
  LargeVector<int64_t> offsets{0};
  LargeVector<char> text;

  // Returns `count`, or else the position of a label whose key another label already has.
  u64 add(const int64_t* starts, const char* characters, u64 count, u32* numbers) {
    // Each pass prefetches for the next, so that a batch's cache misses overlap.
    constexpr u64 kBatch = 64;
    const auto label = [&](u64 i) {
      return std::string_view(characters + starts[i], starts[i + 1] - starts[i]);
    };
    for (u64 begin = 0; begin < count; begin += kBatch) {
      const u64 end = std::min(begin + kBatch, count);
      index_.reserve(kBatch);
      u64 batch_keys[kBatch];
      for (u64 i = begin; i < end; ++i) {
        index_.prefetch(batch_keys[i - begin] = vertex_key(label(i)));
      }
      for (u64 i = begin; i < end; ++i) {
        numbers[i] = number(batch_keys[i - begin], label(i));
        if (batch_keys[i - begin] & kTopBit) __builtin_prefetch(&offsets[numbers[i]]);
      }
      for (u64 i = begin; i < end; ++i) {
        if (batch_keys[i - begin] & kTopBit) __builtin_prefetch(text.data() + offsets[numbers[i]]);
      }
      for (u64 i = begin; i < end; ++i) {
        if ((batch_keys[i - begin] & kTopBit) && stored(numbers[i]) != label(i)) return i;
      }
    }
    return count;
  }

 private:
  u32 number(u64 key, std::string_view label) {
    const u32 number = index_.find_or_add(key, keys.size());
    if (number == keys.size()) {
      keys.push_back(key);
      if (key & kTopBit) text.insert(text.end(), label.begin(), label.end());
      offsets.push_back(text.size());
    }
    return number;
  }

  std::string_view stored(u32 number) const {
    return {text.data() + offsets[number], size_t(offsets[number + 1] - offsets[number])};
  }

  KeyIndex index_;
};

}  // namespace gm
