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

/// The front keeps a problem as its model, and so validates it only once.
struct Checked {
  explicit Checked(Problem its_problem)
      : model(validate(its_problem)), given(std::move(its_problem)) {}
  /// It checks a file's model as `validate` would, but makes no arrays.
  explicit Checked(Model read);

  [[nodiscard]] Problem problem() const { return given ? *given : to_problem(model); }

  Model model;
  std::optional<Problem> given;
};

Result run(const Problem& problem, const Call& call, const Solution* start = nullptr);
Result run(const Model& model, const Call& call, const Solution* start = nullptr);
Evaluation evaluate(const Model& model, const Solution& solution);

// The front calls these.
inline Result solve(const Checked& problem, const Options& options) {
  return run(problem.model, {options});
}
inline Result solve_from(const Checked& problem, const Solution& start, const Options& options) {
  return run(problem.model, {options}, &start);
}
inline Result bound(const Checked& problem, const Options& options) {
  return run(problem.model, {options, Command::bound});
}
inline Evaluation evaluate(const Checked& problem, const Solution& solution) {
  return evaluate(problem.model, solution);
}

}  // namespace quadbound::qcqp
