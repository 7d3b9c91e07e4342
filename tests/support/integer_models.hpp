#pragma once

#include "engine/global/model.hpp"

namespace quadbound::test {

inline constexpr int integer_model_kinds = 8;

/// It draws a small mixed-integer model of the kind `seed % integer_model_kinds`: knapsacks, fixed
/// charges, packings, a binary quadratic with assignments, squares that are switched off, a cone,
/// products of integers, or independent parts. `optimum_by_enumeration` is exact for all.
qcqp::Model integer_model(int seed);

/// It draws a multiple knapsack that needs thousands of nodes.
qcqp::Model hard_knapsacks(Index items, int seed);

}  // namespace quadbound::test
