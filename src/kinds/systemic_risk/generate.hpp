#pragma once

#include <cstdint>

#include <quadbound/systemic_risk.hpp>

#include "core/numbers.hpp"

namespace quadbound::systemic_risk {

struct Recipe {
  Index banks = 0;
  Index factors = 0;
  double norm = 2;
  std::uint64_t seed = 0;
  Array liabilities;  ///< If they are given, they replace random ones and `banks`.
  std::vector<std::string> names;
};

/// The paper's sections 7.1.1 and 7.1.2. The same recipe gives the same problem on every platform.
/// It throws an InputError that names the field at fault.
Problem generate(const Recipe& recipe);

}  // namespace quadbound::systemic_risk
