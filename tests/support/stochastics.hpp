#pragma once

// Random stochastic programs, and their deterministic equivalents by code of the tests' own.

#include <quadbound/stochastic.hpp>

#include "core/numbers.hpp"

namespace quadbound::test {

enum class Recourse { linear, convex, integer, nonconvex };

/// It has two or three stages of a few nodes. Many have incomplete recourse, and some no point.
stochastic::Problem tiny_stochastic(int seed, Recourse recourse);

/// It is for a `tiny_stochastic`. It is infinite, on the bad side, if that is infeasible.
double optimum_of_equivalent(const stochastic::Problem& problem);

/// Its convex cost is dense, of any rank, or separable with free variables. Every first stage has a
/// recourse, and the scenarios change sides, costs and the matrix.
stochastic::Problem curved_recourse(int seed, Index scenarios);

/// It stocks goods before it knows their demands, which are uniform. Each unit earns 3 and costs 1.
stochastic::Problem newsvendor(Index goods);

}  // namespace quadbound::test
