#pragma once

// A ray or a certificate must often meet equations, which no vector of doubles does. These find a
// rational vector that does, next to the one that a solver has proposed.

#include <optional>
#include <vector>

#include "linalg/dense.hpp"

namespace quadbound::proof {

/// It stands for coefficient * weight * v[index], with no rounding.
struct FormTerm {
  Index index;
  double coefficient;
  double weight = 1;
};
/// This is a linear function of a vector v. An index may occur more than once.
using Form = std::vector<FormTerm>;

/// What a vector must meet. All of it holds for the vector's positive multiples too.
struct Conditions {
  struct Sign {
    Form form;
    bool may_be_negative;
    bool may_be_positive;
  };
  struct Cone {
    bool is_matrix;  ///< It is semidefinite if so, and else of the second order.
    Index order;
    std::vector<Form> entries;  ///< A matrix has its lower triangle here, row by row.
  };

  void require(Form form, bool may_be_negative, bool may_be_positive) {
    if (!may_be_negative || !may_be_positive)
      signs.push_back({std::move(form), may_be_negative, may_be_positive});
  }
  void require_zero(Form form) { require(std::move(form), false, false); }

  std::vector<Sign> signs;
  std::vector<Cone> cones;
  Index fixed = -1;  ///< This entry keeps its value, and so can stand for the number 1.
};

/// This is a rational vector as doubles, each within `error` of it relatively. Zeros are exact.
struct RoundedVector {
  Vector values;
  double error = 0;
};

/// Exact arithmetic may take this much work, in nominal nanoseconds.
struct Effort {
  double work;
  const Deadline& deadline;
};

/// For what only makes a bound certified, or is asked at many nodes.
inline constexpr double brief_effort = 1e6;
inline constexpr double full_effort = 3e9;  ///< This effort is for what decides the status.

/// It returns a vector that meets the conditions exactly, and is zero wherever the guess is.
/// Whatever fails is made an equation, which moves the entry that matters most to it. So the vector
/// may end far from the guess, or at zero.
std::optional<RoundedVector> exact_vector_near(Values guess, const Conditions& conditions,
                                               Effort effort);

/// The test is exact, so holds for a singular matrix too. It is false if the budget runs out first.
bool is_exactly_semidefinite(const Matrix& symmetric, Effort effort);

/// It puts the largest entry at 1, and keeps only the leading digits of each. A guess whose entries
/// are meant to be equal, or in simple ratios, then needs no equation solved.
Vector snapped(Vector guess);

/// The true value is within `error`, also for a vector whose entries are an ulp from these.
struct Estimate {
  double value = 0;
  double error = 0;
};

Estimate estimate_at(const Form& form, Values vector);

/// It returns the place of an entry among those of a matrix cone.
inline Index lower_place(Index i, Index j) {
  return std::max(i, j) * (std::max(i, j) + 1) / 2 + std::min(i, j);
}

/// It says whether the rows and columns `kept` of a matrix cone are certainly positive definite.
bool is_clearly_definite(const Conditions::Cone& cone, const std::vector<Index>& kept,
                         Values vector, const Deadline& deadline);

/// As exact_vector_near, if the equations are independent and every other condition holds strictly.
/// The solution of the equations is not found, but shown to be within an ulp.
std::optional<RoundedVector> enclosed_vector_near(Values guess, const Conditions& conditions,
                                                  Effort effort);

}  // namespace quadbound::proof
