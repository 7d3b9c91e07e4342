#pragma once

#include <cstdint>

#include <quadbound/location_transport.hpp>

#include "core/numbers.hpp"

namespace quadbound::location_transport {

/// It throws an InputError that names the field at fault.
void validate(const Problem& problem);

/// It is `evaluate`, and takes a ceiling as two_stage::evaluate_plan does.
Evaluation evaluate_against(const Problem& problem, const Solution& solution,
                            std::optional<double> ceiling);

struct Recipe {
  Index facilities = 0;
  Index customers = 0;
  Index factors = 0;
  double norm = 2;
  std::uint64_t seed = 0;
  double budget = infinity;  ///< A finite one takes the place of the norm.
};

/// The paper's section 7.2. The same recipe gives the same problem on every platform. It throws an
/// InputError that names the field at fault.
Problem generate(const Recipe& recipe);

}  // namespace quadbound::location_transport
