#pragma once

// This file moves a nearly feasible point onto its constraints by Newton's method. Each step is a
// linear program whose sides are the accurate residuals, magnified as in iterative refinement.

#include <functional>
#include <optional>

#include "core/deadline.hpp"
#include "engine/convex/simplex/simplex.hpp"
#include "engine/proof/linearisation.hpp"

namespace quadbound::lp {

struct Constraints {
  std::function<proof::Linearisation(Vector x, proof::Tangents)> linearise;
  /// If so, earlier tangents stay valid. They are kept, which carries the steps past kinks.
  bool are_convex = false;
};

/// It returns the point itself if it is harmless, or else one that is. Failing that, the last one
/// that was near, or a doubtful one if the steps ran out of time before they could refute it. The
/// point must be in the box, and its integers stay as they are.
std::optional<Vector> repaired(Vector x, const Constraints& constraints,
                               const proof::PointStandard& standard, const Deadline& deadline);

/// It returns the point of an optimal solution, after a step of iterative refinement (Gleixner,
/// Steffy and Wolter, 2016) if a large cost could turn the simplex method's errors into a wrong
/// value. `side_error(row)` is what the rounding of a row's sides has left out.
Vector refined_point(Simplex& simplex, const LinearProgram& program, const Result& solution,
                     const std::function<double(Index)>& side_error);

}  // namespace quadbound::lp
