#pragma once

// A level's program, from the side of the moments. It has a variable for each monomial, a row for
// each product of factors, and a matrix for each clique. So its multipliers are the certificate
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

/// The columns of a relaxation's monomials.
using Columns = std::unordered_map<Monomial, int, MonomialHash>;

struct Relaxation {
  convex::Program program;
  Columns columns;
};

/// If the deadline passes, rows are missing. The ranges are not imposed.
Relaxation relax(const System& system, const Factors& factors, const Level& level,
                 const Cliques& cliques, const Deadline& deadline);

/// Makes the ranges of the monomials above a degree into constraints.
void impose_ranges(Relaxation& relaxation, int degree);

/// A relaxation's solution, as the moments of a distribution.
struct Moments {
  const Columns& columns;
  Values values;
  const Ranges& ranges;

  /// Nothing if the relaxation does not have it.
  [[nodiscard]] std::optional<double> of(const Monomial& monomial) const;
  [[nodiscard]] Vector mean() const;
  /// The mean, and points on either side of it: it may lie between several optima.
  [[nodiscard]] std::vector<Vector> likely_points() const;
};

}  // namespace quadbound::sos
