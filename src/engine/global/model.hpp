#pragma once

// What the global solver takes from engine/model, under its own name.

#include "engine/convex/barrier.hpp"
#include "engine/model/convexity.hpp"
#include "engine/model/propagation.hpp"
#include "engine/model/scaling.hpp"

namespace quadbound::qcqp {

using quadratic::BarrierSolver, quadratic::Propagation;
using quadratic::Block, quadratic::Convexity, quadratic::VariableTerms;
using quadratic::blocks_of, quadratic::centre_of, quadratic::group_by_variable;
using quadratic::Box, quadratic::Interval, quadratic::Point;
using quadratic::made_finite, quadratic::relative_violation, quadratic::times;
using quadratic::Model, quadratic::Product, quadratic::Quadratic, quadratic::Row, quadratic::Term;
using quadratic::power_of_two_near;

}  // namespace quadbound::qcqp
