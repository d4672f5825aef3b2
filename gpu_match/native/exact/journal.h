// An array that can take back its changes, at a cost that follows them.
#pragma once

#include <utility>
#include <vector>

#include "native/buffer.h"

namespace gm {

// Item has a bool `is_saved`, for this class alone.
template <class Item>
class Journaled {
 public:
  std::vector<std::pair<u32, Item>> saved;  // as they were when recording began

  u32 size() const { return items_.size(); }
  void resize(u32 size) { items_.resize(size); }
  const Item& operator[](u32 i) const { return items_[i]; }
  // For fields whose changes need not be taken back.
  Item& scratch(u32 i) { return items_[i]; }

  Item& edit(u32 i) {
    if (is_recording_ && !items_[i].is_saved) {
      saved.emplace_back(i, items_[i]);
      items_[i].is_saved = true;
    }
    return items_[i];
  }

  void record() { is_recording_ = true; }

  void undo() {
    for (const auto& [i, item] : saved) items_[i] = item;
    keep();
  }

  void keep() {
    for (const auto& [i, item] : saved) items_[i].is_saved = false;
    saved.clear();
    is_recording_ = false;
  }

 private:
  LargeVector<Item> items_;
  bool is_recording_ = false;
};

}  // namespace gm
