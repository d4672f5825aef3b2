// Finds a vertex's number from its 64-bit key: open addressing, with linear probing.
#pragma once

#include <utility>

#include "kernels/rank.h"
#include "native/buffer.h"

namespace gm {

class KeyIndex {
 public:
  // The key's number, or kNone.
  u32 find(u64 key) const { return slots_[probe(key)].number; }
  void prefetch(u64 key) const { fetch_ahead(&slots_[home(key)]); }

  // Makes room for this many more keys, so that what is prefetched for them stays in place.
  void reserve(u64 more) {
    while (2 * (size_ + more) > slots_.size()) grow();
  }

  // The key's number, which becomes `number` if the key is new.
  u32 find_or_add(u64 key, u32 number) {
    reserve(1);
    Slot& slot = slots_[probe(key)];
    if (slot.number == kNone) {
      slot = {key, number};
      ++size_;
    }
    return slot.number;
  }

  // The key must be there.
  void remove(u64 key) {
    u64 at = probe(key);
    slots_[at] = {};
    --size_;
    // Keys behind the gap may have probed past it, so they are put in again.
    for (at = next(at); slots_[at].number != kNone; at = next(at)) {
      const Slot moved = std::exchange(slots_[at], {});
      slots_[probe(moved.key)] = moved;
    }
  }

 private:
  struct Slot {
    u64 key = 0;
    u32 number = kNone;
  };

  // The top bits of a hash, so that doubling the table keeps the keys in order.
  u64 home(u64 key) const { return mix(key) >> shift_; }
  u64 next(u64 at) const { return (at + 1) & (slots_.size() - 1); }

  u64 probe(u64 key) const {
    u64 at = home(key);
    while (slots_[at].number != kNone && slots_[at].key != key) at = next(at);
    return at;
  }

  void grow() {
    LargeVector<Slot> old(2 * slots_.size());
    old.swap(slots_);
    --shift_;
    for (const Slot& slot : old) {
      if (slot.number != kNone) slots_[probe(slot.key)] = slot;
    }
  }

  static constexpr u32 kFirstBits = 4;
  LargeVector<Slot> slots_ = LargeVector<Slot>(1 << kFirstBits);
  u32 shift_ = 64 - kFirstBits;
  u64 size_ = 0;
};

}  // namespace gm
