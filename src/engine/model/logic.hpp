#pragma once

#include "engine/model/model.hpp"

namespace quadbound::quadratic {

/// It writes each logical constraint with new binary variables. A row that one of them switches off
/// gets a big M if the box gives a modest one, and else a product with the binary, which a search
/// enforces by branching. If a point is given, it gets the values of the new variables.
Model without_logic(Model model, Point* point = nullptr);

/// It returns the value that a constraint of the types from `abs` on gives its subject.
double result_of(const Logic& rule, std::span<const double> x);

}  // namespace quadbound::quadratic
