#pragma once

#include <memory>

#include "engine/search/search.hpp"
#include "kinds/stqp/context.hpp"

namespace quadbound::stqp {

/// Branch and bound on batches of DNN relaxations, for a tree of any depth. It splits the range of
/// a first-stage coordinate, or of one inside a scenario once the first stage has settled.
/// Needs an incumbent. Null if the relaxation does not fit.
std::unique_ptr<search::Search> make_dnn_search(Context& context);

}  // namespace quadbound::stqp
