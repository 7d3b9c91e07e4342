#pragma once

#include <vector>

#include <quadbound/stqp.hpp>

#include "core/numbers.hpp"

namespace quadbound::stqp {

/// One stage of a valid problem, with the defaults filled in. The root is stage 0, with A and a
/// in the places of C and c.
struct CheckedStage {
  Index count;
  Index size;
  Index above;
  Array B;
  Array C;
  Array c;
  std::vector<Index> parent;
  std::vector<double> probability;
};

struct CheckedProblem {
  Sense sense;
  std::vector<CheckedStage> stages;
  double largest_coefficient;
};

/// Throws an InputError that names the field at fault.
CheckedProblem validate(const Problem& problem, int threads);

}  // namespace quadbound::stqp
