// Aligned scratch memory. Access is random, so large buffers ask for huge pages.
#pragma once

#include <cstdlib>
#include <memory>
#include <new>
#include <vector>

#ifdef __linux__
#include <sys/mman.h>
#endif

#include "kernels/portable.h"

namespace gm {

inline void* allocate_scratch(u64 bytes) {
  constexpr u64 kHugePage = 2 << 20, kCacheLine = 64;
  const u64 alignment = bytes >= kHugePage / 2 ? kHugePage : kCacheLine;
#ifndef __SANITIZE_ADDRESS__  // padding would hide an overrun
  bytes = (bytes / alignment + 1) * alignment;
#endif
  void* memory;
  if (posix_memalign(&memory, alignment, bytes)) throw std::bad_alloc();
#ifdef __linux__
  if (alignment == kHugePage) madvise(memory, bytes, MADV_HUGEPAGE);
#endif
  return memory;
}

// GCC takes a function that only prefetches for one that does nothing, and drops the calls to it.
inline void fetch_ahead(const void* address) {
  __builtin_prefetch(address);
  asm volatile("");
}

// Uninitialised.
class Buffer {
 public:
  // Drops what was there before.
  template <class T>
  T* allocate(u64 count) {
    memory_.reset();
    memory_.reset(allocate_scratch(count * sizeof(T)));
    return static_cast<T*>(memory_.get());
  }

 private:
  struct Free {
    void operator()(void* memory) const { std::free(memory); }
  };
  std::unique_ptr<void, Free> memory_;
};

template <class T>
struct ScratchAllocator {
  using value_type = T;

  ScratchAllocator() = default;
  template <class Other>
  ScratchAllocator(const ScratchAllocator<Other>&) {}
  T* allocate(std::size_t count) { return static_cast<T*>(allocate_scratch(count * sizeof(T))); }
  void deallocate(T* memory, std::size_t) { std::free(memory); }
  bool operator==(const ScratchAllocator&) const { return true; }
  bool operator!=(const ScratchAllocator&) const { return false; }
};

template <class T>
using LargeVector = std::vector<T, ScratchAllocator<T>>;

}  // namespace gm
