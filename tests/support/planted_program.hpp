#pragma once

// A quadratic program with a planted answer, from which most kinds make their problems.

#include <vector>

#include "linalg/dense.hpp"
#include "support/planted.hpp"

namespace quadbound::test {

/// What a kind can express.
struct Abilities {
  bool squares = false;
  bool nonconvex = false;
  bool integers = false;
  bool rays = false;
  bool equations = true;
  bool needs_finite_box = false;
  bool needs_nonnegative = false;
};

/// The sum of the squares of some lines, of products of lines, and of one more line. A line has its
/// constant last. All are whole numbers, which the exponents then scale.
struct PlantedFunction {
  std::vector<Vector> squares;
  std::vector<std::pair<Vector, Vector>> products;
  Vector line;
  int exponent = 0;
  bool is_equation = false;  ///< A row is at most 0 otherwise.
  double multiplier = 0;
};

/// x'Qx + q'x + constant in the user's units.
struct Expanded {
  Matrix Q;
  Vector q;
  double constant = 0;
  double rounding = 0;  ///< That of its terms at the planted point.

  [[nodiscard]] bool is_curved() const { return largest_size(Q.values()) > 0; }
};

/// It is minimised. The user's variable j is the whole one times 10^exponents[j].
struct DisguisedProgram {
  DisguisedProgram(Dice& dice, const Abilities& abilities);

  [[nodiscard]] Index variables() const { return std::ssize(point); }
  [[nodiscard]] double in_units(const Vector& values, Index j) const {
    return times_ten_to(values[j], exponents[j]);
  }
  /// A row that is no equation is loosened by its rounding, so that the point stays feasible.
  [[nodiscard]] Expanded expand(const PlantedFunction& function) const;
  /// The answer, for a problem that has yet to be filled in.
  [[nodiscard]] Planted answer() const;

  Status truth = Status::optimal;
  double optimum = 0;
  Vector point;
  Vector lower;
  Vector upper;
  std::vector<int> exponents;
  std::vector<Index> integers;
  PlantedFunction objective;
  std::vector<PlantedFunction> rows;
};

}  // namespace quadbound::test
