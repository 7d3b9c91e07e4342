#pragma once

// These are the sparse containers of the simplex method.

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "core/numbers.hpp"

namespace quadbound::lp {

/// A smaller entry of a factor or a solution is only what rounding has left of a cancellation.
inline constexpr double tiny_entry = 1e-14;

struct Entry {
  int index;
  double value;
};

/// These lists can grow, and yet lie in one array, so that a copy of them all is cheap.
class EntryLists {
 public:
  void reset(int lists) {
    extents_.assign(lists, {});
    end_ = 0;
  }
  void add_list() { extents_.emplace_back(); }

  /// It may move every list.
  void reserve(int list, int capacity) {
    Extent& extent = extents_[list];
    if (end_ + capacity > std::ssize(entries_)) entries_.resize(end_ + capacity + end_ / 2);
    std::copy_n(entries_.begin() + extent.start, extent.size, entries_.begin() + end_);
    extent.start = end_;
    extent.capacity = capacity;
    end_ += capacity;
  }
  /// It may move every list.
  void push(int list, Entry entry) {
    Extent& extent = extents_[list];
    if (extent.size == extent.capacity) reserve(list, 2 * extent.size + 2);
    entries_[extent.start + extent.size++] = entry;
  }
  /// It removes the entry with this index, which must be there, and returns its value.
  double take(int list, int index) {
    Extent& extent = extents_[list];
    Entry* entry = entries_.data() + extent.start;
    while (entry->index != index) ++entry;
    const double value = entry->value;
    *entry = entries_[extent.start + --extent.size];
    return value;
  }
  void pop(int list) { --extents_[list].size; }
  void clear(int list) { extents_[list].size = 0; }

  [[nodiscard]] int size(int list) const { return extents_[list].size; }
  std::span<Entry> operator[](int list) {
    return {entries_.data() + extents_[list].start, static_cast<std::size_t>(size(list))};
  }
  std::span<const Entry> operator[](int list) const {
    return {entries_.data() + extents_[list].start, static_cast<std::size_t>(size(list))};
  }

 private:
  struct Extent {
    int start = 0;
    int size = 0;
    int capacity = 0;
  };

  std::vector<Extent> extents_;
  std::vector<Entry> entries_;
  int end_ = 0;
};

/// This is a dense vector that knows where its nonzeros are.
class WorkVector {
 public:
  /// It makes it zero, at this length.
  void clear(int length) {
    for (const int i : support()) values_[i] = 0;
    count_ = 0;
    values_.resize(length);
    places_.resize(length + 1);
  }
  /// The entry must have been zero.
  void set(int i, double value) {
    values_[i] = value;
    places_[count_++] = i;
  }
  /// It finds the nonzeros anew, after the values have been written directly.
  void find_support() {
    const int length = static_cast<int>(values_.size());
    int count = 0;
    for (int i = 0; i < length; ++i) {
      const bool is_kept = !(std::abs(values_[i]) <= tiny_entry);
      places_[count] = i;
      count += is_kept ? 1 : 0;
      values_[i] = is_kept ? values_[i] : 0;
    }
    count_ = count;
  }

  double& operator[](int i) { return values_[i]; }
  double operator[](int i) const { return values_[i]; }
  [[nodiscard]] Values values() const { return values_; }
  [[nodiscard]] std::span<const int> support() const { return {places_.data(), count_}; }

 private:
  Vector values_;
  std::vector<int> places_;
  std::size_t count_ = 0;
};

}  // namespace quadbound::lp
