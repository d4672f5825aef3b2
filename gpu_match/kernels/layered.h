// One phase of the layered-graph algorithm. It equals cpu_reference/layered.py with far less work:
// a round in which no augmenting path survives the lottery is skipped, and in the other rounds
// FindPaths runs only on the components of the layered graph that hold a survivor.
#pragma once

#include "augmenting_paths.h"

namespace gm {

class LayeredPhase {
 public:
  GM_INLINE explicit LayeredPhase(Job& job)
      : job_(job),
        graph_(job.graph),
        mate_(job.space.mate),
        top_(job.phase + 1),
        layer_(job.column(0)),
        tag_(job.column(1)),
        nodes_(job.column(2)),
        pending_(job.column(3)),
        step_(job.column(4)),
        suitor_(job.column(5)) {}

  // Returns whether no path is left. If shorter ones were, augmenting can make new paths.
  GM_INLINE bool run(bool shorter_paths_left) {
    const u64 phase_salt = mix(mix(job_.recipe.stream ^ job_.trial) ^ job_.phase);
    PathList list{};
    bool is_stale = true;
    for (u64 round = 0;; ++round) {
      if (is_stale) {
        list = PathFinder(job_).find();
        for (u32 v = 0; v < graph_.vertices; ++v) layer_[v] = suitor_[v] = kNone;
        job_.steps += graph_.vertices;
        is_stale = false;
      }
      if (!list.count || round == job_.recipe.rounds || !job_.spend(kStepsPerDraw * list.count))
        return !list.count;
      salt_ = mix(phase_salt ^ round);
      node_count_ = 0;
      for (u64 i = 0; i < list.count; ++i) enter_if_surviving(list.vertices(i), list.length);
      if (node_count_ == 0) continue;
      close_components();
      augment(find_paths());
      for (u32 i = 0; i < node_count_; ++i) layer_[nodes_[i]] = kNone;
      list.keep_augmenting(mate_);
      is_stale = shorter_paths_left;
    }
  }

 private:
  // A node is a free vertex, or a matched edge named by the end at which paths enter it.
  // Any other tag is the next node of the node's path.
  static constexpr u32 kUntagged = kNone, kDeadEnd = kNone - 1, kEndOfPath = kNone - 2;

  static constexpr u64 kStepsPerDraw = 5;  // its hashes, against reading an arc

  struct Call {
    u32 begin, end;  // its nodes, in pending_
    u32 attempt;
    u32 place_low, place_high;  // the hash of its position in the recursion
  };

  GM_INLINE u32 exit(u32 node) const { return mate_[node] == kNone ? node : mate_[node]; }

  // The layer of the node that v names in this round, or kNone if it names none.
  GM_INLINE u32 draw(u32 v) const {
    const u32 mate = mate_[v];
    if (mate == kNone) return u32(mix(salt_ ^ graph_.mixed_key[v]) >> 63) * top_;
    if (mate == kGone) return kNone;
    const u32 slot = slot_of(v, mate);
    return slot % 2 == (v > mate) ? 1 + slot / 2 : kNone;
  }

  GM_INLINE u32 slot_of(u32 u, u32 v) const {
    return u32((mix(salt_ ^ graph_.key(u, v)) >> 32) * 2 * job_.phase >> 32);
  }

  GM_INLINE void enter_if_surviving(const u32* path, u32 length) {
    // The first matched edge settles the direction, and fails most paths.
    const u32 slot = slot_of(path[1], path[2]), layer = 1 + slot / 2;
    const bool forward = slot % 2 == (path[1] > path[2]);
    if (layer != (forward ? job_.phase : 1)) return;
    const u32 source = path[forward ? 0 : length - 1];
    for (u32 k = 0; k < top_; ++k) {
      if (draw(path[forward ? 2 * k + 1 : length - 2 - 2 * k]) != job_.phase - k) return;
    }
    if (draw(source) == top_) enter(source, top_);
  }

  GM_INLINE void enter(u32 node, u32 layer) {
    if (layer_[node] != kNone) return;
    layer_[node] = layer;
    tag_[node] = kUntagged;
    nodes_[node_count_++] = node;
  }

  GM_INLINE void close_components() {
    for (u32 i = 0; i < node_count_; ++i) {
      const u32 node = nodes_[i], layer = layer_[node];
      for (u32 upward = layer == 0; upward < 2u - (layer == top_); ++upward) {
        const u32 from = upward ? node : exit(node), cut = job_.deleted.cut_from(from);
        const u32 wanted = upward ? layer + 1 : layer - 1, end = graph_.first_arc[from + 1];
        for (u32 arc = graph_.first_arc[from]; arc < end; ++arc) {
          const u32 head = graph_.arc_head[arc];
          if (head == cut || mate_[head] == kGone) continue;
          const u32 other = upward ? exit(head) : head;
          if (layer_[other] == kNone && draw(other) == wanted) enter(other, wanted);
        }
        job_.steps += end - graph_.first_arc[from];
      }
    }
  }

