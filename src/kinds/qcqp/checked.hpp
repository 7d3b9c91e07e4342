#pragma once

#include <quadbound/qcqp.hpp>

#include "engine/global/problem_arrays.hpp"
#include "engine/global/solve.hpp"

namespace quadbound::qcqp {

/// The front keeps a problem as its model, and so validates it only once.
struct Checked {
  explicit Checked(Problem its_problem)
      : model(validate(its_problem)), given(std::move(its_problem)) {}
  explicit Checked(Model read, Point its_guess = {})
      : model(validate(std::move(read))), guess(std::move(its_guess)) {}

  [[nodiscard]] Problem problem() const { return given ? *given : to_problem(model); }

  Model model;
  std::optional<Problem> given;
  Point guess;  ///< A file may have one, which need not be feasible.
};

/// These may help a solve, and cannot change its optimum.
struct Hints {
  const Solution* start = nullptr;
  Values guess;
  Retained* retained = nullptr;
};

Result run(const Problem& problem, const Call& call, const Solution* start = nullptr);
Result run(const Model& model, const Call& call, const Hints& hints = {});
Evaluation evaluate(const Model& model, const Solution& solution);

// The front calls these.
inline Result solve(const Checked& problem, const Options& options) {
  return run(problem.model, {options}, {.guess = problem.guess});
}
inline Result solve_from(const Checked& problem, const Solution& start, const Options& options) {
  return run(problem.model, {options}, {&start});
}
inline Result bound(const Checked& problem, const Options& options) {
  return run(problem.model, {options, Command::bound});
}
inline Evaluation evaluate(const Checked& problem, const Solution& solution) {
  return evaluate(problem.model, solution);
}

}  // namespace quadbound::qcqp
