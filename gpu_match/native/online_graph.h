// A graph that changes, for online matching. Vertices are found by key, and their slots are reused.
#pragma once

#include <utility>
#include <vector>

#include "buffer.h"
#include "rank.h"

namespace gm {

constexpr u64 kUnusable = ~0ull;  // the place in the order of an edge that is never matched

class OnlineGraph {
 public:
  struct Arc {
    u32 head, twin;  // twin: where the reverse arc is among head's
    u64 place;       // in the greedy order: the weight class, then the rank
    double weight;
  };

  struct Neighbours {
    const Arc* arcs;
    u32 count;

    u32 size() const { return count; }
    u32 operator[](u32 i) const { return arcs[i].head; }
  };

  // As GraphWithout in kernels/deleted.h.
  Neighbours neighbours(u32 v) const { return {arcs(v).data(), u32(arcs(v).size())}; }
  bool is_cut(u32, u32) const { return false; }
  u64 key(u32 u, u32 v) const { return edge_key(mixed_key(u), mixed_key(v)); }
  u64 mixed_key(u32 v) const { return mix(vertex_key(v)); }
  bool has_higher_key(u32 u, u32 v) const { return vertex_key(u) > vertex_key(v); }

  u32 slots() const { return vertices_.size(); }
  u64 edges() const { return edges_; }
  const std::vector<Arc>& arcs(u32 v) const { return vertices_[v].arcs; }
  u64 vertex_key(u32 v) const { return vertices_[v].key; }
  void prefetch_vertex(u32 v) const { __builtin_prefetch(&vertices_[v]); }
  void prefetch_arcs(u32 v) const {
    for (u32 i = 0; i < arcs(v).size() && i < 16; i += 2) __builtin_prefetch(&arcs(v)[i]);
  }
  void prefetch(u64 key) const { __builtin_prefetch(&table_[home(key)]); }

  u32 find_vertex(u64 key) const { return table_[probe(key)].vertex; }

  u32 add_vertex(u64 key) {
    if (2 * (slots() + 1) > table_.size()) {
      LargeVector<Entry> old(2 * table_.size());
      old.swap(table_);
      for (const Entry& entry : old) {
        if (entry.vertex != kNone) table_[probe(entry.key)] = entry;
      }
    }
    if (spare_.empty()) {
      spare_.push_back(slots());
      vertices_.emplace_back();
    }
    const u32 v = spare_.back();
    spare_.pop_back();
    vertices_[v].key = key;
    table_[probe(key)] = {key, v};
    return v;
  }

  // The vertex must have no edges left.
  void remove_vertex(u32 v) {
    vertices_[v].arcs.shrink_to_fit();
    spare_.push_back(v);
    u64 at = probe(vertices_[v].key);
    table_[at] = {};
    // Entries behind the gap may have probed past it, so they are put in again.
    for (at = next(at); table_[at].vertex != kNone; at = next(at)) {
      const Entry moved = std::exchange(table_[at], {});
      table_[probe(moved.key)] = moved;
    }
  }

  // The edge's place among u's arcs, or kNone. It searches from the end of lower degree.
  u32 find_arc(u32 u, u32 v) const {
    const bool from_u = arcs(u).size() <= arcs(v).size();
    const std::vector<Arc>& list = arcs(from_u ? u : v);
    for (u32 i = 0; i < list.size(); ++i) {
      if (list[i].head == (from_u ? v : u)) return from_u ? i : list[i].twin;
    }
    return kNone;
  }

  void add_edge(u32 u, u32 v, u64 place, double weight) {
    const u32 at_u = arcs(u).size(), at_v = arcs(v).size();
    vertices_[u].arcs.push_back({v, at_v, place, weight});
    vertices_[v].arcs.push_back({u, at_u, place, weight});
    ++edges_;
  }

  void remove_edge(u32 u, u32 arc) {
    const Arc removed = arcs(u)[arc];
    remove_arc(u, arc);
    remove_arc(removed.head, removed.twin);
    --edges_;
  }

 private:
  struct Vertex {
    u64 key;
    std::vector<Arc> arcs;
  };
  struct Entry {
    u64 key = 0;
    u32 vertex = kNone;
  };

  u64 home(u64 key) const { return mix(key) & (table_.size() - 1); }
  u64 next(u64 at) const { return (at + 1) & (table_.size() - 1); }
  u64 probe(u64 key) const {
    u64 at = home(key);
    while (table_[at].vertex != kNone && table_[at].key != key) at = next(at);
    return at;
  }

  void remove_arc(u32 v, u32 at) {
    std::vector<Arc>& list = vertices_[v].arcs;
    if (at + 1 < list.size()) {
      list[at] = list.back();
      vertices_[list[at].head].arcs[list[at].twin].twin = at;
    }
    list.pop_back();
  }

  LargeVector<Vertex> vertices_;
  std::vector<u32> spare_;
  LargeVector<Entry> table_ = LargeVector<Entry>(16);
  u64 edges_ = 0;
};

}  // namespace gm
