#pragma once

#include <memory>

#include "qcqp/branching.hpp"
#include "tree/search.hpp"

namespace quadbound::qcqp {

/// Branch and cut on the semidefinite relaxation, with nodes solved in batches on the back end.
/// Null if the box is not finite, or the relaxation is empty or too large.
std::unique_ptr<tree::Search> make_sdp_search(Context& context, Branching branching);

}  // namespace quadbound::qcqp
