#pragma once

#include <memory>

#include "engine/global/branching.hpp"
#include "engine/search/search.hpp"

namespace quadbound::qcqp {

/// False if the box is not finite, or the relaxation is empty or too large.
bool has_sdp_relaxation(const Context& context);

/// Branch and cut on the semidefinite relaxation, with nodes solved in batches on the back end.
/// Null if there is none.
std::unique_ptr<search::Search> make_sdp_search(Context& context, Branching branching);

}  // namespace quadbound::qcqp
