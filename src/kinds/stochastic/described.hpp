#pragma once

// The front keeps a problem in this form.

#include "kinds/stochastic/solve.hpp"

namespace quadbound::stochastic {

/// It is valid, and has what is said of it before and after a solve.
struct Described {
  explicit Described(Problem its_problem);

  Problem problem;
  std::vector<std::string> names;  ///< These are the first stage's.
  std::vector<std::vector<std::string>> later_names;
  std::string words;
  double largest_cost;
  std::optional<Sample> sample_to_write;
};

// The front calls these.
inline Result solve(const Described& given, const Options& options) {
  return run(given.problem, {options});
}
inline Result solve_from(const Described& given, const Solution& start, const Options& options) {
  return run(given.problem, {options}, &start);
}
inline Result bound(const Described& given, const Options& options) {
  return run(given.problem, {options, Command::bound});
}
inline Evaluation evaluate(const Described& given, const Solution& solution) {
  return evaluate(given.problem, solution);
}

}  // namespace quadbound::stochastic
