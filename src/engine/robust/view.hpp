#pragma once

#include "engine/robust/model.hpp"

namespace quadbound::robust {

/// A model in the coordinates y = origin + units * t, with each function brought to a size near 1.
struct View {
  /// The units are powers of two.
  View(const Model& original, Vector its_origin, Vector its_units,
       const Deadline& deadline = no_deadline);

  /// Turns what was found for `model` into the same for the original.
  [[nodiscard]] Solved to_original(Solved solved) const;

  Vector origin;
  Vector units;
  Model model;
  double objective_unit = 1;  ///< The original's objective is this times the model's.
};

}  // namespace quadbound::robust
