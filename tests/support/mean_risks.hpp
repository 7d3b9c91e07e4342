#pragma once

// Tiny mean-risk problems, and their optima by enumeration.

#include <quadbound/mean_risk.hpp>

namespace quadbound::test {

/// All integer. Q is definite, singular, diagonal or absent; rows are few or many, dense or sparse;
/// and even seeds have small whole numbers, so that ties are common.
mean_risk::Problem tiny_rows(int seed);
/// Of each structure in turn, with loops, parallel edges and negative costs.
mean_risk::Problem tiny_graph(int seed);

/// Infinite if infeasible. It shares no code with the solver.
double optimum_by_enumeration(const mean_risk::Problem& problem);

/// Whether the point is feasible, and has the stated mean, deviation and value.
bool has_stated_figures(const mean_risk::Problem& problem, const mean_risk::Result& result);

}  // namespace quadbound::test
