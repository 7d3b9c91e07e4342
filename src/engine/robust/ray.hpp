#pragma once

#include "core/deadline.hpp"
#include "engine/proof/ray.hpp"
#include "engine/robust/model.hpp"

namespace quadbound::robust {

/// A direction near the guess along which no worst case of a constraint rises, and each objective's
/// falls without end.
std::optional<proof::Ray> ray_of(const Model& model, Values guess,
                                 const Deadline& deadline = no_deadline);

/// A guess at one along which every function is linear, or nothing.
Vector guess_straight_ray(const Model& model, Values units, const Deadline& deadline);

}  // namespace quadbound::robust
