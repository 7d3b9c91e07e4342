#include "engine/convex/simplex/basis_factor.hpp"

#include <utility>

namespace quadbound::lp {
namespace {

constexpr int most_updates = 150;        // Rounding errors grow with each update.
constexpr double dense_solution = 0.15;  // With such a share of nonzeros, marking them costs more.
constexpr double density_memory = 0.1;
constexpr double worn_share = 0.6;  // The updates have then cost this share of a new factor.
constexpr int spare_entries = 2;    // A list of U takes so many more before it must move.

void subtract(std::span<const Entry> entries, double factor, WorkVector& x) {
  for (const auto& [i, value] : entries) x.add(i, -factor * value);
}

double product_with(std::span<const Entry> entries, const WorkVector& x) {
  double sum = 0;
  for (const auto& [i, value] : entries) sum += value * x[i];
  return sum;
}

}  // namespace

std::vector<int> BasisFactor::factor(const EntryLists& columns, int structurals, int rows,
                                     std::span<const int> wanted, Markowitz& markowitz) {
  std::vector<int> basic(rows, -1);
  std::vector<int> kernel;
  std::size_t entries = 0;
  for (const int j : wanted) {
    if (j >= structurals) {
      basic[j - structurals] = j;
    } else {
      kernel.push_back(j);
      entries += columns.size(j);
    }
  }
  std::vector<Markowitz::Element> upper;
  upper.reserve(entries);
  markowitz.reset(rows, static_cast<int>(kernel.size()));
  for (int k = 0; k < std::ssize(kernel); ++k) {
    markowitz.begin_column(k, columns.size(kernel[k]));
    for (const auto& [i, value] : columns[kernel[k]]) {
      if (basic[i] < 0) {
        markowitz.add(i, k, value);
      } else {
        upper.push_back({i, k, value});
      }
    }
  }
  lower_.clear();
  row_etas_.clear();
  markowitz.eliminate(lower_);
  if (markowitz.pivots().size() < kernel.size() ||
      std::ranges::count(basic, -1) > std::ssize(kernel)) {
    // The rows without a pivot have been mixed with others, so they start again as slacks.
    for (const auto& [row, column, value] : markowitz.pivots()) basic[row] = kernel[column];
    for (int i = 0; i < rows; ++i) basic[i] = basic[i] < 0 ? structurals + i : basic[i];
    return factor(columns, structurals, rows, basic, markowitz);
  }

  diagonal_.assign(rows, 1);
  place_.assign(rows, 0);
  order_.assign(1, -1);
  std::vector<int> position_of(kernel.size());
  for (const auto& [row, column, value] : markowitz.pivots()) {
    basic[row] = kernel[column];
    position_of[column] = row;
    diagonal_[row] = value;
    place_[row] = static_cast<int>(order_.size());
    order_.push_back(row);
  }
  upper.insert(upper.end(), markowitz.upper().begin(), markowitz.upper().end());
  for (Markowitz::Element& element : upper) element.column = position_of[element.column];
  lay_out_upper(upper);
  reached_.resize(order_.size() + most_updates + 1);
  updates_ = 0;
  added_entries_ = wear_ = 0;
  factor_operations_ = 2 * markowitz.operations() + 8 * static_cast<double>(upper.size());
  operations_ += factor_operations_;
  return basic;
}

void BasisFactor::lay_out_upper(std::span<const Markowitz::Element> elements) {
  const int rows = static_cast<int>(diagonal_.size());
  std::vector<int> in_row(rows);
  std::vector<int> in_column(rows);
  for (const Markowitz::Element& element : elements) {
    ++in_row[element.row];
    ++in_column[element.column];
  }
  upper_rows_.reset(rows);
  upper_columns_.reset(rows);
  for (int i = 0; i < rows; ++i) {
    if (in_row[i] > 0) upper_rows_.reserve(i, in_row[i] + spare_entries);
    if (in_column[i] > 0) upper_columns_.reserve(i, in_column[i] + spare_entries);
  }
  for (const auto& [row, column, value] : elements) {
    upper_rows_.push(row, {column, value});
    upper_columns_.push(column, {row, value});
  }
}

void BasisFactor::add_row(std::span<const Entry> entries) {
  const int row = static_cast<int>(diagonal_.size());
  diagonal_.push_back(1);
  place_.push_back(0);
  upper_columns_.add_list();
  upper_rows_.add_list();
  upper_rows_.reserve(row, static_cast<int>(entries.size()) + spare_entries);
  for (const Entry& entry : entries) {
    upper_rows_.push(row, entry);
    upper_columns_.push(entry.index, {row, entry.value});
  }
}

void BasisFactor::solve(WorkVector& x, bool is_entering) {
  Index touched = lower_.count() + row_etas_.entries() + std::ssize(place_) / 16;
  for (int k = 0; k < lower_.count(); ++k) {
    const double value = x[lower_.pivot(k)];
    if (std::abs(value) <= tiny_entry) continue;
    subtract(lower_[k], value, x);
    touched += std::ssize(lower_[k]);
  }
  for (int k = 0; k < row_etas_.count(); ++k) {
    if (const double sum = product_with(row_etas_[k], x); sum != 0) x.add(row_etas_.pivot(k), -sum);
  }
  const bool is_dense = column_density_ > dense_solution;
  if (is_entering || !is_dense) x.find_support();
  if (is_entering) {
    spike_.resize(x.support().size());
    std::ranges::transform(x.support(), spike_.begin(), [&](int i) { return Entry{i, x[i]}; });
  }
  if (is_dense) {
    double* const values = x.all();
    for (std::size_t place = order_.size(); place-- > 1;)
      touched += pass_on_densely(upper_columns_, place, values);
  } else {
    for (const int i : x.support()) reached_.set(place_[i]);
    reached_.take_falling([&](int place) {
      if (place > 0 && std::abs(x[order_[place]]) > tiny_entry)
        touched += pass_on(upper_columns_, order_[place], x);
    });
  }
  x.find_support();
  column_density_ += density_memory * (static_cast<double>(x.support().size()) /
                                           static_cast<double>(place_.size() + 1) -
                                       column_density_);
  operations_ += static_cast<double>(touched + 4 * std::ssize(x.support()));
}

inline int BasisFactor::pass_on_densely(const EntryLists& upper, std::size_t place,
                                        double* x) const {
  const int position = order_[place];
  if (position < 0 || std::abs(x[position]) <= tiny_entry) return 1;
  const double factor = x[position] /= diagonal_[position];
  for (const auto& [i, value] : upper[position]) x[i] -= factor * value;
  return upper.size(position) + 8;
}

inline int BasisFactor::pass_on(const EntryLists& upper, int position, WorkVector& x) {
  const double factor = -x.divide(position, diagonal_[position]);
  for (const auto& [i, value] : upper[position]) {
    x.add(i, factor * value);
    reached_.set(place_[i]);
  }
  return 2 * upper.size(position) + 12;
}

void BasisFactor::solve_transposed(WorkVector& x, bool is_leaving) {
  Index touched = lower_.entries() + row_etas_.count() + std::ssize(place_) / 16;
  if (is_leaving) leaving_row_.clear();
  const auto take = [&](int position) {
    touched += pass_on(upper_rows_, position, x);
    if (is_leaving) leaving_row_.push_back({position, x[position]});
  };
  x.find_support();
  for (const int p : x.support()) place_[p] == 0 ? take(p) : reached_.set(place_[p]);
  reached_.take_rising([&](int place) {
    if (std::abs(x[order_[place]]) > tiny_entry) take(order_[place]);
  });
  for (int k = row_etas_.count(); k-- > 0;) {
    const double value = x[row_etas_.pivot(k)];
    if (std::abs(value) <= tiny_entry) continue;
    subtract(row_etas_[k], value, x);
    touched += std::ssize(row_etas_[k]);
  }
  for (int k = lower_.count(); k-- > 0;) {
    if (const double sum = product_with(lower_[k], x); sum != 0) x.add(lower_.pivot(k), -sum);
  }
  x.find_support();
  operations_ += static_cast<double>(touched + 4 * std::ssize(x.support()));
}

void BasisFactor::update(int position, double pivot) {
  for (const Entry& entry : upper_columns_[position]) upper_rows_.take(entry.index, position);
  for (const Entry& entry : upper_rows_[position]) upper_columns_.take(entry.index, position);
  const int removed = upper_columns_.size(position) + upper_rows_.size(position);
  upper_columns_.clear(position);
  upper_rows_.clear(position);

  upper_columns_.reserve(position, static_cast<int>(spike_.size()) + spare_entries);
  for (const auto& [i, value] : spike_) {
    if (i == position) continue;
    upper_columns_.push(position, {i, value});
    upper_rows_.push(i, {position, value});
  }
  for (const auto& [i, value] : leaving_row_) {
    if (i != position) row_etas_.add({i, -value * diagonal_[position]});
  }
  row_etas_.finish(position);
  diagonal_[position] *= pivot;
  order_[place_[position]] = -1;
  place_[position] = static_cast<int>(order_.size());
  order_.push_back(position);

  ++updates_;
  const auto added = static_cast<double>(spike_.size() + leaving_row_.size());
  added_entries_ += added - removed;
  wear_ += 2 * added_entries_;
  operations_ += 4 * added + 8 * removed;
}

bool BasisFactor::is_worn() const {
  return updates_ >= most_updates || wear_ > worn_share * factor_operations_ + 1e4;
}

double BasisFactor::take_operations() {
  return std::exchange(operations_, 0);
}

}  // namespace quadbound::lp
