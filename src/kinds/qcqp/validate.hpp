#pragma once

#include <quadbound/qcqp.hpp>

#include "engine/global/model.hpp"
#include "engine/solve/scaffold.hpp"

namespace quadbound::qcqp {

/// It throws an InputError that names the field at fault.
Model validate(const Problem& problem);

/// The first array that tells decides.
Index count_variables(const Problem& problem);

/// It goes the other way, with sparse arrays.
Problem to_problem(const Model& model);

/// The front keeps a problem with its model, and so validates it only once.
struct Checked : Problem {
  explicit Checked(Problem given) : Problem(std::move(given)), model(validate(*this)) {}

  Model model;
};

/// `checked` is the problem's model, or null if it has not been validated yet.
Result run(const Problem& problem, const Call& call, const Solution* start = nullptr,
           const Model* checked = nullptr);
Evaluation evaluate(const Model& model, const Solution& solution);

}  // namespace quadbound::qcqp
