#pragma once

#include <cstdint>

#include <quadbound/deleveraging.hpp>

#include "core/numbers.hpp"

namespace quadbound::deleveraging {

struct Recipe {
  Index assets = 0;
  std::uint64_t seed = 0;
  /// The largest size of a correlation between two assets' impacts; 0 for diagonal impact.
  double cross_impact = 0;
};

/// The same recipe gives the same problem on every platform. Throws an InputError that names the
/// field at fault.
Problem generate(const Recipe& recipe);

}  // namespace quadbound::deleveraging
