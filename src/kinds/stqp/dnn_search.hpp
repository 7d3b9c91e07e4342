#pragma once

#include <memory>

#include "stqp/context.hpp"
#include "tree/search.hpp"

namespace quadbound::stqp {

/// Branch and bound on batches of DNN relaxations, for a tree of any depth. It splits the range of
/// a first-stage coordinate, or of one inside a scenario once the first stage has settled.
/// Needs an incumbent. Null if the relaxation does not fit.
std::unique_ptr<tree::Search> make_dnn_search(Context& context);

}  // namespace quadbound::stqp
