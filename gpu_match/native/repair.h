// Local repair for short-paths: from the run on the whole graph, recompute only what a deletion
// reaches. The result equals running every phase again.
//
// A phase is a greedy choice among paths. The vertices whose mates differ going in invalidate the
// paths through them and give rise to new ones. The choice is then mended in rank order: a path
// that leaves frees its vertices for later paths, and one that joins evicts the later ones it
// meets.
#pragma once

#include <algorithm>
#include <numeric>
#include <queue>
#include <vector>

#include "stages.h"

namespace gm {

// One phase of the baseline, and the scratch changes that a repair makes to it.
class PhaseRepair {
 public:
  void remember(const Job& job, const PathList& list) {
    const Graph& graph = job.graph;
    length_ = list.length;
    std::vector<std::pair<u64, u32>> order(list.count);
    for (u32 i = 0; i < list.count; ++i)
      order[i] = {path_rank(job.recipe, job.trial, list.key(i)), i};
    std::sort(order.begin(), order.end());
    ranks_.clear();
    vertices_.clear();
    for (const auto& [rank, i] : order) add_path(rank, list.vertices(i));
    old_paths_ = list.count;

    first_through_.assign(graph.vertices + 2, 0);
    for (const u32 v : vertices_) ++first_through_[v + 2];
    std::partial_sum(first_through_.begin(), first_through_.end(), first_through_.begin());
    through_.resize(vertices_.size());
    for (size_t i = 0; i < vertices_.size(); ++i)
      through_[first_through_[vertices_[i] + 1]++] = i / length_;

    owner_.assign(graph.vertices, kNone);
    for (u32 p = 0; p < old_paths_; ++p) {
      if (is_unblocked(p)) std::for_each_n(path(p), length_, [&](u32 v) { owner_[v] = p; });
    }
    free_neighbours_.assign(graph.vertices, 0);
    for (u32 v = 0; v < graph.vertices; ++v) {
      if (job.space.mate[v] == kNone) count_as_free(graph, v, 1);
    }
  }

  // `changed` lists where `mate` differs from `old_mate`, both from before the phase. Calls
  // set(v, mate) for each vertex that may differ after it. Returns false if `job` ran out of steps.
  template <class Set>
  bool repair(Job& job, const u32* old_mate, const u32* mate, const std::vector<u32>& changed,
              Set set) {
    job_ = &job;
    old_mate_ = old_mate;
    mate_ = mate;
    const bool affordable = find_new_paths(changed);
    if (affordable) {
      mend(changed);
      for (const u32 v : changed) set(v, mate_after(v));
      for (const auto& [v, owner] : undo_) set(v, mate_after(v));
    }
    for (; !undo_.empty(); undo_.pop_back()) owner_[undo_.back().first] = undo_.back().second;
    ranks_.resize(old_paths_);
    vertices_.resize(u64(old_paths_) * length_);
    return affordable;
  }

 private:
  // A new path, or the next old path to consider at a freed vertex.
  struct Candidate {
    u64 rank;
    u32 path, freed, place;  // place indexes through_
    bool operator<(const Candidate& other) const { return rank > other.rank; }
  };

  const u32* path(u32 p) const { return vertices_.data() + u64(p) * length_; }

  void add_path(u64 rank, const u32* vertices) {
    ranks_.push_back(rank);
    vertices_.insert(vertices_.end(), vertices, vertices + length_);
  }

  void count_as_free(const Graph& graph, u32 v, int sign) {
    for (u32 arc = graph.first_arc[v]; arc < graph.first_arc[v + 1]; ++arc) {
      free_neighbours_[graph.arc_head[arc]] += sign;
    }
  }

  bool find_new_paths(const std::vector<u32>& changed) {
    const auto recount = [&](int sign) {
      for (const u32 v : changed) {
        const int freed = (mate_[v] == kNone) - (old_mate_[v] == kNone);
        if (freed) count_as_free(job_->graph, v, sign * freed);
      }
    };
    recount(1);
    const u32 phase = length_ / 2 - 1;
    for (const u32 v : changed) {
      const u32 mate = mate_[v];
      if (mate == kNone) {
        near_.assign(1, v);
        join_halves(1, halves(v, kNone, phase, far_), 1);
      }
      // Each pair is met from both ends, and each end takes the splits that make its half shorter.
      for (u32 near = 0; is_matched(mate) && 2 * near + (v > mate) < phase; ++near) {
        if (const u32 length = halves(v, mate, near, near_); !near_.empty()) {
          join_halves(length, halves(mate, v, phase - 1 - near, far_), 0);
        }
      }
    }
    recount(-1);
    return job_->status == kDone;
  }

