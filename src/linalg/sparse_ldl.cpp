#include "linalg/sparse_ldl.hpp"

#include <algorithm>
#include <limits>
#include <new>

#include <Eigen/OrderingMethods>

#include "linalg/dense.hpp"

namespace quadbound {
namespace {

using SparseMatrix = Eigen::SparseMatrix<double>;

constexpr Index rows_between_polls = 8;  // A short row takes less time than reading the clock.
constexpr std::size_t entries_between_polls = 4096;
constexpr Index least_dense_order = 32;  // A smaller factor gains nothing from being dense.

/// It returns the rows of the lower triangle, with each index replaced by its rank.
SparseRows lower_triangle(std::span<const Position> positions, const std::vector<int>& rank,
                          const Deadline& deadline) {
  std::vector<std::vector<int>> rows(rank.size());
  for (std::size_t k = 0; const auto& [row, column] : positions) {
    if (++k % entries_between_polls == 0) deadline.poll();
    rows[std::max(rank[row], rank[column])].push_back(std::min(rank[row], rank[column]));
  }
  SparseRows lower;
  for (const std::vector<int>& row : rows) {
    if (lower.count() % rows_between_polls == 0) deadline.poll();
    for (const int column : row) lower.add(column, 0);
    lower.end_row();
  }
  return lower;
}

SparseMatrix as_upper_triangle(const SparseRows& lower) {
  return Eigen::Map<const SparseMatrix>(lower.count(), lower.count(), lower.entries(),
                                        lower.start.data(), lower.column.data(),
                                        lower.value.data());
}

}  // namespace

LdlPattern::LdlPattern(Index order, std::span<const Position> positions, const Deadline& deadline,
                       Index late)
    : rank_(order) {
  for (int i = 0; i < order; ++i) rank_[i] = i;
  deadline.poll(60 * static_cast<double>(positions.size()));
  const SparseMatrix upper = as_upper_triangle(lower_triangle(positions, rank_, deadline));
  deadline.poll();
  Eigen::PermutationMatrix<Eigen::Dynamic> eliminated;
  Eigen::AMDOrdering<int>()(upper.selfadjointView<Eigen::Upper>(), eliminated);
  deadline.poll();
  for (int k = 0; k < order; ++k) rank_[eliminated.indices()[k]] = k;
  if (late > 0) postpone(positions, order - late);

  lower_ = lower_triangle(positions, rank_, deadline);
  const auto columns = lower_.column.begin();
  for (const auto& [row, column] : positions) {
    if (slot_.size() % entries_between_polls == 0) deadline.poll();
    const auto [early, later] = std::minmax(rank_[row], rank_[column]);
    const auto found =
        std::lower_bound(columns + lower_.start[later], columns + lower_.start[later + 1], early);
    slot_.push_back(static_cast<int>(found - columns));
  }
  count_fill(deadline);
}

void LdlPattern::postpone(std::span<const Position> positions, Index first_late) {
  std::vector<std::pair<int, int>> turns;  // This is the rank to follow, and the row.
  turns.reserve(rank_.size());
  for (int i = 0; i < std::ssize(rank_); ++i) turns.emplace_back(i < first_late ? rank_[i] : 0, i);
  for (const auto& [row, column] : positions) {
    const auto [early, late] = std::minmax(row, column);
    if (late >= first_late && early < first_late)
      turns[late].first = std::max(turns[late].first, rank_[early]);
  }
  std::sort(turns.begin(), turns.end());
  for (int k = 0; k < std::ssize(turns); ++k) rank_[turns[k].second] = k;
}

/// Counting lets a caller refuse a factor before it is allocated.
void LdlPattern::count_fill(const Deadline& deadline) {
  const int order = static_cast<int>(lower_.count());
  parent_.assign(order, -1);
  height_.assign(order, 0);
  std::vector<int> last_row(order);
  for (int row = 0; row < order; ++row) {
    if (row % rows_between_polls == 0) deadline.poll();
    last_row[row] = row;
    lower_.for_each_in_row(row, [&](Index k, double) {
      for (; last_row[k] != row; k = parent_[k], ++factor_entries_) {
        if (parent_[k] < 0) parent_[k] = row;
        last_row[k] = row;
        work_ += 4 + height_[k]++;
      }
    });
    if (factor_entries_ > std::numeric_limits<int>::max()) throw std::bad_alloc();
  }
  work_ += 10 * static_cast<double>(lower_.count()) + 2 * static_cast<double>(slot_.size());
}

bool LdlPattern::is_nearly_dense() const {
  const auto order = static_cast<double>(lower_.count());
  return order >= least_dense_order && 4 * factor_entries_ >= order * order;
}

/// It calls `visit(row, columns)` with the entries of each row of L, in an order in which they can
/// be solved for. It stops if that returns false.
template <class Visit>
void SparseLdl::for_each_row(const Visit& visit) const {
  const int order = static_cast<int>(pivots_.size());
  std::vector<int> last_row(order);
  std::vector<int> reach(order);
  for (int row = 0; row < order; ++row) {
    if (row % rows_between_polls == 0) deadline_.poll();
    last_row[row] = row;
    auto top = reach.end();
    pattern_.lower_.for_each_in_row(row, [&](Index k, double) {
      auto path = reach.begin();
      for (; last_row[k] != row; k = pattern_.parent_[k])
        last_row[*path++ = static_cast<int>(k)] = row;
      while (path != reach.begin()) *--top = *--path;
    });
    if (!visit(row, std::span<const int>(top, reach.end()))) return;
  }
}

SparseLdl::SparseLdl(const LdlPattern& pattern, const Deadline& deadline)
    : pattern_(pattern), deadline_(deadline), pivots_(pattern.rank_.size()) {
  deadline.poll(12 * (pattern.factor_entries() + static_cast<double>(pattern.positions())));
  for (const int height : pattern.height_) columns_.start.push_back(columns_.start.back() + height);
  columns_.column.resize(columns_.start.back());
  columns_.value.resize(columns_.start.back());
  std::vector<int> next = columns_.start;
  for_each_row([&](int row, std::span<const int> columns) {
    for (const int k : columns) columns_.column[next[k]++] = row;
    return true;
  });
}

bool SparseLdl::factor(std::span<const double> values) {
  entries_.assign(pattern_.lower_.entries(), 0);
  for (std::size_t k = 0; k < values.size(); ++k) entries_[pattern_.slot_[k]] += values[k];
  return pattern_.is_nearly_dense() ? factor_densely() : factor_sparsely();
}

/// Each row of L is a sparse triangular solve with the rows above it.
bool SparseLdl::factor_sparsely() {
  const SparseRows& lower = pattern_.lower_;
  Vector solved(pivots_.size());
  std::vector<int> next = columns_.start;
  bool has_pivots = true;
  for_each_row([&](int row, std::span<const int> columns) {
    for (int e = lower.start[row]; e < lower.start[row + 1]; ++e)
      solved[lower.column[e]] = entries_[e];
    double pivot = std::exchange(solved[row], 0);
    for (const int k : columns) {
      const double entry = std::exchange(solved[k], 0);
      const int end = next[k]++;
      for (int e = columns_.start[k]; e < end; ++e)
        solved[columns_.column[e]] -= columns_.value[e] * entry;
      pivot -= (columns_.value[end] = entry / pivots_[k]) * entry;
    }
    pivots_[row] = pivot;
    return has_pivots = pivot != 0 && std::isfinite(pivot);
  });
  return has_pivots;
}

/// The sparse method looks up an index for each product, which on a full factor is much slower.
bool SparseLdl::factor_densely() {
  const Index order = pattern_.lower_.count();
  deadline_.poll(4 * static_cast<double>(order * order));
  Vector packed(order * (order + 1) / 2);
  const auto column_from = [&](Index j, Index row) {
    return std::span(packed).subspan(j * order - j * (j + 1) / 2 + row, order - row);
  };
  const SparseRows& lower = pattern_.lower_;
  for (Index i = 0; i < order; ++i) {
    for (int e = lower.start[i]; e < lower.start[i + 1]; ++e)
      column_from(lower.column[e], i)[0] = entries_[e];
  }
  Vector multiples(order);
  for (Index j = 0; j < order; ++j) {
    const std::span<double> own = column_from(j, j);
    for (Index k = 0; k < j; ++k) multiples[k] = -column_from(k, j)[0] * pivots_[k];
    add_combination(own, Values(multiples).first(j), [&](Index k) { return column_from(k, j); });
    pivots_[j] = own[0];
    if (pivots_[j] == 0 || !std::isfinite(pivots_[j])) return false;
    for (int e = columns_.start[j]; e < columns_.start[j + 1]; ++e)
      columns_.value[e] = own[columns_.column[e] - j] /= pivots_[j];
    if (j % rows_between_polls == 0) deadline_.poll();
  }
  return true;
}

void SparseLdl::solve(std::span<double> right_side) const {
  const Index order = std::ssize(right_side);
  Vector x(order);
  for (Index i = 0; i < order; ++i) x[pattern_.rank_[i]] = right_side[i];
  for (Index j = 0; j < order; ++j) {
    const double known = x[j];
    if (known != 0)
      columns_.for_each_in_row(j, [&](Index i, double entry) { x[i] -= known * entry; });
  }
  for (Index j = order - 1; j >= 0; --j) {
    double sum = 1 / pivots_[j] * x[j];
    columns_.for_each_in_row(j, [&](Index i, double entry) { sum -= entry * x[i]; });
    x[j] = sum;
  }
  for (Index i = 0; i < order; ++i) right_side[i] = x[pattern_.rank_[i]];
}

Index SparseLdl::negative_pivots() const {
  return std::ranges::count_if(pivots_, [](double pivot) { return pivot < 0; });
}

}  // namespace quadbound
