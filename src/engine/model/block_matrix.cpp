#include "engine/model/block_matrix.hpp"

#include "engine/proof/exact_vector.hpp"

namespace quadbound::quadratic {

BlockMatrix::BlockMatrix(const Block& block, int sign, const Deadline& deadline)
    : block_(block), deadline_(deadline), diagonal_(block.variables.size()) {
  for (const auto& [i, j, coefficient] : block.form.products) {
    positions_.push_back({block.place_of(i), block.place_of(j)});
    values_.push_back(sign * coefficient * (i == j ? 1 : 0.5));
    if (i == j) diagonal_[positions_.back().row] = values_.back();
  }
  is_plausible_ = std::ranges::min(diagonal_) > 0;
  for (std::size_t e = 0; e < values_.size() && is_plausible_; ++e) {
    const auto [row, column] = positions_[e];
    is_plausible_ = values_[e] * values_[e] <= 1.000025 * diagonal_[row] * diagonal_[column];
  }
}

double BlockMatrix::dominance() const {
  std::vector<AccurateSum> rooms(diagonal_.begin(), diagonal_.end());
  for (std::size_t e = 0; e < values_.size(); ++e) {
    const auto [row, column] = positions_[e];
    if (row == column) continue;
    for (const Index k : {row, column}) rooms[k].add(-std::abs(values_[e]));
  }
  double share = 1;
  for (std::size_t k = 0; k < rooms.size(); ++k)
    share = std::min(share, rooms[k].least() / diagonal_[k] * (1 - 2 * epsilon));
  return share;
}

const LdlPattern& BlockMatrix::pattern() {
  return pattern_
             ? *pattern_
             : pattern_.emplace(std::ssize(diagonal_), positions_, deadline_, Padding::forbidden);
}

double BlockMatrix::rounding() {
  return pattern().rounding(deadline_);
}

bool BlockMatrix::has_factor_without(double share) {
  if (!ldl_) ldl_.emplace(pattern(), deadline_);
  Vector values = values_;
  for (std::size_t e = 0; e < values.size(); ++e) {
    if (positions_[e].row == positions_[e].column) values[e] *= 1 - share;
  }
  return ldl_->factor(values) && ldl_->negative_pivots() == 0;
}

bool BlockMatrix::is_exactly_semidefinite() const {
  constexpr Index largest_exact_order = 30;
  const Index order = std::ssize(diagonal_);
  if (order > largest_exact_order) return false;
  Matrix whole(order, order);
  for (std::size_t e = 0; e < values_.size(); ++e) {
    const auto [row, column] = positions_[e];
    whole[row][column] = whole[column][row] = values_[e];
  }
  return proof::is_exactly_semidefinite(whole, {proof::brief_effort, deadline_});
}

SparseRows BlockMatrix::root() const {
  const SparseRows columns = pattern_->columns(deadline_);
  std::vector<Index> variable_of(diagonal_.size());
  for (std::size_t k = 0; k < variable_of.size(); ++k)
    variable_of[pattern_->rank()[k]] = block_.variables[k];
  SparseRows rows;
  for (Index k = 0; k < columns.count(); ++k) {
    const double size = std::sqrt(ldl_->pivots()[k]);
    rows.add(variable_of[k], size);
    columns.for_each_in_row(k, [&](Index i, double place) {
      rows.add(variable_of[i], size * ldl_->entries()[static_cast<std::size_t>(place)]);
    });
    rows.end_row();
  }
  return rows;
}

}  // namespace quadbound::quadratic
