#pragma once

#include <memory>

#include "engine/global/linear_bound.hpp"
#include "engine/search/search.hpp"

namespace quadbound::qcqp {

/// Spatial and integer branch and bound on the linear relaxation, which must outlive it.
std::unique_ptr<search::Search> make_lp_search(Context& context, const LinearRelaxation& relaxation,
                                               LinearNode root, double entry_work);

}  // namespace quadbound::qcqp
