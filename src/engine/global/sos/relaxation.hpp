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

}  // namespace quadbound::sos
