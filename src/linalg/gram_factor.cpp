#include "linalg/gram_factor.hpp"

#include "linalg/dense.hpp"

namespace quadbound {
namespace {

constexpr double dependent_share = 1e-11;  // A vector with a smaller pivot counts as dependent.
constexpr double dropping_share = 1e40;    // Such a pivot takes a vector out of every solve.

}  // namespace

GramFactor::GramFactor(SparseRows vectors, Index dimension, double most_work,
                       const Deadline& deadline)
    : deadline_(deadline),
      vectors_(std::move(vectors)),
      vector_factors_(vectors_.count(), 1),
      coordinate_factors_(dimension, 1) {
  scale();
  const Index count = vectors_.count();
  const SparseRows& by_coordinate = by_coordinate_ = vectors_.transposed(dimension);
  double work = 0;
  Vector sizes(dimension);
  for (Index i = 0; i < dimension; ++i) {
    work += std::pow(by_coordinate.start[i + 1] - by_coordinate.start[i], 2);
    by_coordinate.for_each_in_row(i, [&](Index, double entry) { sizes[i] += std::abs(entry); });
  }
  if (work > most_work) return;
  Vector sums(count);
  std::vector<Index> seen_by(count, -1);
  for (Index k = 0; k < count; ++k) {
    if (k % 64 == 0) deadline.poll();
    const std::size_t first = positions_.size();
    positions_.push_back({k, k});
    seen_by[k] = k;
    double size = 0;
    vectors_.for_each_in_row(k, [&](Index i, double entry) {
      size += std::abs(entry) * sizes[i];
      for (int e = by_coordinate.start[i]; e < by_coordinate.start[i + 1]; ++e) {
        const Index other = by_coordinate.column[e];
        if (other > k) break;
        if (std::exchange(seen_by[other], k) != k) positions_.push_back({k, other});
        sums[other] += entry * by_coordinate.value[e];
      }
    });
    for (std::size_t e = first; e < positions_.size(); ++e)
      values_.push_back(std::exchange(sums[positions_[e].column], 0));
    const int terms = vectors_.start[k + 1] - vectors_.start[k];
    formation_error_ = std::max(formation_error_, epsilon * (terms + 2) * size);
    if (100 * static_cast<double>(positions_.size()) > most_work) return;
  }
  if (const Graph graph(count, positions_, deadline);
      std::pow(count, 3) > 2000 * most_work &&
      std::pow(breadth_of(graph, std::vector<bool>(graph.size())), 3) > 2000 * most_work)
    return;
  pattern_.emplace(count, positions_, deadline);
  if (pattern_->work() > most_work) return;
  ldl_.emplace(*pattern_, deadline);
  ldl_->assemble(values_);
  if (ldl_->factor_guarded({count, dependent_share, dropping_share})) {
    dependent_ = ldl_->replaced_rows();
  } else {
    ldl_.reset();
  }
}

/// Each vector ends with a length from 1/2 to 1.
void GramFactor::scale() {
  const auto inverse_of = [](double size) {
    return size > 1e-100 && size < 1e100 ? 0.5 / power_of_two_below(size) : 1;
  };
  for (int pass = 0; pass < 2; ++pass) {
    Vector largest(coordinate_factors_.size());
    for (Index k = 0; k < vectors_.count(); ++k) {
      double sum = 0;
      vectors_.for_each_in_row(
          k, [&](Index i, double entry) { sum += std::pow(entry * coordinate_factors_[i], 2); });
      vector_factors_[k] = inverse_of(std::sqrt(sum));
      vectors_.for_each_in_row(k, [&](Index i, double entry) {
        largest[i] = std::max(largest[i], std::abs(entry) * vector_factors_[k]);
      });
    }
    if (pass == 0) std::ranges::transform(largest, coordinate_factors_.begin(), inverse_of);
  }
  vectors_.scale(vector_factors_, coordinate_factors_);
}

double GramFactor::solve_work() const {
  return 3 * pattern_->factor_entries() + 20 * static_cast<double>(vectors_.count());
}

Vector GramFactor::point_with(Vector products) const {
  for (Index k = 0; k < vectors_.count(); ++k) products[k] *= vector_factors_[k];
  for (const Index k : dependent_) products[k] = 0;
  ldl_->solve(products);
  for (const Index k : dependent_) products[k] = 0;
  Vector point(coordinate_factors_.size());
  for (Index k = 0; k < vectors_.count(); ++k) {
    vectors_.for_each_in_row(k, [&](Index i, double entry) {
      point[i] += entry * products[k] * coordinate_factors_[i];
    });
  }
  return point;
}

Index GramFactor::twin_of(Index vector) const {
  const int first = vectors_.start[vector];
  const int length = vectors_.start[vector + 1] - first;
  const int coordinate = vectors_.column[first];
  for (int e = by_coordinate_.start[coordinate]; e < by_coordinate_.start[coordinate + 1]; ++e) {
    const Index other = by_coordinate_.column[e];
    const int own = vectors_.start[other];
    bool is_twin =
        vectors_.start[other + 1] - own == length && !std::ranges::binary_search(dependent_, other);
    for (int k = 0; k < length && is_twin; ++k) {
      is_twin = vectors_.column[own + k] == vectors_.column[first + k] &&
                vectors_.value[own + k] * vectors_.value[first] ==
                    vectors_.value[first + k] * vectors_.value[own];
    }
    if (is_twin) return other;
  }
  return -1;
}

std::vector<std::pair<Index, double>> GramFactor::dependence_of(Index vector) const {
  std::vector<std::pair<Index, double>> terms{{vector, 1}};
  const auto add = [&](Index k, double weight) {
    terms.emplace_back(k, weight * vector_factors_[k] / vector_factors_[vector]);
  };
  if (vectors_.start[vector] == vectors_.start[vector + 1]) return terms;
  // Most are the two halves of a free variable, and need no solve.
  if (const Index twin = twin_of(vector); twin >= 0) {
    add(twin, -vectors_.value[vectors_.start[vector]] / vectors_.value[vectors_.start[twin]]);
    return terms;
  }
  Vector weights(vectors_.count());
  weights[vector] = 1;
  for (int pass = 0; pass < 2; ++pass) {
    Vector sum(coordinate_factors_.size());
    for (Index k = 0; k < vectors_.count(); ++k) {
      if (weights[k] != 0)
        vectors_.for_each_in_row(k, [&](Index i, double entry) { sum[i] += entry * weights[k]; });
    }
    Vector change(vectors_.count());
    for (Index k = 0; k < vectors_.count(); ++k) change[k] = vectors_.dot(k, sum);
    ldl_->solve(change);
    for (const Index k : dependent_) change[k] = 0;
    add_multiple(weights, -1, change);
  }
  const double noise = 1e-10 * largest_size(weights);
  for (Index k = 0; k < vectors_.count(); ++k) {
    if (k != vector && std::abs(weights[k]) >= noise) add(k, weights[k]);
  }
  return terms;
}

double GramFactor::least_eigenvalue() const {
  std::vector<bool> is_dependent(vectors_.count());
  for (const Index k : dependent_) is_dependent[k] = true;
  // No diagonal entry passes 1, unless a vector was too long or too short to be scaled.
  const double error = 1.01 * pattern_->rounding(deadline_) + formation_error_;
  Vector shifted = values_;
  for (std::size_t e = 0; e < positions_.size(); ++e) {
    const auto [row, column] = positions_[e];
    if (is_dependent[row] || is_dependent[column]) {
      shifted[e] = row == column ? 1 : 0;
    } else if (row == column) {
      if (!(values_[e] < 1.001)) return 0;
      shifted[e] -= 1.25 * error;
    }
  }
  SparseLdl test(*pattern_, deadline_);
  return test.factor(shifted) && test.negative_pivots() == 0 ? error / 8 : 0;
}

std::optional<Vector> GramFactor::reach_for(Values sizes) const {
  const double least = least_eigenvalue();
  double sum = 0;
  for (Index k = 0; k < vectors_.count(); ++k) {
    if (!std::ranges::binary_search(dependent_, k)) sum += sizes[k] * vector_factors_[k];
  }
  const double length = 1.01 * sum / std::sqrt(least);
  if (!(length < infinity)) return std::nullopt;
  Vector reach(coordinate_factors_.size());
  for (const int i : vectors_.column) reach[i] = length * coordinate_factors_[i];
  return reach;
}

}  // namespace quadbound
