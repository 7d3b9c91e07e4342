// Bounds say most about a variable's size, unless they are missing or merely huge. So the units are
// first fitted to the coefficients, by least squares on their logarithms as Curtis and Reid do.

#include "qcqp/scaling.hpp"

namespace quadbound::qcqp {
namespace {

/// In binary digits: how far above the fitted size a bound may be, and still be believed.
constexpr double plausible_excess = 8;
constexpr double least_huge_bound = 1e6;

/// Calls `visit(variable, power, the term's logarithmic size)` for each variable of each term.
template <class Visit>
void for_each_size(const Quadratic& function, const std::vector<double>& logs, const Visit& visit) {
  for (const auto& [j, coefficient] : function.linear) {
    visit(j, 1, std::logb(coefficient) + logs[j]);
  }
  for (const auto& [i, j, coefficient] : function.products) {
    const double size = std::logb(coefficient) + logs[i] + logs[j];
    for (const Index factor : {i, j}) visit(factor, 2, size);
  }
}

/// Moves each unit so that its terms come nearer to the mean size of their rows.
void improve_fit(const Model& model, std::vector<double>& logs) {
  std::vector<double> excess(logs.size());
  std::vector<double> weight(logs.size(), 0.01);
  const auto add = [&](const Quadratic& function, double side) {
    double sum = 0;
    double count = 0;
    for_each_size(function, logs, [&](Index, double degree, double size) {
      sum += size / degree;
      count += 1 / degree;
    });
    if (side > 0 && side < least_huge_bound * function.largest_coefficient()) {
      sum += std::logb(side);
      ++count;
    }
    for_each_size(function, logs, [&](Index j, double degree, double size) {
      excess[j] += size - sum / count;
      weight[j] += degree;
    });
  };
  add(model.objective, 0);
  for (const Row& row : model.rows) {
    add(row.function, std::min(std::abs(row.sides.lower), std::abs(row.sides.upper)));
  }
  for (Index j = 0; j < model.variables(); ++j) {
    if (!model.is_integer[j]) logs[j] -= excess[j] / weight[j];
  }
}

}  // namespace

double power_of_two_near(double size) {
  return size > 0 ? std::ldexp(1.0, std::clamp(std::ilogb(1.4 * size), -300, 300)) : 1;
}

std::vector<double> natural_units(const Model& model) {
  std::vector<double> logs(model.variables());
  for (Index j = 0; j < model.variables(); ++j) {
    const double reach = model.box[j].reach();
    if (!model.is_integer[j] && reach > 0 && reach < least_huge_bound) logs[j] = std::logb(reach);
  }
  for (int sweep = 0; sweep < 10; ++sweep) improve_fit(model, logs);

  std::vector<double> units(model.variables(), 1.0);
  for (Index j = 0; j < model.variables(); ++j) {
    if (model.is_integer[j]) continue;
    const double reach = model.box[j].reach();
    const bool is_plausible = reach > 0 && std::logb(reach) <= logs[j] + plausible_excess;
    units[j] = power_of_two_near(is_plausible ? reach : std::exp2(logs[j]));
  }
  return units;
}

}  // namespace quadbound::qcqp
