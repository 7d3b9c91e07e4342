#pragma once

#include <functional>

#include "engine/convex/simplex/simplex.hpp"

namespace quadbound::lp {

/// The point of an optimal solution, after a step of iterative refinement (Gleixner, Steffy and
/// Wolter, 2016) if a large cost could turn the simplex method's errors into a wrong value.
/// `side_error(row)` is what the rounding of a row's sides has left out.
Vector refined_point(Simplex& simplex, const LinearProgram& program, const Result& solution,
                     const std::function<double(Index)>& side_error);

}  // namespace quadbound::lp
