#pragma once

// The envelope bound replaces the concave recourse slope (see recourse_slope.hpp) by its
// interpolation between the vertices of a region of the first stage. What remains is a small
// standard quadratic program in the weights of the vertices, which SupportWalk solves.

#include <memory>

#include "engine/search/search.hpp"
#include "kinds/stqp/context.hpp"

namespace quadbound::stqp {

/// Offers the bound for the whole first-stage simplex, for a tree of any depth. False if the
/// blocks are too large.
bool bound_by_envelope(Context& context);

/// Subdivides the first stage of a two-stage problem. Scenarios are solved exactly and each on its
/// own, so gaps inside them never multiply. Null for other depths and for large blocks.
std::unique_ptr<search::Search> make_envelope_search(Context& context);

}  // namespace quadbound::stqp
