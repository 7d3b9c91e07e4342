#pragma once

// Presolve and the cuts derive each new row through this sum, so that no rounding error can remove
// a feasible point.

#include <vector>

#include "engine/model/model.hpp"
#include "linalg/directed.hpp"

namespace quadbound::proof {

using quadratic::Interval, quadratic::Term;

struct LinearRow {
  std::vector<Term> terms;
  Interval sides{-infinity, infinity};

  [[nodiscard]] double activity(Values x) const {
    double sum = 0;
    for (const auto& [j, coefficient] : terms) sum += coefficient * x[j];
    return sum;
  }
  /// It is negative inside the sides.
  [[nodiscard]] double violation(Values x) const {
    const double sum = activity(x);
    return std::max(sides.lower - sum, sum - sides.upper);
  }
  [[nodiscard]] double largest_coefficient() const;
  /// The factor must be a power of two.
  void rescale(double factor);
};

/// It holds the statement that a linear function lies between two sides. That starts as 0 = 0.
class RowSum {
 public:
  explicit RowSum(Index columns) : coefficients_(columns) {}

  /// These two add to the function alone. The caller vouches for the statement.
  void add(Index column, double factor, double coefficient);
  void add(double factor, std::span<const Term> terms);
  void add_to_sides(Interval range) { sides_ = outward_sum(sides_, range); }
  /// It adds a multiple of another true statement.
  void add_row(double factor, const LinearRow& row);

  /// It takes the column out, at the cost of what it can add within its range.
  void remove(Index column, Interval range);
  /// It returns a row that the statement implies within the box, and starts again. A coefficient
  /// below `negligible` times the largest is left out if its range allows.
  LinearRow finish(const quadratic::Box& box, double negligible = 0);
  void clear();

  [[nodiscard]] std::span<const Index> columns() const { return columns_; }
  /// The true coefficient is in this range.
  [[nodiscard]] Interval coefficient(Index column) const;
  [[nodiscard]] Interval sides() const { return sides_; }

 private:
  struct Coefficient {
    double value = 0;
    double error = 0;
    bool is_listed = false;
  };

  std::vector<Coefficient> coefficients_;
  std::vector<Index> columns_;
  Interval sides_{0, 0};
};

}  // namespace quadbound::proof
