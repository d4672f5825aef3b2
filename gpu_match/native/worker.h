// One thread's scratch memory, and the loop that takes a run of trials through it block by block.
#pragma once

#include <algorithm>
#include <stdexcept>
#include <vector>

#include "block.h"
#include "buffer.h"

namespace gm {

// The widths that this processor runs, widest first.
inline std::vector<u32> vector_widths() {
  std::vector<u32> widths;
#ifdef __x86_64__
  const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2");
  if (avx2 && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw") &&
      __builtin_cpu_supports("avx512dq")) {
    widths.push_back(16);
  }
  if (avx2) widths.push_back(8);
#endif
  widths.push_back(4);
  return widths;
}

class Worker {
 public:
  Worker(const Graph& graph, const Orders& orders, u32 lanes, const u32* stop)
      : kernels_(kernels_for(lanes)), lanes_(lanes), block_{graph, orders, {}, stop, 0, 0} {
    u32 largest_degree = 0;
    for (u32 v = 0; v < graph.vertices; ++v) {
      largest_degree = std::max(largest_degree, graph.first_arc[v + 1] - graph.first_arc[v]);
    }
    Scratch& scratch = block_.scratch;
    allocate(scratch.undecided, graph.vertices);
    allocate(scratch.edges, graph.arcs() / 2);
    allocate(scratch.active, graph.vertices);
    allocate(scratch.live_arcs, graph.arcs());
    allocate(scratch.arc_trials, largest_degree);
    // An odd number of cache lines, so that the lanes fall into different cache sets.
    scratch.lane_stride = (u64(graph.vertices) + 7) / 8 * 8 + 4;
  }

  Worker(const Worker&) = delete;

  void mates(u64 first_trial, u64 trials, u32* rows) {
    for_each_block(first_trial, trials, [&](u64 done) {
      kernels_.copy_mates(block_, rows + done * block_.graph.vertices);
    });
  }

  void tally(u64 first_trial, u64 trials, const Deletions& deletions, const Tally& tally,
             std::vector<TraceRow>* trace) {
    const u64 all = deletions.ends == 1 ? vertices() : block_.graph.arcs() / 2;
    if (!deletions.numbers && deletions.count != all) throw std::invalid_argument("not all listed");
    Scratch& scratch = block_.scratch;
    if (!deletions.numbers && !scratch.choices) {
      allocate(scratch.choices, scratch.lane_stride * lanes_);
    }
    for_each_vector(first_trial, trials, [&](const Block& vector, u64 done) {
      if (trace) trace_cascades(vector, done, deletions, *trace);
      kernels_.tally(vector, deletions,
                     {tally.sums, tally.histogram, tally.sizes + done, tally.totals + done});
    });
  }

  u32 vertices() const { return block_.graph.vertices; }
  u32 stages() const { return 1; }
  u32 failure() const { return 0; }

 private:
  static const BlockKernels& kernels_for(u32 lanes) {
    const std::vector<u32> widths = vector_widths();
    if (std::find(widths.begin(), widths.end(), lanes) == widths.end()) {
      throw std::invalid_argument("this processor has no such vector width");
    }
#ifdef __x86_64__
    if (lanes == 16) return kKernels16;
    if (lanes == 8) return kKernels8;
#endif
    return kKernels4;
  }

  template <class Use>
  void for_each_block(u64 first_trial, u64 trials, Use use) {
    for (u64 done = 0; done < trials; done += block_.trials) {
      block_.first_trial = first_trial + done;
      block_.trials = u32(std::min<u64>(kBlockVectors * lanes_, trials - done));
      kernels_.match(block_);
      if (block_.stopped()) return;
      use(done);
    }
  }

  // As for_each_block, but a vector at a time, with its ranks and mates unpacked.
  template <class Use>
  void for_each_vector(u64 first_trial, u64 trials, Use use) {
    Scratch& scratch = block_.scratch;
    if (!scratch.rank) allocate(scratch.rank, u64(vertices()) * lanes_);
    if (!scratch.mate) allocate(scratch.mate, u64(vertices()) * lanes_);
    for_each_block(first_trial, trials, [&](u64 done) {
      for (u32 skipped = 0; skipped < block_.trials; skipped += lanes_) {
        Block vector = block_;
        vector.first_trial += skipped;
        vector.trials = std::min(lanes_, block_.trials - skipped);
        kernels_.unpack(vector, skipped / lanes_);
        if (block_.stopped()) return;
        use(vector, done + skipped);
      }
    });
  }

  void trace_cascades(const Block& vector, u64 done, const Deletions& deletions,
                      std::vector<TraceRow>& trace) const {
    for (u64 i = 0; i < deletions.count && !vector.stopped(); ++i) {
      for (u32 lane = 0; lane < vector.trials; ++lane) {
        const StridedRun run{vector.scratch.rank + lane, vector.scratch.mate + lane, lanes_};
        if (deletions.ends == 2 && run.matched(deletions.first(i)).partner != deletions.second(i))
          continue;
        const Cascade<StridedRun> cascade{vector.graph,
                                          vector.orders.trial(vector.first_trial + lane), run};
        auto changed = [&](u32 u, u32 v) {
          trace.push_back(
              TraceRow::of(vector.graph, done + lane, i, u, v, cascade.is_matched(u, v)));
        };
        cascade.apply(deletions.first(i), deletions.second(i), changed);
      }
    }
  }

  template <class T>
  void allocate(T*& pointer, u64 count) {
    pointer = owned_.emplace_back().allocate<T>(count);
  }

  const BlockKernels& kernels_;
  const u32 lanes_;
  Block block_;
  std::vector<Buffer> owned_;
};

}  // namespace gm
