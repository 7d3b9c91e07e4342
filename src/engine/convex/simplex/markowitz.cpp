#include "engine/convex/simplex/markowitz.hpp"

namespace quadbound::lp {
namespace {

constexpr double pivot_threshold = 0.1;       // A pivot is at least this share of its column.
constexpr double singleton_threshold = 1e-3;  // A singleton changes no other entry.
constexpr double least_factor_pivot = 1e-11;  // A column with less depends on the others.
constexpr int searched_columns = 4;           // A longer search saves little fill.

double largest_in(std::span<const Entry> entries) {
  double largest = 0;
  for (const Entry& entry : entries) largest = std::max(largest, std::abs(entry.value));
  return largest;
}

}  // namespace

void Markowitz::reset(int rows, int columns) {
  row_count_ = rows;
  column_count_ = columns_left_ = columns;
  columns_.reset(columns);
  rows_.reset(rows);
  pivots_.clear();
  upper_.clear();
  operations_ = 4 * rows + 20 * columns;
}

void Markowitz::index_rows() {
  places_.assign(row_count_, 0);
  for (int j = 0; j < column_count_; ++j) {
    for (const Entry& entry : columns_[j]) ++places_[entry.index];
    operations_ += 3 * columns_.size(j);
  }
  short_rows_.clear();
  for (int i = 0; i < row_count_; ++i) {
    if (places_[i] > 0) rows_.reserve(i, places_[i]);
    if (places_[i] == 1) short_rows_.push_back(i);
    places_[i] = -1;
  }
  first_of_size_.assign(row_count_ + 1, -1);
  next_.resize(column_count_);
  previous_.resize(column_count_);
  for (int j = 0; j < column_count_; ++j) {
    for (const Entry& entry : columns_[j]) rows_.push(entry.index, {j, 0});
    link(j);
  }
}

void Markowitz::link(int column) {
  int& first = first_of_size_[columns_.size(column)];
  next_[column] = first;
  previous_[column] = -1;
  if (first >= 0) previous_[first] = column;
  first = column;
}

void Markowitz::unlink(int column) {
  const int before = previous_[column];
  (before >= 0 ? next_[before] : first_of_size_[columns_.size(column)]) = next_[column];
  if (next_[column] >= 0) previous_[next_[column]] = before;
}

void Markowitz::leave_row(int row, int column) {
  operations_ += 0.25 * rows_.size(row);
  rows_.take(row, column);
  if (rows_.size(row) == 1) short_rows_.push_back(row);
}

void Markowitz::drop(int column) {
  unlink(column);
  for (const Entry& entry : columns_[column]) leave_row(entry.index, column);
  columns_.clear(column);
  --columns_left_;
}

Markowitz::Element Markowitz::choose_row_singleton() {
  while (!short_rows_.empty()) {
    const int row = short_rows_.back();
    short_rows_.pop_back();
    if (rows_.size(row) != 1) continue;
    const int column = rows_[row][0].index;
    const double least =
        std::max(least_factor_pivot, singleton_threshold * largest_in(columns_[column]));
    for (const auto& [i, value] : columns_[column]) {
      if (i == row && std::abs(value) >= least) return {row, column, value};
    }
  }
  return {-1, -1, 0};
}

Markowitz::Element Markowitz::choose_pivot() {
  Element best{-1, -1, 0};
  double least_fill = infinity;
  int seen = 0;
  for (int size = 0; size <= row_count_ && seen < columns_left_; ++size) {
    if (size == 2 && (best = choose_row_singleton()).column >= 0) return best;
    for (int j = first_of_size_[size], following = 0; j >= 0; j = following) {
      following = next_[j];
      const double largest = largest_in(columns_[j]);
      if (!(largest >= least_factor_pivot)) {
        drop(j);
        continue;
      }
      operations_ += 2 * size;
      for (const auto& [i, value] : columns_[j]) {
        if (std::abs(value) < pivot_threshold * largest) continue;
        // Among equals, the larger pivot wins.
        const double fill = (size - 1.0) * (rows_.size(i) - 1.0) - 0.5 * std::abs(value) / largest;
        if (fill >= least_fill) continue;
        least_fill = fill;
        best = {i, j, value};
      }
      if (++seen == searched_columns || least_fill < 1) return best;
    }
  }
  return best;
}

/// It subtracts the multipliers, times the factor.
void Markowitz::update_column(int column, double factor) {
  is_met_.assign(multipliers_.size(), 0);
  bool has_cancelled = false;
  for (Entry& entry : columns_[column]) {
    const int place = places_[entry.index];
    if (place < 0) continue;
    entry.value -= factor * multipliers_[place].value;
    is_met_[place] = 1;
    has_cancelled = has_cancelled || std::abs(entry.value) <= tiny_entry;
  }
  for (std::size_t k = 0; k < multipliers_.size(); ++k) {
    if (is_met_[k] != 0) continue;
    columns_.push(column, {multipliers_[k].index, -factor * multipliers_[k].value});
    rows_.push(multipliers_[k].index, {column, 0});
  }
  operations_ += 1.5 * columns_.size(column);
  for (int k = columns_.size(column); has_cancelled && k-- > 0;) {
    const Entry entry = columns_[column][k];
    if (std::abs(entry.value) > tiny_entry) continue;
    columns_.take(column, entry.index);
    leave_row(entry.index, column);
  }
}

void Markowitz::pivot_on(const Element& pivot, Etas& lower) {
  pivots_.push_back(pivot);
  multipliers_.clear();
  for (const auto& [i, value] : columns_[pivot.column]) {
    if (i == pivot.row) continue;
    places_[i] = static_cast<int>(multipliers_.size());
    lower.add(multipliers_.emplace_back(Entry{i, value / pivot.value}));
  }
  lower.finish(pivot.row);
  drop(pivot.column);
  pivot_row_.clear();
  for (const Entry& entry : rows_[pivot.row]) pivot_row_.push_back(entry.index);
  rows_.clear(pivot.row);
  for (const int j : pivot_row_) {
    unlink(j);
    operations_ += 5 + 0.25 * columns_.size(j);
    const double value = columns_.take(j, pivot.row);
    upper_.push_back({pivot.row, j, value});
    if (!multipliers_.empty()) update_column(j, value);
    link(j);
  }
  for (const Entry& entry : multipliers_) places_[entry.index] = -1;
}

void Markowitz::eliminate(Etas& lower) {
  index_rows();
  for (Element pivot = choose_pivot(); pivot.column >= 0; pivot = choose_pivot())
    pivot_on(pivot, lower);
}

}  // namespace quadbound::lp
