// Uninitialised, aligned scratch memory. Access is random, so large buffers ask for huge pages.
#pragma once

#include <cstdlib>
#include <memory>
#include <new>

#ifdef __linux__
#include <sys/mman.h>
#endif

#include "portable.h"

namespace gm {

class Buffer {
 public:
  // Drops what was there before.
  template <class T>
  T* allocate(u64 count) {
    constexpr u64 kHugePage = 2 << 20, kCacheLine = 64;
    const u64 alignment = count * sizeof(T) >= kHugePage / 2 ? kHugePage : kCacheLine;
    const u64 bytes = (count * sizeof(T) / alignment + 1) * alignment;
    memory_.reset();
    memory_.reset(std::aligned_alloc(alignment, bytes));
    if (!memory_) throw std::bad_alloc();
#ifdef __linux__
    if (alignment == kHugePage) madvise(memory_.get(), bytes, MADV_HUGEPAGE);
#endif
    return static_cast<T*>(memory_.get());
  }

 private:
  struct Free {
    void operator()(void* memory) const { std::free(memory); }
  };
  std::unique_ptr<void, Free> memory_;
};

}  // namespace gm
