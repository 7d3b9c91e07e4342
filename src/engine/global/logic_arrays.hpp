#pragma once

// These convert a problem's logical constraints to a model's, and back.

#include <quadbound/qcqp.hpp>

#include "engine/global/model.hpp"

namespace quadbound::qcqp {

using quadratic::Logic;

/// The model must have its variables. It throws an InputError that names the place.
void add_logic(const Problem& problem, Model& model);
void write_logic(const Model& model, Problem& problem);

/// It lets the variable be 0 as well as within its present range.
void make_semicontinuous(Model& model, Index variable);

/// It sorts each set by its weights, and refuses a constraint that has no meaning, by its name.
void tidy_logic(Model& model);

}  // namespace quadbound::qcqp
