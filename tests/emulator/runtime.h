// CUDA's execution model on one host thread. Blocks run in a shuffled order, and so do their
// threads. Each thread is a fiber that gives way at every barrier and, at random, after an atomic.
#include <ucontext.h>

#include <algorithm>
#include <cstring>
#include <functional>
#include <numeric>
#include <random>
#include <type_traits>
#include <utility>
#include <vector>

#define __global__
// In a section of its own, shared memory can be filled with garbage before each block.
#define __shared__ static __attribute__((section("shared_memory")))
extern char __start_shared_memory[], __stop_shared_memory[];

struct Dim {
  unsigned x, y;
};
static Dim threadIdx, blockIdx, blockDim, gridDim;

namespace emulator {

enum class State { kReady, kAtBarrier, kDone };
enum Status { kOk, kBarrierSkipped, kWrongArguments };

struct Fiber {
  ucontext_t context;
  State state;
  std::vector<char> stack = std::vector<char>(1 << 16);
};

static std::mt19937 shuffler;
static ucontext_t scheduler;
static Fiber* running;  // null while a thread runs straight through
static std::function<void()> body;

static void give_way(State state) {
  running->state = state;
  swapcontext(&running->context, &scheduler);
}

static void run_fiber() {
  body();
  running->state = State::kDone;
}

static std::vector<unsigned> shuffled(unsigned count) {
  std::vector<unsigned> order(count);
  std::iota(order.begin(), order.end(), 0);
  std::shuffle(order.begin(), order.end(), shuffler);
  return order;
}

static Status run_block_on_fibers(unsigned threads) {
  static std::vector<Fiber> fibers(256);
  for (unsigned t = 0; t < threads; ++t) {
    Fiber& fiber = fibers.at(t);
    getcontext(&fiber.context);
    fiber.context.uc_stack = {fiber.stack.data(), 0, fiber.stack.size()};
    fiber.context.uc_link = &scheduler;
    fiber.state = State::kReady;
    makecontext(&fiber.context, run_fiber, 0);
  }
  const auto count = [&](State state) {
    return unsigned(std::count_if(fibers.begin(), fibers.begin() + threads,
                                  [&](const Fiber& fiber) { return fiber.state == state; }));
  };
  while (count(State::kDone) < threads) {
    if (count(State::kReady) == 0) {
      if (count(State::kDone) > 0) return kBarrierSkipped;
      for (unsigned t = 0; t < threads; ++t) fibers[t].state = State::kReady;
    }
    for (const unsigned t : shuffled(threads)) {
      if (fibers[t].state != State::kReady) continue;
      threadIdx = {t % blockDim.x, t / blockDim.x};
      running = &fibers[t];
      swapcontext(&scheduler, &running->context);
    }
  }
  return kOk;
}

// A kernel without barriers needs no fibers, which are slow.
static Status run_grid(bool fibers) {
  const unsigned threads = blockDim.x * blockDim.y;
  for (const unsigned block : shuffled(gridDim.x * gridDim.y)) {
    blockIdx = {block % gridDim.x, block / gridDim.x};
    std::generate(__start_shared_memory, __stop_shared_memory, std::ref(shuffler));
    if (fibers) {
      if (const Status status = run_block_on_fibers(threads)) return status;
      continue;
    }
    running = nullptr;
    for (const unsigned t : shuffled(threads)) {
      threadIdx = {t % blockDim.x, t / blockDim.x};
      body();
    }
  }
  return kOk;
}

struct Launch {
  Dim grid, block;
  unsigned seed, fibers, count;
  void** values;
  const unsigned* codes;  // of each argument's type
};

// The compiler's own view of a parameter: pointer or not, kind and size.
template <class Parameter>
constexpr unsigned type_code() {
  using T = std::remove_cv_t<std::remove_pointer_t<Parameter>>;
  const unsigned kind = std::is_class_v<T>            ? 'V'
                        : std::is_floating_point_v<T> ? 'f'
                        : std::is_signed_v<T>         ? 'i'
                                                      : 'u';
  return std::is_pointer_v<Parameter> << 24 | kind << 16 | sizeof(T);
}

template <class Parameter>
Parameter read(const void* bytes) {
  Parameter value;
  std::memcpy(&value, bytes, sizeof value);
  return value;
}

template <class... Parameters, size_t... I>
Status launch(void (*kernel)(Parameters...), const Launch& call, std::index_sequence<I...>) {
  constexpr unsigned kNull = 1 << 24;
  const auto fits = [](unsigned given, unsigned wanted) {
    return given == wanted || (given == kNull && (wanted & kNull));
  };
  if (call.count != sizeof...(I) || !(fits(call.codes[I], type_code<Parameters>()) && ...)) {
    return kWrongArguments;
  }
  gridDim = call.grid;
  blockDim = call.block;
  shuffler.seed(call.seed);
  body = [&] { kernel(read<Parameters>(call.values[I])...); };
  return run_grid(call.fibers);
}

template <class... Parameters>
Status launch(void (*kernel)(Parameters...), const Launch& call) {
  return launch(kernel, call, std::index_sequence_for<Parameters...>());
}

template <class T>
T exchange(T* address, T value) {
  const T old = std::exchange(*address, value);
  if (running && shuffler() % 8 == 0) give_way(State::kReady);
  return old;
}

}  // namespace emulator

inline void __syncthreads() { emulator::give_way(emulator::State::kAtBarrier); }

// Only the overloads that CUDA has.
inline unsigned atomicExch(unsigned* at, unsigned value) { return emulator::exchange(at, value); }
inline unsigned atomicAdd(unsigned* at, unsigned more) {
  return emulator::exchange(at, *at + more);
}
inline unsigned long long atomicAdd(unsigned long long* at, unsigned long long more) {
  return emulator::exchange(at, *at + more);
}
inline unsigned atomicMax(unsigned* at, unsigned value) {
  return emulator::exchange(at, std::max(*at, value));
}