  // Lists the alternating paths from `exit` to a free vertex, and returns the length of each.
  u32 halves(u32 exit, u32 entry, u32 matched_edges, std::vector<u32>& found) {
    found.clear();
    trail_.assign({entry, exit});
    extend(matched_edges, found);
    return 2 * matched_edges + 2;
  }

  void extend(u32 left, std::vector<u32>& found) {
    const Graph& graph = job_->graph;
    const u32 exit = trail_.back(), cut = job_->deleted.cut_from(exit);
    const u32 begin = graph.first_arc[exit], end = graph.first_arc[exit + 1];
    if ((left == 0 && !free_neighbours_[exit]) || !job_->spend(end - begin + trail_.size())) return;
    for (u32 arc = begin; arc < end; ++arc) {
      const u32 entry = graph.arc_head[arc], mate = mate_[entry];
      const bool fits =
          left == 0 ? mate == kNone : is_matched(mate) && (left > 1 || free_neighbours_[mate]);
      if (!fits || entry == cut || std::count(trail_.begin(), trail_.end(), entry)) continue;
      if (left == 0) {
        found.insert(found.end(), trail_.begin() + 1, trail_.end());
        found.push_back(entry);
        job_->steps += trail_.size();
      } else {
        trail_.insert(trail_.end(), {entry, mate});
        extend(left - 1, found);
        trail_.resize(trail_.size() - 2);
      }
    }
  }

  // A path through several changed vertices is found once for each. Only one copy can be chosen.
  void join_halves(u32 near_length, u32 far_length, u32 shared) {
    for (size_t a = 0; a < near_.size(); a += near_length) {
      for (size_t b = 0; b < far_.size() && job_->spend(4 * length_); b += far_length) {
        const auto near = near_.begin() + a, far = far_.begin() + b + shared;
        const auto near_end = near + near_length, far_end = far + (far_length - shared);
        if (std::find_first_of(near, near_end, far, far_end) != near_end) continue;
        trail_.assign(std::make_reverse_iterator(near_end), std::make_reverse_iterator(near));
        trail_.insert(trail_.end(), far, far_end);
        const u64 key = path_key(job_->graph, trail_.data(), length_);
        add_path(path_rank(job_->recipe, job_->trial, key), trail_.data());
      }
    }
  }

  void mend(const std::vector<u32>& changed) {
    for (u32 p = old_paths_; p < ranks_.size(); ++p) candidates_.push({ranks_[p], p, kNone, 0});
    const auto evict_if_broken = [&](u32 v) {
      if (owner_[v] != kNone && !is_intact(owner_[v])) evict(owner_[v]);
    };
    std::for_each(changed.begin(), changed.end(), evict_if_broken);
    evict_if_broken(job_->deleted.u);

    while (!candidates_.empty()) {
      const Candidate next = candidates_.top();
      candidates_.pop();
      if (next.freed != kNone && blocks(next.freed, next.rank)) continue;
      if (is_unblocked(next.path) && (next.freed == kNone || is_intact(next.path))) {
        std::for_each_n(path(next.path), length_, [&](u32 v) {
          if (owner_[v] != kNone) evict(owner_[v]);
          set_owner(v, next.path);
        });
      } else if (next.freed != kNone) {
        consider(next.freed, next.place + 1);
      }
    }
  }

  bool blocks(u32 v, u64 rank) const { return owner_[v] != kNone && ranks_[owner_[v]] <= rank; }

  bool is_unblocked(u32 p) const {
    return std::none_of(path(p), path(p) + length_, [&](u32 v) { return blocks(v, ranks_[p]); });
  }

