#include <fmt/format.h>

#include "kinds/polynomial/model.hpp"

namespace quadbound::polynomial {

Problem optimal_control(Index steps) {
  if (steps < 1 || steps > 1'000'000)
    throw InputError("steps", fmt::format("is {}, but must be from 1 to 1000000", steps));
  const auto state = [&](Index k) { return k == 0 || k == steps ? "1" : fmt::format("x{}", k); };
  Problem problem;
  for (Index k = 1; k < steps; ++k) problem.variables.push_back({state(k), 0.9, 5});
  std::string sum;
  for (Index k = 0; k < steps; ++k) {
    problem.variables.push_back({fmt::format("u{}", k), -10, 10});
    sum += fmt::format("{}{}^2 + u{}^2", k > 0 ? " + " : "", state(k), k);
    problem.constraints.push_back(
        fmt::format("{0} == {1} + ({1}^2 - u{2})/{3}", state(k + 1), state(k), k, steps));
  }
  problem.objective = fmt::format("({})/{}", sum, steps);
  return problem;
}

}  // namespace quadbound::polynomial
