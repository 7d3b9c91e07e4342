#pragma once

#include "engine/global/sos/system.hpp"
#include "engine/model/model.hpp"

namespace quadbound::polynomial {

/// A system as a QCQP, for the barrier method and for propagation. After the system's variables it
/// has one for each monomial that is a factor of a longer one.
struct Lifting {
  explicit Lifting(const sos::System& system);

  /// With the monomials' values.
  [[nodiscard]] quadratic::Point extended(quadratic::Point t) const;
  /// The model's objective is at most this wherever the system's is at most `value`.
  [[nodiscard]] double ceiling_for(double value) const;

  quadratic::Model model;
  std::vector<quadratic::Product> definitions;
  double objective_unit = 1;
  double objective_offset = 0;
};

}  // namespace quadbound::polynomial
