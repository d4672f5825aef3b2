// Holds each access to its allocation and its alignment, and notices data races.
#pragma once

#include <algorithm>
#include <array>
#include <memory>
#include <unordered_map>

#include "machine.h"

enum Access { kRead, kWrite, kAtomic };

// Blocks run one after another, and an epoch is the time between two of a block's barriers.
struct Accessor {
  u32 block, epoch, thread;
};

class RaceDetector {
 public:
  // A race is two threads at one address with no barrier between, one writing, not both atomic.
  void note(u64 address, Access access, const Accessor& now) {
    std::array<History, 3>& histories = at(address);
    for (const Access earlier : {kRead, kWrite, kAtomic}) {
      const bool conflicts = earlier != access || access == kWrite;
      if (conflicts && histories[earlier].is_unordered_with(now)) {
        const char* names[] = {"read", "write", "atomic"};
        throw Fault{std::string("data race between this ") + names[access] +
                    " and another thread's " + names[earlier]};
      }
    }
    histories[access].add(now);
  }

  void clear() {
    pages_.clear();
    page_ = nullptr;
  }

 private:
  struct History {
    Accessor latest;
    bool happened, in_other_blocks, by_other_threads;  // the last: in the latest's epoch

    bool is_unordered_with(const Accessor& now) const {
      if (!happened) return false;
      if (in_other_blocks || latest.block != now.block) return true;
      return latest.epoch == now.epoch && (by_other_threads || latest.thread != now.thread);
    }

    void add(const Accessor& now) {
      const bool same_block = latest.block == now.block;
      in_other_blocks |= happened && !same_block;
      by_other_threads = happened && same_block && latest.epoch == now.epoch &&
                         (by_other_threads || latest.thread != now.thread);
      latest = now;
      happened = true;
    }
  };

  static constexpr u64 kPage = 32;
  using Page = std::array<std::array<History, 3>, kPage>;

  std::array<History, 3>& at(u64 address) {
    if (!page_ || page_number_ != address / kPage) page_ = &pages_[page_number_ = address / kPage];
    return (*page_)[address % kPage];
  }

  std::unordered_map<u64, Page> pages_;
  Page* page_ = nullptr;
  u64 page_number_ = 0;
};

class MemoryChecks {
 public:
  MemoryChecks(const Launch& launch, const u8* shared) : launch_(launch), shared_(u64(shared)) {}

  void start_block() { shared_races_.clear(); }

  // Returns whether the address is in global memory. `frame` is the thread's own.
  bool check(u64 address, u32 bytes, u32 alignment, Access access, const Accessor& who, u64 frame) {
    const auto within = [&](u64 start, u64 size) {
      return address >= start && size >= bytes && address - start <= size - bytes;
    };
    if (address % alignment) throw Fault{"misaligned address"};
    if (within(frame, launch_.frame_bytes)) return false;
    if (access == kRead && within(u64(launch_.parameters), launch_.parameter_bytes)) return false;
    if (within(shared_, launch_.shared_bytes)) {
      note(shared_races_, address, bytes, 4, access, who);
      return false;
    }
    if (!latest_ || !within(latest_->start, latest_->size)) {
      const Allocation* after = std::upper_bound(
          launch_.allocations, launch_.allocations + launch_.allocation_count, address,
          [](u64 wanted, const Allocation& other) { return wanted < other.start; });
      latest_ = after == launch_.allocations ? nullptr : after - 1;
      if (!latest_ || !within(latest_->start, latest_->size)) throw Fault{"address out of bounds"};
    }
    note(latest_->grain == 1 ? byte_races_ : word_races_, address, bytes, latest_->grain, access, who);
    return true;
  }

 private:
  void note(RaceDetector& races, u64 address, u32 bytes, u64 grain, Access access,
            const Accessor& who) const {
    for (u64 at = address; launch_.checks_races && at < address + bytes; at += grain) {
      races.note(grain == 1 ? at : at / 4, access, who);
    }
  }

  const Launch& launch_;
  const u64 shared_;
  const Allocation* latest_ = nullptr;
  RaceDetector shared_races_, byte_races_, word_races_;
};
