#pragma once

#include <quadbound/polynomial.hpp>

#include "engine/global/sos/factors.hpp"
#include "engine/search/search.hpp"
#include "engine/solve/scaffold.hpp"
#include "kinds/polynomial/context.hpp"

namespace quadbound::polynomial {

/// This is a relaxation that a search uses at all of its nodes.
struct RelaxationOrder {
  sos::Level level;
  sos::Cliques cliques;
  sos::Size size;
};

/// It splits the box. It is charged `head_start` before its first turn.
std::unique_ptr<search::Search> make_search(Context& context, RelaxationOrder order,
                                            double head_start);

/// It hands a convex quadratic problem to the solver for those, whose proofs do not weaken on a
/// wide box as an expansion's do. It does nothing for any other problem.
void solve_if_convex_quadratic(Context& context);

std::vector<Method<Context>> methods();

Result run(const Problem& problem, const Call& call, const Solution* start = nullptr);

}  // namespace quadbound::polynomial
