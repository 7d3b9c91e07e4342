#pragma once

#include "engine/global/sos/size.hpp"
#include "engine/search/search.hpp"
#include "kinds/polynomial/context.hpp"

namespace quadbound::polynomial {

/// A relaxation that a search uses at all of its nodes.
struct Rung {
  sos::Level level;
  sos::Cliques cliques;
  sos::Size size;
};

/// Splits the box. It is charged `head_start` before its first turn.
std::unique_ptr<search::Search> make_search(Context& context, Rung rung, double head_start);

}  // namespace quadbound::polynomial
