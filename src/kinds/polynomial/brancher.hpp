#pragma once

#include "polynomial/context.hpp"
#include "sos/size.hpp"
#include "tree/search.hpp"

namespace quadbound::polynomial {

/// A relaxation that a search uses at all of its nodes.
struct Rung {
  sos::Level level;
  sos::Cliques cliques;
  sos::Size size;
};

/// Splits the box. It is charged `head_start` before its first turn.
std::unique_ptr<tree::Search> make_search(Context& context, Rung rung, double head_start);

}  // namespace quadbound::polynomial