  // The paper's FindPaths, with a Call per layer in place of recursion. Returns the number of
  // sources, which stay at the start of pending_.
  GM_INLINE u32 find_paths() {
    u32 sources = 0;
    for (u32 i = 0; i < node_count_; ++i) {
      if (layer_[nodes_[i]] == top_) pending_[sources++] = nodes_[i];
    }
    Call* calls = reinterpret_cast<Call*>(job_.space.stack);
    calls[top_] = {0, sources, 0, u32(mix(salt_)), u32(mix(salt_) >> 32)};
    for (u32 layer = top_; layer <= top_;) {
      Call& call = calls[layer];
      if (layer == 0) {
        for (u32 i = call.begin; i < call.end; ++i) tag_[pending_[i]] = kEndOfPath;
        ++layer;
        continue;
      }
      if (call.attempt > 0) adopt_steps(call);
      const u64 salt = mix((u64(call.place_high) << 32 | call.place_low) ^ call.attempt);
      const u32 end =
          call.attempt++ < retries(layer) ? greedy_step(call, layer - 1, salt) : call.end;
      if (end > call.end) {
        calls[--layer] = {call.end, end, 0, u32(salt), u32(salt >> 32)};
        continue;
      }
      for (u32 i = call.begin; i < call.end; ++i) {
        if (tag_[pending_[i]] == kUntagged) tag_[pending_[i]] = kDeadEnd;
      }
      ++layer;
    }
    return sources;
  }

  // Squared at each layer down. No loop gets anywhere near 2^32 attempts.
  GM_INLINE u64 retries(u32 layer) const {
    u64 count = job_.recipe.retries;
    for (; layer < top_ && count >> 32 == 0; ++layer) count *= count;
    return count;
  }

  GM_INLINE void adopt_steps(const Call& call) {
    for (u32 i = call.begin; i < call.end; ++i) {
      const u32 node = pending_[i], step = step_[node];
      if (tag_[node] == kUntagged && step != kNone && tag_[step] != kDeadEnd) tag_[node] = step;
    }
  }

  // Greedy by proposals: each node takes its lowest edge that no lower one holds, and whoever it
  // displaces tries again. Lists the nodes reached after the call's own, and returns their end.
  GM_INLINE u32 greedy_step(const Call& call, u32 layer, u64 salt) {
    u64* held = job_.space.lowest;
    u32 end = call.end;
    for (u32 i = call.begin; i < call.end; ++i) {
      for (u32 node = tag_[pending_[i]] == kUntagged ? pending_[i] : kNone; node != kNone;) {
        const u32 from = exit(node), cut = job_.deleted.cut_from(from);
        u32 target = kNone;
        u64 lowest = 0;
        for (u32 arc = graph_.first_arc[from]; arc < graph_.first_arc[from + 1]; ++arc) {
          const u32 head = graph_.arc_head[arc];
          if (layer_[head] != layer || tag_[head] != kUntagged || head == cut) continue;
          const u64 rank = mix(salt ^ graph_.arc_key[arc]);
          if ((target == kNone || rank < lowest) && (suitor_[head] == kNone || rank < held[head])) {
            target = head;
            lowest = rank;
          }
        }
        job_.steps += graph_.first_arc[from + 1] - graph_.first_arc[from];
        step_[node] = target;
        if (target == kNone) break;
        const u32 displaced = suitor_[target];
        if (displaced == kNone) pending_[end++] = target;
        suitor_[target] = node;
        held[target] = lowest;
        node = displaced;
      }
    }
    for (u32 i = call.end; i < end; ++i) {
      job_.touched.edge(graph_, exit(suitor_[pending_[i]]), pending_[i]);
      suitor_[pending_[i]] = kNone;
    }
    return end;
  }

  GM_INLINE void augment(u32 sources) {
    for (u32 i = 0; i < sources; ++i) {
      u32 from = pending_[i];
      for (u32 node = tag_[from]; node < kEndOfPath; node = tag_[node]) {
        const u32 next_from = mate_[node];
        mate_[from] = node;
        mate_[node] = from;
        from = next_from;
      }
    }
  }

  Job& job_;
  const Graph& graph_;
  u32* const mate_;
  const u32 top_;
  u32 *const layer_, *const tag_, *const nodes_, *const pending_, *const step_, *const suitor_;
  u32 node_count_ = 0;
  u64 salt_ = 0;
};

}  // namespace gm
