#pragma once

#include "backend/backend.hpp"

namespace quadbound {

enum class SampleCost { linear, convex, nonconvex };

/// It solves two small scenarios with so many variables each, for checking a back end. It returns
/// the figures that do not depend on the path of a search.
Vector solve_sample_recourse(Backend& backend, Index variables, SampleCost cost);

}  // namespace quadbound
