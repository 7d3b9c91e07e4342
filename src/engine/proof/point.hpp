#pragma once

// Values and judges a point on the user's own numbers.

#include <quadbound/result.hpp>

#include "engine/model/model.hpp"
#include "engine/proof/bracket.hpp"
#include "engine/proof/linearisation.hpp"
#include "linalg/accurate_sum.hpp"
#include "linalg/dense.hpp"

namespace quadbound::proof {

/// An integer variable this near to a whole number is judged as that number.
inline constexpr double integrality_tolerance = 1e-6;

/// It returns the whole number for an integer's value that is near one, and else the value.
double as_judged(double integer_value);

/// Collects one row's terms at a point, and says how far it is outside its sides.
class RowActivity {
 public:
  void add(double coefficient, double value, bool is_integer);
  void add(double coefficient, double first, double second, bool are_integers);
  /// The violation is as in Evaluation. A row of integers with whole coefficients has no tolerance
  /// to be scaled, and so its violation is at least 1 if it is any.
  [[nodiscard]] double violation(quadratic::Interval sides) const;
  /// It returns the distance from the sides, which is 0 between them.
  [[nodiscard]] double excess(quadratic::Interval sides) const;
  /// It returns the changes that would bring it between the sides.
  [[nodiscard]] quadratic::Interval room(quadratic::Interval sides) const;
  /// What the rounding of the data and of the point can explain of an excess.
  [[nodiscard]] double rounding() const { return 4 * epsilon * size_; }
  /// It says whether it has only integers, with whole coefficients.
  [[nodiscard]] bool is_whole() const { return is_whole_ && has_terms_; }

 private:
  AccurateSum sum_;
  double size_ = 0;
  bool has_terms_ = false;
  bool is_whole_ = true;
};

struct ConeMiss {
  double distance;  ///< The cone's identity, times this, would bring the vector inside.
  double side;      ///< This is the largest entry of the cone's offset.

  [[nodiscard]] double violation() const { return distance / std::max(1.0, side); }
};

ConeMiss miss_of(const quadratic::Cone& cone, Values x);

/// The violation is as in Evaluation. The integers must be as they are judged.
double violation_of(const quadratic::Model& model, const quadratic::Row& row, Values x);

Evaluation evaluate(const quadratic::Model& model, Values given);

/// The point must be in the box, with whole integers.
Linearisation linearise(const quadratic::Model& model, Vector x, Tangents wanted);

}  // namespace quadbound::proof
