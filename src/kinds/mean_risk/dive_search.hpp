#pragma once

#include "engine/search/search.hpp"
#include "kinds/mean_risk/search.hpp"
#include "kinds/mean_risk/shift.hpp"

namespace quadbound::mean_risk {

/// This is branch and bound on the continuous relaxation.
std::unique_ptr<search::Search> make_dive_search(Context& context, RowPool& pool);

/// This is branch and bound on secants, for a binary model with risk. With no shift, it finds its
/// own by the lifted relaxation.
std::unique_ptr<search::Search> make_secant_search(Context& context, RowPool& pool,
                                                   std::shared_ptr<const Shift> shift);

}  // namespace quadbound::mean_risk
