#pragma once

// Values and judges a point on the user's own numbers.

#include <quadbound/result.hpp>

#include "core/accurate_sum.hpp"
#include "core/dense.hpp"
#include "proof/bracket.hpp"
#include "quadratic/model.hpp"

namespace quadbound::proof {

/// An integer variable this near to a whole number is judged as that number.
inline constexpr double integrality_tolerance = 1e-6;

/// The whole number for an integer's value that is near one, and else the value.
double as_judged(double integer_value);

/// Collects one row's terms at a point, and says how far it is outside its sides.
class RowActivity {
 public:
  void add(double coefficient, double value, bool is_integer);
  void add(double coefficient, double first, double second, bool are_integers);
  /// As in Evaluation. A row of integers with whole coefficients has no tolerance to be scaled, and
  /// so its violation is at least 1 if it is any.
  [[nodiscard]] double violation(quadratic::Interval sides) const;
  /// The distance from the sides, which is 0 between them.
  [[nodiscard]] double excess(quadratic::Interval sides) const;
  /// What the rounding of the data and of the point can explain of that.
  [[nodiscard]] double rounding() const { return 4 * epsilon * size_; }
  /// Whether it has only integers, with whole coefficients.
  [[nodiscard]] bool is_whole() const { return is_whole_ && has_terms_; }

 private:
  AccurateSum sum_;
  double size_ = 0;
  bool has_terms_ = false;
  bool is_whole_ = true;
};

Evaluation evaluate(const quadratic::Model& model, Values given);

/// How a point may be moved to mend a row that it misses. No unit of a row changes what that can
/// do, and an integer, which cannot move, buys nothing with its big M.
class Latitude {
 public:
  /// The solver has worked in x = origin + units * t, and to `share` of those units. `slopes` is
  /// the objective's gradient at x, and the mending may cost at most `price`.
  struct Setting {
    Values origin;
    Values units;
    double share;
    Values slopes;
    double price;
  };

  /// The model gives the box and the integers.
  Latitude(const quadratic::Model& model, Values x, const Setting& setting);

  /// `row` is the row about the point, so that its linear terms are its gradient.
  [[nodiscard]] bool mends(const quadratic::Quadratic& row, double excess) const;

 private:
  Vector steps_;   // A variable may move this far along a slope,
  Vector ranges_;  // and its products may change by a share of those of these lengths.
  Vector costs_;   // This is the objective's slope, unless the variable is at a bound.
  double share_;
  double price_;
};

/// For a point of the box whose integers are whole. It must be well within the user's tolerance,
/// and within the latitude.
bool is_feasible(const quadratic::Model& model, Values x, const Latitude::Setting& setting);

}  // namespace quadbound::proof
