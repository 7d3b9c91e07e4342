#include "engine/proof/row_sum.hpp"

namespace quadbound::proof {
namespace {

constexpr double error_growth = 1 + 1e-9;   // This covers the rounding in a sum of errors.
constexpr double cancelled_to_errors = 64;  // A coefficient within so many errors is taken for 0.

}  // namespace

double LinearRow::largest_coefficient() const {
  double largest = 0;
  for (const Term& term : terms) largest = std::max(largest, std::abs(term.coefficient));
  return largest;
}

void LinearRow::rescale(double factor) {
  for (Term& term : terms) term.coefficient *= factor;
  sides = factor * sides;
}

void RowSum::add(Index column, double factor, double coefficient) {
  Coefficient& sum = coefficients_[column];
  if (!sum.is_listed) columns_.push_back(column);
  sum.is_listed = true;
  const double product = factor * coefficient;
  sum.error += std::abs(two_sum(sum.value, product));
  if (std::abs(coefficient) != 1) sum.error += std::abs(std::fma(factor, coefficient, -product));
}

void RowSum::add(double factor, std::span<const Term> terms) {
  for (const auto& [j, coefficient] : terms) add(j, factor, coefficient);
}

void RowSum::add_row(double factor, const LinearRow& row) {
  add(factor, row.terms);
  add_to_sides(outward_product(factor, row.sides));
}

Interval RowSum::coefficient(Index column) const {
  const Coefficient& sum = coefficients_[column];
  if (sum.error == 0) return {sum.value, sum.value};
  const double error = error_growth * sum.error;
  return {sum_down(sum.value, -error), sum_up(sum.value, error)};
}

void RowSum::remove(Index column, Interval range) {
  add_to_sides(outward_product(-1 * coefficient(column), range));
  coefficients_[column].value = coefficients_[column].error = 0;
}

LinearRow RowSum::finish(const quadratic::Box& box, double negligible) {
  double largest = 0;
  for (const Index j : columns_) largest = std::max(largest, std::abs(coefficients_[j].value));
  std::ranges::sort(columns_);
  LinearRow row;
  row.terms.reserve(columns_.size());
  const auto keeps_sides = [&](Interval change) {
    return (sides_.upper == infinity || change.upper < infinity) &&
           (sides_.lower == -infinity || change.lower > -infinity);
  };
  for (const Index j : columns_) {
    const auto [value, error, is_listed] = coefficients_[j];
    const bool is_small =
        std::abs(value) <= std::max(negligible * largest, cancelled_to_errors * error);
    if (!is_small && error == 0) {
      row.terms.push_back({j, value});
      continue;
    }
    // What the written coefficient lacks goes to the sides. On a range with one end, that is finite
    // only if it errs the right way.
    const Interval exact = coefficient(j);
    Interval change{};
    double written = 0;
    for (const double choice : {is_small ? 0 : value, exact.lower, exact.upper}) {
      written = choice;
      change = outward_product(
          Interval{sum_down(choice, -exact.upper), sum_up(choice, -exact.lower)}, box[j]);
      if (keeps_sides(change)) break;
    }
    add_to_sides(change);
    if (written != 0) row.terms.push_back({j, written});
  }
  // Overflow leaves a statement that says nothing.
  const bool is_number =
      std::isfinite(largest) && sides_.lower < infinity && sides_.upper > -infinity;
  if (is_number) row.sides = sides_;
  clear();
  return row;
}

void RowSum::clear() {
  for (const Index j : columns_) coefficients_[j] = {};
  columns_.clear();
  sides_ = {0, 0};
}

}  // namespace quadbound::proof
