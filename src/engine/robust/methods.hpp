#pragma once

// These solve a robust model whose variables are all chosen at once.

#include "core/deadline.hpp"
#include "engine/proof/ray.hpp"
#include "engine/robust/model.hpp"

namespace quadbound::robust {

/// A view has the coordinates y = origin + units * t, and each function has a size near 1.
struct View {
  /// The units are powers of two.
  View(const Model& original, Vector its_origin, Vector its_units,
       const Deadline& deadline = no_deadline);

  /// It turns what was found for `model` into the same for the original.
  [[nodiscard]] Solved to_original(Solved solved) const;

  Vector origin;
  Vector units;
  Model model;
  double objective_unit = 1;  ///< The original's objective is this times the model's.
};

/// It returns a direction near the guess along which no worst case of a constraint rises, and each
/// objective's falls without end.
std::optional<proof::Ray> ray_of(const Model& model, Values guess,
                                 const Deadline& deadline = no_deadline);

/// It returns a guess at one along which every function is linear, or nothing.
Vector guess_straight_ray(const Model& model, Values units, const Deadline& deadline);

/// Each function must have an exact counterpart. The x is y alone, within its box. Unless the
/// counterpart is only a relaxation, x is feasible or empty, and the value is its true one.
Solved solve_counterpart(const Model& model, Context& context, Scaling scaling = Scaling::as_given);

inline const std::vector<std::string_view> static_methods{"auto", "inner", "outer"};

/// It keeps the best point in y.
void solve_static(Model model, Context& context, Vector& y);

}  // namespace quadbound::robust
