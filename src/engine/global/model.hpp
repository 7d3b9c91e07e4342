#pragma once

// What this family takes from src/quadratic, under its own name.

#include "quadratic/convexity.hpp"
#include "quadratic/interior_point.hpp"
#include "quadratic/propagation.hpp"
#include "quadratic/scaling.hpp"

namespace quadbound::qcqp {

using quadratic::Block, quadratic::Convexity, quadratic::VariableTerms;
using quadratic::blocks_of, quadratic::centre_of, quadratic::group_by_variable;
using quadratic::Box, quadratic::Interval, quadratic::Point;
using quadratic::InteriorPoint, quadratic::LocalSolution, quadratic::Propagation;
using quadratic::made_finite, quadratic::relative_violation, quadratic::times;
using quadratic::Model, quadratic::Product, quadratic::Quadratic, quadratic::Row, quadratic::Term;
using quadratic::power_of_two_near;

}  // namespace quadbound::qcqp
