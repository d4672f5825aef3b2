// For each vertex, the ties of a layered phase that looked at its neighbours.
#pragma once

#include <vector>

#include "kernels/repair/phase_overlay.h"

namespace gm {

class TieIndex {
 public:
  static constexpr bool kWatchesTies = true;

  void grow(u32 vertices) {
    first_watch_.resize(vertices, kNone);
    next_source_.resize(vertices, kNone);
  }

  void clear() {
    first_watch_.clear();
    watches_.clear();
    spare_.clear();
    discard();
  }

  // A repair may be reading the index, so nothing shows until commit().
  void tied(const LayeredComponent& component, u64 round) {
    u32 first = kNone;
    component.visit_sources([&](u32 source) {
      noted_sources_.push_back({source, first});
      first = source;
    });
    if (first == kNone) return;
    component.visit_looks(
        [&](u32 v, Look look) { noted_watches_.push_back({v, {round, first, kNone, look}}); });
  }

  void discard() {
    noted_sources_.clear();
    noted_watches_.clear();
  }

  // `time` is as in PhaseRecord, with the noted ties' paths in it.
  void commit(const u64* time) {
    for (const auto& [source, next] : noted_sources_) next_source_[source] = next;
    for (auto& [v, watch] : noted_watches_) {
      drop_outdated(v, watch, time);
      if (spare_.empty()) {
        spare_.push_back(watches_.size());
        watches_.emplace_back();
      }
      watch.next = first_watch_[v];
      watches_[first_watch_[v] = spare_.back()] = watch;
      spare_.pop_back();
    }
    discard();
  }

  u32 watches() const { return watches_.size(); }

  void show_in(PhaseRecord& record) const {
    record.first_watch = first_watch_.data();
    record.watches = watches_.data();
    record.next_source = next_source_.data();
  }

 private:
  // An outdated watch does no harm to a repair, but a changing graph would pile them up.
  void drop_outdated(u32 v, const Watch& fresh, const u64* time) {
    for (u32* link = &first_watch_[v]; *link != kNone;) {
      Watch& watch = watches_[*link];
      const bool is_replaced =
          watch.source == fresh.source && watch.look.upward == fresh.look.upward;
      if (is_replaced || time[watch.source] != watch.round) {
        spare_.push_back(*link);
        *link = watch.next;
      } else {
        link = &watch.next;
      }
    }
  }

  std::vector<u32> first_watch_, next_source_, spare_;
  std::vector<Watch> watches_;
  std::vector<std::pair<u32, u32>> noted_sources_;
  std::vector<std::pair<u32, Watch>> noted_watches_;
};

}  // namespace gm
