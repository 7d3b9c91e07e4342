#pragma once

#include "proof/ray.hpp"
#include "robust/model.hpp"

namespace quadbound::robust {

/// A direction near the guess along which no worst case of a constraint rises, and each objective's
/// falls without end.
std::optional<proof::Ray> ray_of(const Model& model, Values guess);

}  // namespace quadbound::robust
