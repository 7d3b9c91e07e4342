#pragma once

// Random uncertainty sets, each with its members written out from the definition.

#include <functional>

#include <quadbound/uncertainty.hpp>

#include "support/draws.hpp"

namespace quadbound::test {

struct DrawnSet {
  uncertainty::Set set;
  Index knobs;
  /// Any numbers give a member, and every member has some.
  std::function<Vector(Values)> member;
};

/// The five balls, the box, the interval, and then the seven compositions.
inline constexpr int kinds_of_set = 14;

/// An interval that cannot be square is a box.
DrawnSet draw_set(Draws& draw, int kind, Index rows, Index columns);

/// The largest value that a random search over the members finds.
double search_members(const DrawnSet& drawn, int steps, const std::function<double(Values)>& value);

}  // namespace quadbound::test