  bool is_intact(u32 p) const {
    const u32* v = path(p);
    for (u32 k = 0; k < length_; ++k) {
      if (mate_[v[k]] != old_mate_[v[k]] || job_->deleted.cut_from(v[k]) == v[k ^ 1]) return false;
    }
    return true;
  }

  // Only old paths are ever evicted: a new one is chosen in its turn, after all that rank lower.
  void evict(u32 p) {
    std::for_each_n(path(p), length_, [&](u32 v) {
      set_owner(v, kNone);
      if (mate_[v] != old_mate_[v]) return;  // all its old paths are broken
      const auto begin = through_.begin() + first_through_[v],
                 end = through_.begin() + first_through_[v + 1];
      consider(v, std::upper_bound(begin, end, p) - through_.begin());
    });
  }

  void consider(u32 freed, u32 place) {
    if (place < first_through_[freed + 1]) {
      candidates_.push({ranks_[through_[place]], through_[place], freed, place});
    }
  }

  void set_owner(u32 v, u32 p) {
    undo_.emplace_back(v, owner_[v]);
    owner_[v] = p;
  }

  u32 mate_after(u32 v) const {
    if (owner_[v] == kNone) return mate_[v];
    const u32* owner = path(owner_[v]);
    return owner[(std::find(owner, owner + length_, v) - owner) ^ 1];
  }

  u32 length_ = 0, old_paths_ = 0;
  std::vector<u64> ranks_;                    // the old paths in rank order, then the new ones
  std::vector<u32> vertices_;                 // [path][length_]
  std::vector<u32> first_through_, through_;  // the old paths through each vertex
  std::vector<u32> owner_;                    // the chosen path through each vertex
  std::vector<u32> free_neighbours_;

  Job* job_ = nullptr;
  const u32 *old_mate_ = nullptr, *mate_ = nullptr;
  std::vector<u32> trail_, near_, far_;
  std::vector<std::pair<u32, u32>> undo_;
  std::priority_queue<Candidate> candidates_;
};

class Repair {
 public:
  void remember(const Job& job, const PathList& list) {
    phases_.resize(job.recipe.phases);
    phases_[job.phase - 1].remember(job, list);
  }

  void reset(const Baseline& baseline, u32 stages) {
    mates_.assign(baseline.mates, baseline.stage(stages));
    changed_.assign(stages, {});
  }

  // Calls changes(stage, u, v) for each changed edge. If it returns false, it has called nothing.
  template <class Changes>
  bool run(Job& job, const Baseline& baseline, const Cascade<StridedRun>& greedy, Changes changes) {
    const auto mates = [&](u32 stage) { return mates_.data() + stage * baseline.vertices; };
    ToggleEdges toggle{mates(0), baseline.mates};
    std::vector<u32>& first = changed_[0];
    auto follow = [&](u32 u, u32 v) {
      toggle(u, v);
      first.insert(first.end(), {u, v});
    };
    greedy.apply(job.deleted.u, job.deleted.v, follow);
    if (job.deleted.v == kNone) {
      mates(0)[job.deleted.u] = kGone;
      first.push_back(job.deleted.u);
    }
    std::sort(first.begin(), first.end());
    first.erase(std::unique(first.begin(), first.end()), first.end());

    bool affordable = true;
    for (u32 stage = 1; stage < changed_.size() && affordable; ++stage) {
      affordable = phases_[stage - 1].repair(job, baseline.stage(stage - 1), mates(stage - 1),
                                             changed_[stage - 1], [&](u32 v, u32 mate) {
                                               if (mates(stage)[v] != mate)
                                                 changed_[stage].push_back(v);
                                               mates(stage)[v] = mate;
                                             });
    }
    for (u32 stage = 0; stage < changed_.size(); ++stage) {
      auto changed = [&](u32 u, u32 v) { changes(stage, u, v); };
      for (const u32 v : changed_[stage]) {
        if (affordable) compare_at(v, baseline.stage(stage)[v], mates(stage)[v], changed);
        mates(stage)[v] = baseline.stage(stage)[v];
      }
      changed_[stage].clear();
    }
    return affordable;
  }

 private:
  std::vector<PhaseRepair> phases_;
  std::vector<u32> mates_;  // the baseline's, but for the repair under way
  std::vector<std::vector<u32>> changed_;
};

}  // namespace gm
