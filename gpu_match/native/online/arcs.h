// One vertex's arcs in a graph that changes. Their heads have an array of their own, so that
// looking for a neighbour reads four bytes an arc and tests several at a time.
#pragma once

#include <cstring>
#include <memory>

#include "native/buffer.h"

namespace gm {

struct OnlineArc {
  u32 head, twin;  // twin: where the reverse arc is among head's
  u64 place;       // in the greedy order: the weight class, then the rank
  double weight;
};

class OnlineArcs {
 public:
  u32 size() const { return size_; }
  u32* heads() const { return reinterpret_cast<u32*>(block_.get()); }
  OnlineArc& operator[](u32 i) const { return whole_arcs()[i]; }

  // The position of the arc to `head`, or kNone.
  u32 find(u32 head) const {
    using Group = int __attribute__((vector_size(4 * kGroup)));
    for (u32 first = 0; first < size_; first += kGroup) {
      Group some;
      std::memcpy(&some, heads() + first, sizeof some);
      const Group hits = (some == int(head)) & Group{1, 2, 4, 8};
      if (const u32 bits = hits[0] | hits[1] | hits[2] | hits[3]) return first + lowest_bit(bits);
    }
    return kNone;
  }

  void push(const OnlineArc& arc) {
    if (size_ == capacity_) grow();
    set(size_++, arc);
  }

  // The last arc takes its place.
  void remove(u32 i) {
    set(i, (*this)[--size_]);
    heads()[size_] = kNone;
  }

  void prefetch() const {
    for (u32 i = 0; i < size_ && i < 64; i += 16) fetch_ahead(heads() + i);
    fetch_ahead(heads() + size_);
    fetch_ahead(whole_arcs() + size_);
  }

 private:
  static constexpr u32 kGroup = 4;  // the capacity is a multiple, and spare heads are kNone

  OnlineArc* whole_arcs() const { return reinterpret_cast<OnlineArc*>(heads() + capacity_); }

  void set(u32 i, OnlineArc arc) {
    heads()[i] = arc.head;
    (*this)[i] = arc;
  }

  void grow() {
    OnlineArcs larger;
    larger.capacity_ = capacity_ ? 2 * capacity_ : kGroup;
    larger.block_.reset(new u8[(sizeof(u32) + sizeof(OnlineArc)) * larger.capacity_]);
    std::memset(larger.block_.get(), 0xFF, sizeof(u32) * larger.capacity_);
    for (u32 i = 0; i < size_; ++i) larger.set(larger.size_++, (*this)[i]);
    *this = std::move(larger);
  }

  std::unique_ptr<u8[]> block_;
  u32 size_ = 0, capacity_ = 0;
};

}  // namespace gm
