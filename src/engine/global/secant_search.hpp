#pragma once

#include <memory>

#include "engine/global/branching.hpp"
#include "engine/search/search.hpp"

namespace quadbound::qcqp {

/// Yin's SCOBB (Algorithm 3), with a secant for each concave eigen-direction in the place of (24)
/// and (27), which cut off feasible points. Null if a nonconvex variable has no finite range.
std::unique_ptr<search::Search> make_secant_search(Context& context, Branching branching);

}  // namespace quadbound::qcqp
