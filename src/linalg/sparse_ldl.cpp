#include "linalg/sparse_ldl.hpp"

#include <algorithm>
#include <limits>
#include <new>

#include <Eigen/SparseCholesky>

#include "core/abandonable.hpp"
#include "linalg/dense.hpp"

namespace quadbound {
namespace {

using SparseMatrix = Eigen::SparseMatrix<double>;

/// The rows of the lower triangle, with each index replaced by its rank.
SparseRows lower_triangle(std::span<const Position> positions, const std::vector<int>& rank) {
  SparseRows pairs;  // a row for each position, which the transpose sorts into buckets
  for (const auto& [row, column] : positions) {
    pairs.add(std::max(rank[row], rank[column]), 0);
    pairs.end_row();
  }
  const SparseRows buckets = pairs.transposed(std::ssize(rank));
  SparseRows lower;
  for (Index i = 0; i < buckets.count(); ++i) {
    buckets.for_each_in_row(i, [&](Index k, double) {
      lower.add(std::min(rank[positions[k].row], rank[positions[k].column]), 0);
    });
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

LdlPattern::LdlPattern(Index order, std::span<const Position> positions, Index late)
    : rank_(order) {
  for (int i = 0; i < order; ++i) rank_[i] = i;
  expect_memory(60 * static_cast<double>(positions.size()));
  const auto eliminated =
      abandonable(500 * static_cast<double>(positions.size()),
                  [upper = as_upper_triangle(lower_triangle(positions, rank_))] {
                    Eigen::PermutationMatrix<Eigen::Dynamic> sequence;
                    Eigen::AMDOrdering<int>()(upper.selfadjointView<Eigen::Upper>(), sequence);
                    return sequence;
                  });
  for (int k = 0; k < order; ++k) rank_[eliminated.indices()[k]] = k;
  if (late > 0) postpone(positions, order - late);

  lower_ = lower_triangle(positions, rank_);
  const auto columns = lower_.column.begin();
  for (const auto& [row, column] : positions) {
    const auto [early, later] = std::minmax(rank_[row], rank_[column]);
    const auto found =
        std::lower_bound(columns + lower_.start[later], columns + lower_.start[later + 1], early);
    slot_.push_back(static_cast<int>(found - columns));
    pace(50);
  }
  count_fill();
}

void LdlPattern::postpone(std::span<const Position> positions, Index first_late) {
  std::vector<std::pair<int, int>> turns;  // the rank to follow, and the row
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

/// By the elimination tree.
template <class Visit>
void LdlPattern::for_each_factor_entry(const Visit& visit) const {
  const Index order = lower_.count();
  std::vector<Index> parent(order, -1);
  std::vector<Index> last_row(order);
  for (Index row = 0; row < order; ++row) {
    Index entries = 0;
    last_row[row] = row;
    lower_.for_each_in_row(row, [&](Index k, double) {
      for (; last_row[k] != row; k = parent[k], ++entries) {
        if (parent[k] < 0) parent[k] = row;
        last_row[k] = row;
        visit(row, k);
      }
    });
    pace(entries, 5);
  }
}

/// So that a caller can refuse a factor before it is allocated.
void LdlPattern::count_fill() {
  std::vector<double> height(lower_.count());
  for_each_factor_entry([&](Index, Index column) {
    work_ += 4 + height[column]++;
    if (++factor_entries_ > std::numeric_limits<int>::max()) throw std::bad_alloc();
  });
  work_ += 10 * static_cast<double>(lower_.count()) + 2 * static_cast<double>(slot_.size());
}

bool LdlPattern::is_nearly_dense() const {
  const auto order = static_cast<double>(lower_.count());
  return order >= 32 && 4 * factor_entries_ >= order * order;
}

struct SparseLdl::Factors
    : Eigen::SimplicialLDLT<SparseMatrix, Eigen::Upper, Eigen::NaturalOrdering<int>> {
  // Their public counterparts make copies.
  using SimplicialLDLT::analyzePattern_preordered;
  using SimplicialLDLT::m_diag;
  using SimplicialLDLT::m_factorizationIsOk;
  using SimplicialLDLT::m_matrix;
  SparseMatrix upper;
};

SparseLdl::SparseLdl(const LdlPattern& pattern)
    : pattern_(pattern), factors_(std::make_unique<Factors>()) {
  expect_memory(12 * (pattern.factor_entries() + static_cast<double>(pattern.slot_.size())));
  factors_->upper = as_upper_triangle(pattern.lower_);
  factors_->analyzePattern_preordered(factors_->upper, true);
  if (!pattern.is_nearly_dense()) return;
  // Eigen would write the rows' numbers as it factors.
  SparseMatrix& factor = factors_->m_matrix;
  std::vector<int> next(factor.outerIndexPtr(), factor.outerIndexPtr() + factor.cols());
  pattern.for_each_factor_entry([&](Index row, Index column) {
    factor.innerIndexPtr()[next[column]++] = static_cast<int>(row);
  });
}

SparseLdl::~SparseLdl() = default;

bool SparseLdl::factor(std::span<const double> values) {
  double* const sums = factors_->upper.valuePtr();
  std::fill_n(sums, factors_->upper.nonZeros(), 0.0);
  for (std::size_t k = 0; k < values.size(); ++k) sums[pattern_.slot_[k]] += values[k];
  if (pattern_.is_nearly_dense()) return factor_densely();
  factors_ = abandonable(pattern_.work(), [factors = std::move(factors_)]() mutable {
    factors->factorize(factors->upper);
    return std::move(factors);
  });
  return factors_->info() == Eigen::Success && factors_->m_diag.allFinite();
}

/// Eigen's method looks up an index for each product, which on a full factor is several times
/// slower.
bool SparseLdl::factor_densely() {
  const Index order = pattern_.lower_.count();
  expect_memory(4 * static_cast<double>(order * order));
  Vector packed(order * (order + 1) / 2);
  const auto column_from = [&](Index j, Index row) {
    return std::span(packed).subspan(j * order - j * (j + 1) / 2 + row, order - row);
  };
  for (Index i = 0; i < order; ++i) {
    for (SparseMatrix::InnerIterator entry(factors_->upper, i); entry; ++entry)
      column_from(entry.index(), i)[0] = entry.value();
  }
  Eigen::VectorXd& pivots = factors_->m_diag;
  pivots.resize(order);
  Vector multiples(order);
  for (Index j = 0; j < order; ++j) {
    const std::span<double> own = column_from(j, j);
    for (Index k = 0; k < j; ++k) multiples[k] = -column_from(k, j)[0] * pivots[k];
    add_combination(own, Values(multiples).first(j), [&](Index k) { return column_from(k, j); });
    pivots[j] = own[0];
    if (pivots[j] == 0 || !std::isfinite(pivots[j])) return false;
    for (SparseMatrix::InnerIterator entry(factors_->m_matrix, j); entry; ++entry)
      entry.valueRef() = own[entry.index() - j] /= pivots[j];
    pace(j * (order - j), 0.3);
  }
  factors_->m_factorizationIsOk = true;
  return true;
}

void SparseLdl::solve(std::span<double> right_side) const {
  Eigen::VectorXd ranked(right_side.size());
  for (Index i = 0; i < ranked.size(); ++i) ranked[pattern_.rank_[i]] = right_side[i];
  ranked = factors_->solve(ranked);
  for (Index i = 0; i < ranked.size(); ++i) right_side[i] = ranked[pattern_.rank_[i]];
}

Index SparseLdl::negative_pivots() const {
  return std::ranges::count_if(pivots(), [](double pivot) { return pivot < 0; });
}

std::span<const double> SparseLdl::pivots() const {
  return {factors_->m_diag.data(), pattern_.rank_.size()};
}

SparseRows SparseLdl::columns() const {
  const SparseMatrix& factor = factors_->m_matrix;
  return {{factor.outerIndexPtr(), factor.outerIndexPtr() + factor.cols() + 1},
          {factor.innerIndexPtr(), factor.innerIndexPtr() + factor.nonZeros()},
          {column_values().begin(), column_values().end()}};
}

std::span<const double> SparseLdl::column_values() const {
  return {factors_->m_matrix.valuePtr(), static_cast<std::size_t>(factors_->m_matrix.nonZeros())};
}

}  // namespace quadbound
