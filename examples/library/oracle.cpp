// Chooses projects for a high and safe profit. No three may run at the same time, and an oracle
// checks that, so the rule is never written out as rows.

#include <cmath>
#include <iostream>
#include <span>
#include <vector>

#include <quadbound/mean_risk.hpp>

int main() {
  const std::vector<int> first_day{0, 1, 2, 4, 5, 6};
  const std::vector<int> last_day{3, 5, 4, 7, 8, 9};

  quadbound::mean_risk::Problem problem;
  problem.c = {-5, -9, -6, -7, -8, -4};
  std::vector<double> covariance(36, 0.5);
  for (std::size_t j = 0; j < 6; ++j) covariance[7 * j] = std::abs(problem.c[j]) / 2;
  problem.Q = quadbound::Array({6, 6}, covariance);
  problem.beta = quadbound::mean_risk::beta_for(0.2);

  problem.oracle = [&](std::span<const double> x) {
    std::vector<quadbound::mean_risk::Cut> cuts;
    for (const int day : first_day) {
      quadbound::mean_risk::Cut cut{.side = 2};
      double running = 0;
      for (int j = 0; j < 6; ++j) {
        if (day < first_day[j] || day > last_day[j]) continue;
        cut.indices.push_back(j);
        cut.coefficients.push_back(1);
        running += x[j];
      }
      if (running > cut.side) cuts.push_back(cut);
    }
    return cuts;
  };

  const quadbound::mean_risk::Result result = solve(problem);
  std::cout << to_string(result.status) << ": mean profit " << -result.mean << '\n';
}
