#pragma once

// Tests of exact conditions in floating point, with bounds on their errors. They settle the cases
// that have room to spare, and leave the rest to the long integers of exact_vector.cpp.

#include "engine/proof/exact_vector.hpp"

namespace quadbound::proof {

/// The true value is within `error`, also for a vector whose entries are an ulp from these.
struct Estimate {
  double value = 0;
  double error = 0;
};

Estimate estimate_at(const Form& form, Values vector);

/// The place of an entry among those of a matrix cone.
inline Index lower_place(Index i, Index j) {
  return std::max(i, j) * (std::max(i, j) + 1) / 2 + std::min(i, j);
}

/// Whether the rows and columns `kept` of a matrix cone are certainly positive definite.
bool is_clearly_definite(const Conditions::Cone& cone, const std::vector<Index>& kept,
                         Values vector, const Deadline& deadline);

/// As exact_vector_near, if the equations are independent and every other condition holds strictly.
/// The solution of the equations is not found, but shown to be within an ulp.
std::optional<RoundedVector> enclosed_vector_near(Values guess, const Conditions& conditions,
                                                  Effort effort);

}  // namespace quadbound::proof
