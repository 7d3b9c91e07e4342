#pragma once

#include "engine/robust/program/solving.hpp"

namespace quadbound::robust {

/// It runs one convex solve. `known` is as in Builder.
Solved relax(convex::Program program, const Ranges& known, Context& context);

/// This is branch and bound on such solves. It stops at a ray.
Solved search_integers(const convex::Program& program, const Ranges& known,
                       const std::vector<Index>& integers, Context& context);

}  // namespace quadbound::robust
