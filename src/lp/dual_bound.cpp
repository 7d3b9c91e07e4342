#include "lp/dual_bound.hpp"

#include <algorithm>
#include <cmath>

namespace quadbound::lp {
namespace {

constexpr double feasibility_slack = 1e-10;  // data that is infeasible by less was only rounded

DualBound charge_to_box(const LinearProgram& program, std::span<const double> multipliers,
                        DualBound bound, double row_slack, double noise) {
  std::vector<double>& reduced = bound.reduced_costs;
  std::vector<double> errors(reduced.size());  // each rounding adds at most epsilon / 2 of a sum
  for (std::size_t j = 0; j < reduced.size(); ++j) errors[j] = 4 * std::abs(reduced[j]);
  double error = 4 * std::abs(bound.value);
  const auto add = [&](double term) {
    bound.value += term;
    error += 4 * std::abs(term) + std::abs(bound.value);
  };

  for (Index i = 0; i < program.rows.count(); ++i) {
    const double y = multipliers[i];
    const double side = y > 0 ? program.row_lower[i] : program.row_upper[i];
    if (y == 0 || !std::isfinite(y * side)) continue;
    add(y * side - row_slack * std::abs(y));
    program.rows.for_each_in_row(i, [&](Index j, double value) {
      reduced[j] -= y * value;
      errors[j] += 4 * std::abs(y * value) + std::abs(reduced[j]);
    });
  }

  for (std::size_t j = 0; j < reduced.size(); ++j) {
    const double least = reduced[j] - epsilon * errors[j];
    const double most = reduced[j] + epsilon * errors[j];
    const double lower = program.lower[j];
    const double upper = program.upper[j];
    const double leak =
        std::max({0.0, lower == -infinity ? most : 0, upper == infinity ? -least : 0});
    if (leak > noise + 1e-10 * errors[j]) return {};
    bound.leak += leak;
    if (leak > 0) bound.leaking.push_back(static_cast<Index>(j));
    // The least product is at a corner. An infinite side is covered by the leak from zero on.
    const double low = lower > -infinity ? lower : std::min(upper, 0.0);
    const double high = upper < infinity ? upper : std::max(lower, 0.0);
    add(std::min({least * low, least * high, most * low, most * high}));
    reduced[j] = leak > 0 ? 0 : std::clamp(0.0, least, most);
    if (reduced[j] > 0 ? low != lower : high != upper) reduced[j] = 0;
  }
  bound.value -= epsilon * error;
  return std::isfinite(bound.value) ? bound : DualBound{};
}

}  // namespace

DualBound bound_from(const LinearProgram& program, std::span<const double> multipliers,
                     double noise) {
  return charge_to_box(program, multipliers, {program.constant, 0, {}, program.cost}, 0, noise);
}

DualBound contradiction_from(const LinearProgram& program, std::span<const double> multipliers) {
  double largest = 0;
  for (const double y : multipliers) largest = std::max(largest, std::abs(y));
  std::vector<double> normalised(multipliers.begin(), multipliers.end());
  for (double& y : normalised) y /= largest;
  return charge_to_box(program, normalised, {0, 0, {}, std::vector<double>(program.variables())},
                       feasibility_slack, simplex_noise);
}

}  // namespace quadbound::lp
