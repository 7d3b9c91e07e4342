#pragma once

// A level's program is written for the moments. It has a variable for each monomial, a row for each
// product of factors, and a matrix for each clique. So its multipliers are the certificate
//
//     objective - bound = sum of multiplier * product + sums of squares,
//
// and its columns match that identity's coefficients. A monomial's range is its variable's box, so
// the conic solvers charge the identity's residual against it.

#include <unordered_map>

#include "core/deadline.hpp"
#include "engine/convex/program.hpp"
#include "engine/global/sos/factors.hpp"
#include "engine/global/sos/system.hpp"
#include "engine/solve/context.hpp"
#include "linalg/dense.hpp"

namespace quadbound::sos {

using Columns = std::unordered_map<Monomial, int, MonomialHash>;

struct Relaxation {
  convex::Program program;
  Columns columns;
};

/// If the deadline passes, rows are missing. The ranges are not imposed.
Relaxation relax(const System& system, const Factors& factors, const Level& level,
                 const Cliques& cliques, const Deadline& deadline);

/// It makes the ranges of the monomials above a degree into constraints.
void impose_ranges(Relaxation& relaxation, int degree);

/// This is a relaxation's solution, as the moments of a distribution.
struct Moments {
  const Columns& columns;
  Values values;
  const Ranges& ranges;

  /// It returns nothing if the relaxation does not have it.
  [[nodiscard]] std::optional<double> of(const Monomial& monomial) const;
  [[nodiscard]] Vector mean() const;
  /// It returns the mean, and points on either side of it: it may lie between several optima.
  [[nodiscard]] std::vector<Vector> likely_points() const;
};

bool asks_for(const Options& options, std::string_view variant);

/// It offers the bound of the options' level. The objective is in the bracket's units. The summary
/// gets the level's size, or why it was refused. It returns likely points.
std::vector<Vector> bound_by_hierarchy(const System& system, const SolveContext& context);

/// A model with no equations to solve refuses the option by an InputError.
void refuse_elimination(const Options& options);

}  // namespace quadbound::sos
