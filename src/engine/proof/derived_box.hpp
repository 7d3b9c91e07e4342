#pragma once

#include "core/deadline.hpp"
#include "engine/convex/program.hpp"

namespace quadbound::proof {

/// It returns the program's box, with finite sides for infinite ones wherever the rows imply them.
/// They are rounded outwards, and hold for all feasible points with cost'x + constant <= ceiling.
Box derived_box(const convex::Program& program, double ceiling, const Deadline& deadline);

}  // namespace quadbound::proof
