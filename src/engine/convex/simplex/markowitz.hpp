#pragma once

// This is sparse Gaussian elimination with Markowitz's choice of pivots.

#include "engine/convex/simplex/entry_lists.hpp"

namespace quadbound::lp {

/// These are elementary matrices, each of which differs from the identity in one row or column.
class Etas {
 public:
  void clear() {
    pivots_.clear();
    entries_.clear();
    starts_.assign(1, 0);
  }
  void add(Entry entry) { entries_.push_back(entry); }
  /// It makes one of the entries that were added since the last, if there are any.
  void finish(int pivot) {
    if (entries() == starts_.back()) return;
    pivots_.push_back(pivot);
    starts_.push_back(entries());
  }

  [[nodiscard]] int count() const { return static_cast<int>(pivots_.size()); }
  [[nodiscard]] int entries() const { return static_cast<int>(entries_.size()); }
  [[nodiscard]] int pivot(int k) const { return pivots_[k]; }
  std::span<const Entry> operator[](int k) const {
    return {entries_.data() + starts_[k], entries_.data() + starts_[k + 1]};
  }

 private:
  std::vector<int> pivots_;
  std::vector<int> starts_{0};
  std::vector<Entry> entries_;
};

/// It keeps its memory from one matrix to the next.
class Markowitz {
 public:
  struct Element {
    int row;
    int column;
    double value;
  };

  /// It starts on a matrix with no entries.
  void reset(int rows, int columns);
  /// A column's entries must come together, after `begin_column`.
  void begin_column(int column, int capacity) { columns_.reserve(column, capacity); }
  void add(int row, int column, double value) { columns_.push(column, {row, value}); }

  /// It adds the multipliers to `lower`. A column that depends on others gets no pivot.
  void eliminate(Etas& lower);

  /// They are in the order of their elimination.
  [[nodiscard]] std::span<const Element> pivots() const { return pivots_; }
  /// These are the other entries of U.
  [[nodiscard]] std::span<const Element> upper() const { return upper_; }
  /// It counts the entries that have been touched since `reset`.
  [[nodiscard]] double operations() const { return operations_; }

 private:
  void index_rows();
  void link(int column);
  void unlink(int column);
  void leave_row(int row, int column);
  void drop(int column);
  /// Its column is negative if none is left.
  Element choose_pivot();
  Element choose_row_singleton();
  void pivot_on(const Element& pivot, Etas& lower);
  void update_column(int column, double factor);

  EntryLists columns_;
  EntryLists rows_;  // These have only the pattern.
  int row_count_ = 0;
  int column_count_ = 0;
  int columns_left_ = 0;
  std::vector<int> first_of_size_;  // The columns of each size form a list.
  std::vector<int> next_;
  std::vector<int> previous_;
  std::vector<int> short_rows_;
  std::vector<Entry> multipliers_;
  std::vector<int> places_;  // Each row has its place among the multipliers here, or -1.
  std::vector<char> is_met_;
  std::vector<int> pivot_row_;
  std::vector<Element> pivots_;
  std::vector<Element> upper_;
  double operations_ = 0;
};

}  // namespace quadbound::lp
