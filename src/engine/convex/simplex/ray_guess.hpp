#pragma once

#include "core/deadline.hpp"
#include "engine/proof/ray.hpp"

namespace quadbound::lp {

/// A direction that meets the signs to the simplex method's tolerance, and along which the first of
/// the descents clearly falls. It is empty if there is none. `units` are the variables' sizes.
Vector guess_ray(const proof::RayConditions& conditions, Values units, const Deadline& deadline);

}  // namespace quadbound::lp
