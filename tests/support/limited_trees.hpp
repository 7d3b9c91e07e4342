#pragma once

#include <quadbound/stqp.hpp>

#include "core/numbers.hpp"

namespace quadbound::test {

/// It adds random caps, floors and rows, for all nodes or for each. Some then leave no point.
stqp::Problem with_random_limits(stqp::Problem tree, int seed);

/// It solves the tree as one LP file. It is infinite, on the bad side, if that is infeasible.
double optimum_as_qcqp(const stqp::Problem& tree);

/// Each scenario hides a pentagon behind slack caps, on which the DNN bound has a gap.
stqp::Problem capped_pentagons(Index scenarios);

}  // namespace quadbound::test
