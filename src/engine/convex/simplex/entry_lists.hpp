#pragma once

// These are the sparse containers of the simplex method.

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>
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

/// These marks are found eight at a time, so that a sparse solve need not look at every entry.
class Marks {
 public:
  void resize(std::size_t count) { bytes_.resize((count + 15) / 8 * 8); }
  void set(std::size_t place) { bytes_[place] = Byte{1}; }
  void set_first(std::size_t count) { std::fill_n(bytes_.begin(), count, Byte{1}); }

  /// It clears and visits the marks in rising order. A visit may set later ones.
  template <class Visit>
  void take_rising(const Visit& visit) {
    for (std::size_t first = 0, end = bytes_.size(); first < end; first += 8) {
      if (word_at(first) == 0) continue;
      for (std::size_t place = first; place < first + 8; ++place) {
        if (bytes_[place] != Byte{0}) visit(take(place));
      }
    }
  }
  /// It does the same in falling order.
  template <class Visit>
  void take_falling(const Visit& visit) {
    for (std::size_t end = bytes_.size(); end > 0; end -= 8) {
      if (word_at(end - 8) == 0) continue;
      for (std::size_t place = end; place-- > end - 8;) {
        if (bytes_[place] != Byte{0}) visit(take(place));
      }
    }
  }

 private:
  // A store to a plain byte could alias anything, and the loops would load their pointers anew.
  enum class Byte : unsigned char {};

  [[nodiscard]] std::uint64_t word_at(std::size_t first) const {
    std::uint64_t word = 0;
    std::memcpy(&word, bytes_.data() + first, sizeof word);
    return word;
  }
  int take(std::size_t place) {
    bytes_[place] = Byte{0};
    return static_cast<int>(place);
  }

  std::vector<Byte> bytes_;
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
    length_ = length;
    values_.resize(length + block);
    places_.resize(length + block + 1);
    blocks_.resize(length / block + 1);
  }
  /// `support` leaves these out until `find_support`.
  void add(int i, double value) {
    values_[i] += value;
    blocks_.set(static_cast<unsigned>(i) / block);
  }
  /// It lets the caller write any entry, at the price of a longer `find_support`.
  double* all() {
    blocks_.set_first(divide_up(length_, block));
    return values_.data();
  }
  double divide(int i, double divisor) { return values_[i] /= divisor; }

  /// It also drops the tiny entries.
  void find_support() {
    for (const int i : support()) blocks_.set(static_cast<unsigned>(i) / block);
    std::size_t count = 0;
    blocks_.take_rising([&](int first) {
      for (int i = block * first; i < block * (first + 1); ++i) {
        const double value = values_[i];
        const std::uint64_t is_kept = std::abs(value) <= tiny_entry ? 0 : 1;
        places_[count] = i;
        count += is_kept;
        values_[i] = std::bit_cast<double>(std::bit_cast<std::uint64_t>(value) & (0 - is_kept));
      }
    });
    count_ = count;
  }

  double operator[](int i) const { return values_[i]; }
  [[nodiscard]] Values values() const { return Values(values_).first(length_); }
  [[nodiscard]] std::span<const int> support() const { return {places_.data(), count_}; }

 private:
  static constexpr int block = 4;

  Vector values_;
  std::vector<int> places_;
  Marks blocks_;  // These have been written since the support was found.
  std::size_t count_ = 0;
  std::size_t length_ = 0;
};

}  // namespace quadbound::lp
