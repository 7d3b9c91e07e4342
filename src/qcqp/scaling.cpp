// Bounds say most about a variable's size, unless they are missing or merely huge. So the units are
// first fitted to the coefficients, by least squares on their logarithms as Curtis and Reid do.

#include "qcqp/scaling.hpp"

#include "qcqp/model.hpp"

namespace quadbound::qcqp {
namespace {

/// In binary digits: how far above the fitted size a bound may be, and still be believed.
constexpr double plausible_excess = 8;
constexpr double least_huge_bound = 1e7;

/// Calls `visit(variable, degree, the term's logarithmic size)` for each variable of each term.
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

/// The least-squares problem: each term should have the mean size of its row.
class Fit {
 public:
  Fit(const Model& model, std::vector<double> guesses)
      : model_(model), guesses_(std::move(guesses)), diagonal_(guesses_.size(), guess_weight) {
    const auto count = [&](Index j) { ++diagonal_[j]; };
    model.objective.for_each_variable(count);
    for (const Row& row : model.rows) row.function.for_each_variable(count);
  }

  /// By conjugate gradients.
  [[nodiscard]] std::vector<double> solve() const {
    const std::size_t n = guesses_.size();
    std::vector<double> logs = guesses_;
    std::vector<double> slope = gradient(logs);
    std::vector<double> direction(n);
    double last_length = infinity;
    for (int step = 0; step < 40; ++step) {
      double length = 0;
      for (std::size_t j = 0; j < n; ++j) length += slope[j] * slope[j] / diagonal_[j];
      if (length < 1e-3) break;
      std::vector<double> ahead = logs;
      for (std::size_t j = 0; j < n; ++j) {
        direction[j] = length / last_length * direction[j] - slope[j] / diagonal_[j];
        ahead[j] += direction[j];
      }
      const std::vector<double> slope_ahead = gradient(ahead);
      double curvature = 0;
      for (std::size_t j = 0; j < n; ++j) curvature += direction[j] * (slope_ahead[j] - slope[j]);
      for (std::size_t j = 0; j < n; ++j) {
        logs[j] += length / curvature * direction[j];
        slope[j] += length / curvature * (slope_ahead[j] - slope[j]);
      }
      last_length = length;
    }
    return logs;
  }

 private:
  static constexpr double guess_weight = 0.003;

  [[nodiscard]] std::vector<double> gradient(const std::vector<double>& logs) const {
    std::vector<double> excess(logs.size());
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
      for_each_size(function, logs,
                    [&](Index j, double, double size) { excess[j] += size - sum / count; });
    };
    add(model_.objective, 0);
    for (const Row& row : model_.rows) {
      add(row.function, std::min(std::abs(row.sides.lower), std::abs(row.sides.upper)));
    }
    for (std::size_t j = 0; j < logs.size(); ++j) {
      excess[j] = model_.is_integer[j] ? 0 : excess[j] + guess_weight * (logs[j] - guesses_[j]);
    }
    return excess;
  }

  const Model& model_;
  std::vector<double> guesses_;
  std::vector<double> diagonal_;
};

}  // namespace

double power_of_two_near(double size) {
  return size > 0 ? power_of_two_below(std::clamp(1.4 * size, 0x1p-300, 0x1p300)) : 1;
}

std::vector<double> natural_units(const Model& model) {
  Box box = model.box;
  if (!Propagation(model).shrink(box, infinity)) box = model.box;
  for (Index j = 0; j < model.variables(); ++j) {
    // What is left of a variable that the rows fix at zero is rounding.
    if (box[j].reach() < 1e-7 * std::min(model.box[j].reach(), 1.0)) box[j] = model.box[j];
  }
  std::vector<double> logs(model.variables());
  for (Index j = 0; j < model.variables(); ++j) {
    const double reach = box[j].reach();
    if (!model.is_integer[j] && reach > 0 && reach < least_huge_bound) logs[j] = std::logb(reach);
  }
  logs = Fit(model, std::move(logs)).solve();

  std::vector<double> units(model.variables(), 1.0);
  for (Index j = 0; j < model.variables(); ++j) {
    if (model.is_integer[j]) continue;
    const double reach = box[j].reach();
    const bool is_plausible = reach > 0 && std::logb(reach) <= logs[j] + plausible_excess;
    units[j] = power_of_two_near(is_plausible ? reach : std::exp2(logs[j] + 2));
  }
  return units;
}

}  // namespace quadbound::qcqp
