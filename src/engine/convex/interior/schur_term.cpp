#include "engine/convex/interior/schur_term.hpp"

#include <numbers>

namespace quadbound::convex {
namespace {

constexpr Index largest_packed_order = 300;  // Larger products do not fit the cache side by side.
constexpr double work_of_a_strip = 3e5;      // A thread takes so much at a time.

}  // namespace

SchurTerm::SchurTerm(const StandardForm& form, const Section& cone) : order_(cone.order) {
  const auto in_cone = std::span(form.rows.column)
                           .first(form.rows.start[cone.first_row + cone.rows()])
                           .subspan(form.rows.start[cone.first_row]);
  const auto entries_of = [&](int j) {
    const auto all = form.cone_columns.column.begin();
    const auto from = [&](Index slot) {
      return std::lower_bound(all + form.cone_columns.start[j],
                              all + form.cone_columns.start[j + 1], slot) -
             all;
    };
    return std::pair(from(cone.first), from(cone.first + cone.rows()));
  };
  if (std::ssize(in_cone) < form.variables()) {
    variables_.assign(in_cone.begin(), in_cone.end());
    std::ranges::sort(variables_);
    variables_.erase(std::unique(variables_.begin(), variables_.end()), variables_.end());
  } else {
    for (int j = 0; j < form.variables(); ++j) {
      if (const auto [first, end] = entries_of(j); first < end) variables_.push_back(j);
    }
  }
  // As in SDPA, a dense matrix is then multiplied out once, and never taken cell by cell.
  std::ranges::stable_sort(variables_, std::greater(), [&](int j) {
    const auto [first, end] = entries_of(j);
    return std::bit_width(static_cast<std::size_t>(end - first));
  });
  const auto n = static_cast<double>(order_);
  std::vector<int> seen_by(order_, -1);
  for (const int j : variables_) {
    const auto [first, end] = entries_of(j);
    double touched = 0;
    for (Index e = first, row = 0; e < end; ++e) {
      const Index packed = form.cone_columns.column[e] - cone.first;
      while (kernels::triangle(row + 1) <= packed) ++row;
      const Index column = packed - kernels::triangle(row);
      cells_.push_back({static_cast<int>(row), static_cast<int>(column),
                        form.cone_columns.value[e] / (row == column ? 2 : std::numbers::sqrt2)});
      for (const Index k : {row, column}) touched += std::exchange(seen_by[k], j) != j ? 1 : 0;
    }
    const auto own = static_cast<double>(end - first);
    const auto later = static_cast<double>(std::ssize(in_cone) - first_cell_.back());
    const double by_pairs = 2 * own * later;
    const double by_product = 300 + 0.6 * own * n + n * n * (0.3 + touched / 14) + 1.5 * later;
    suits_product_.push_back(by_product < by_pairs);
    work_ += std::min(by_pairs, by_product) + 2 * static_cast<double>(variables_.size());
    first_cell_.push_back(std::ssize(cells_));
  }
}

void SchurTerm::add_by_pairs(Index place, const SemidefiniteCone& cone, Scratch& scratch,
                             SparseLdl& matrix) const {
  const std::span<const Cell> later = std::span(cells_).subspan(first_cell_[place]);
  scratch.by_cell.assign(later.size(), 0);
  for (const auto& [r, s, value] : cells_of(place)) {
    const double* const z_r = cone.z() + r * order_;
    const double* const z_s = cone.z() + s * order_;
    const double* const inverse_r = cone.inverse_s() + r * order_;
    const double* const inverse_s = cone.inverse_s() + s * order_;
    for (std::size_t e = 0; e < later.size(); ++e) {
      const int p = later[e].row;
      const int q = later[e].column;
      scratch.by_cell[e] += value * ((z_r[q] * inverse_s[p] + z_s[q] * inverse_r[p]) +
                                     (z_r[p] * inverse_s[q] + z_s[p] * inverse_r[q]));
    }
  }
  const double* weight = scratch.by_cell.data();
  for (Index other = place; other < std::ssize(variables_); ++other) {
    double sum = 0;
    for (const Cell& cell : cells_of(other)) sum += cell.value * *weight++;
    matrix.entry(variables_[other], variables_[place]) += sum;
  }
}

/// Z F S^-1 needs only the columns of Z in which F has entries.
void SchurTerm::multiply_out(Index place, const SemidefiniteCone& cone, Scratch& scratch) const {
  const Index n = order_;
  scratch.place_of_row.assign(n, -1);
  scratch.left.clear();
  scratch.right.clear();
  const auto add = [&](Index row, double value, Index column) {
    if (scratch.place_of_row[row] < 0) {
      scratch.place_of_row[row] = static_cast<int>(std::ssize(scratch.left) / n);
      scratch.left.insert(scratch.left.end(), cone.z() + row * n, cone.z() + (row + 1) * n);
      scratch.right.resize(scratch.left.size());
    }
    add_multiple(std::span(scratch.right).subspan(scratch.place_of_row[row] * n, n), value,
                 Values(cone.inverse_s() + column * n, n));
  };
  for (const auto& [row, column, value] : cells_of(place)) {
    add(row, value, column);
    add(column, value, row);
  }
  const Index depth = std::ssize(scratch.left) / n;
  scratch.product.resize(n * n);
  blas::multiply(1, {scratch.left.data(), n, depth}, {scratch.right.data(), n, depth},
                 blas::Turn::right, 0, {scratch.product.data(), n, n});
}

/// The products lie side by side, so that one pass over the later cells serves them all.
void SchurTerm::add_by_products(std::span<const Index> places, const SemidefiniteCone& cone,
                                Scratch& scratch, SparseLdl& matrix) const {
  const Index n = order_;
  const Index later_cells = std::ssize(cells_) - first_cell_[places[0]];
  const bool is_packed =
      places.size() > 1 && later_cells > kernels::triangle(n) && n <= largest_packed_order;
  if (is_packed) scratch.side_by_side.resize(kernels::triangle(n));
  for (Index lane = 0; lane < std::ssize(places); ++lane) {
    if (n > largest_packed_order) cone.poll();
    multiply_out(places[lane], cone, scratch);
    const auto weight = [&](Index p, Index q) {
      return scratch.product[p * n + q] + scratch.product[q * n + p];
    };
    if (is_packed) {
      for (Index p = 0, e = 0; p < n; ++p) {
        for (Index q = 0; q <= p; ++q) scratch.side_by_side[e++][lane] = weight(p, q);
      }
      continue;
    }
    for (Index other = places[lane]; other < std::ssize(variables_); ++other) {
      double sum = 0;
      for (const auto& [p, q, value] : cells_of(other)) sum += value * weight(p, q);
      matrix.entry(variables_[other], variables_[places[lane]]) += sum;
    }
  }
  for (Index other = places[0]; is_packed && other < std::ssize(variables_); ++other) {
    Lanes sums{};
    for (const auto& [p, q, value] : cells_of(other)) {
      const Lanes& weights = scratch.side_by_side[kernels::triangle(Index{p}) + q];
      for (Index lane = 0; lane < lanes; ++lane) sums[lane] += value * weights[lane];
    }
    for (Index lane = 0; lane < std::ssize(places) && places[lane] <= other; ++lane)
      matrix.entry(variables_[other], variables_[places[lane]]) += sums[lane];
  }
}

void SchurTerm::add_to(SparseLdl& matrix, const SemidefiniteCone& cone, const Host& host) const {
  const Index count = std::ssize(variables_);
  const auto width = static_cast<Index>(static_cast<double>(count) * work_of_a_strip / (work_ + 1));
  host.for_each_strip(count, (width / (2 * lanes) + 1) * 2 * lanes, [&](Index begin, Index end) {
    Scratch scratch;
    std::vector<Index> places;
    for (Index place = begin; place < end; ++place) {
      suits_product_[place] ? places.push_back(place) : add_by_pairs(place, cone, scratch, matrix);
      if (places.empty() || (std::ssize(places) < lanes && place + 1 < end)) continue;
      add_by_products(places, cone, scratch, matrix);
      places.clear();
    }
  });
}

}  // namespace quadbound::convex
