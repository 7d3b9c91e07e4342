// Solves a problem with one first-stage decision and two scenarios of two decisions each.

#include <iostream>
#include <vector>

#include <quadbound/quadbound.hpp>

int main() {
  namespace qb = quadbound;
  try {
    const std::vector<double> couplings{-1, 0, 0, -1};
    qb::stqp::Stage scenarios;
    scenarios.B = qb::Array::view({2, 2, 1}, couplings);  // not copied
    scenarios.C = qb::Array({2, 2, 2}, {1, 3, 3, 1, 1, 3, 3, 1});

    qb::stqp::Problem problem;
    problem.A = qb::Array({1, 1}, {2});
    problem.stages = {scenarios};

    qb::Options options;
    options.gap = 1e-8;
    options.time_limit = 10;
    const qb::stqp::Result result = qb::stqp::solve(problem, options);

    std::cout << to_string(result.status) << ": " << result.objective.value_or(0)
              << " at x = " << result.solution.x[0] << '\n';  // optimal: 0.2 at x = 0.4
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
