// One phase of short-paths or layered on a changing graph. Each update is a repair of the kind that
// a deletion gets, whose overlay is then written into the record.
#pragma once

#include <utility>
#include <vector>

#include "kernels/repair/phase.h"
#include "native/online/graph.h"
#include "native/trials/repair_memory.h"
#include "native/trials/tie_index.h"

namespace gm {

class OnlinePhase {
 public:
  OnlinePhase(const OnlineGraph& graph, const KernelSettings& settings, u32 phase)
      : graph_(graph), settings_(settings), phase_(phase) {}

  u32 mate(u32 v) const { return after_[v]; }

  void grow(u32 slots) {
    before_.resize(slots, kNone);
    after_.resize(slots, kNone);
    time_.resize(slots, kNotTaken);
    free_counts_.resize(slots, {0, 0});
    if (settings_.kernel == kLayered) ties_.grow(slots);
  }

  // Call for each edge that comes (1) or goes (-1).
  void note_edge(u32 u, u32 v, int sign) {
    if (before_[u] == kNone) free_counts_[v].add(u, sign);
    if (before_[v] == kNone) free_counts_[u].add(v, sign);
    (sign > 0 ? added_ : removed_).emplace_back(u, v);
  }

  // `mates` holds the changes going into the phase, and is left with those coming out. Calls
  // replaced(v, old, new) for each of them. Returns false if it passed a limit.
  template <class Replaced>
  bool update(std::vector<NewMate>& mates, RepairMemory& memory, u64 most_steps, u32 most_room,
              Replaced replaced) {
    PhaseRecord old{};
    old.before = before_.data();
    old.after = after_.data();
    old.time = time_.data();
    old.free_counts = free_counts_.data();
    ties_.show_in(old);
    const auto repair_and_keep = [&](RepairSpace& space) {
      repair(mates, old, space);
      if (space.budget.status == kDone) keep(space.changes, mates, replaced);
    };
    return memory.run({most_steps}, most_room, repair_and_keep).status == kDone;
  }

 private:
  void repair(const std::vector<NewMate>& mates, const PhaseRecord& old, RepairSpace& space) {
    ties_.discard();
    space.changes.clear();
    for (const auto& [v, mate] : mates) space.changes.add({v, mate});
    if (space.budget.status != kDone) return;
    PhaseRepair<OnlineGraph> repair(graph_, settings_, 0, phase_, old, space);
    for (const auto& [u, v] : removed_) repair.edge_removed(u, v);
    for (const auto& [u, v] : added_) repair.edge_added(u, v);
    repair.finish(ties_);
  }

  template <class Replaced>
  void keep(const Overlay<Change>& changes, std::vector<NewMate>& mates, Replaced& replaced) {
    mates.clear();
    for (const Change& change : changes) {
      const u32 v = change.key;
      if (const int freed = (change.before == kNone) - (before_[v] == kNone)) {
        count_as_free(graph_, v, freed, free_counts_.data());
      }
      if (change.mate != after_[v]) {
        mates.push_back({v, change.mate});
        replaced(v, after_[v], change.mate);
      }
      before_[v] = change.before;
      after_[v] = change.mate;
      time_[v] = change.time;
    }
    ties_.commit(time_.data());
    added_.clear();
    removed_.clear();
  }

  const OnlineGraph& graph_;
  const KernelSettings settings_;
  const u32 phase_;
  std::vector<u32> before_, after_;
  std::vector<u64> time_;
  std::vector<FreeCount> free_counts_;
  TieIndex ties_;
  std::vector<std::pair<u32, u32>> added_, removed_;
};

}  // namespace gm
