#pragma once

#include <memory>

#include "engine/search/search.hpp"
#include "kinds/stqp/context.hpp"

namespace quadbound::stqp {

/// SupportWalk as a branch and bound, for a deterministic problem. Null for any other, or if the
/// matrix is too large to hold dense.
std::unique_ptr<search::Search> make_support_search(Context& context);

}  // namespace quadbound::stqp
