// Bounds say most about a variable's size, unless they are missing or merely huge. So the units are
// first fitted to the coefficients, by least squares on their logarithms as Curtis and Reid do.

#include "engine/model/scaling.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "engine/model/propagation.hpp"

namespace quadbound::quadratic {
namespace {

/// A bound may be so many binary digits above the fitted size, and still be believed.
constexpr double plausible_excess = 8;
constexpr double far_widths = 64;  // A range is far from zero if that is this many widths away.
constexpr double far_units = 1e5;  // A point is far out if it is this many units from zero.
/// A side or a slope below this share of its function's terms is a solver's noise.
constexpr double noise_share = 1e-9;
/// A closeup shrinks a unit by at most this, since what it sees at the origin is only that exact.
constexpr double largest_zoom = 1e7;
constexpr int most_fitting_steps = 40;  // The units need only be right to a power of two.

/// It calls `visit(variable, degree, the term's logarithmic size)` for each variable of each term.
template <class Visit>
void for_each_size(const Quadratic& function, const std::vector<double>& logs, const Visit& visit) {
  for (const auto& [j, coefficient] : function.linear)
    visit(j, 1, std::logb(coefficient) + logs[j]);
  for (const auto& [i, j, coefficient] : function.products) {
    const double size = std::logb(coefficient) + logs[i] + logs[j];
    for (const Index factor : {i, j}) visit(factor, 2, size);
  }
}

/// This is the least-squares problem: each term should have the mean size of its row.
class Fit {
 public:
  /// `sides` has the size that each row's terms should have, and last the objective's; 0 is none.
  Fit(const Model& model, std::vector<double> guesses, std::vector<double> sides)
      : model_(model),
        sides_(std::move(sides)),
        guesses_(std::move(guesses)),
        diagonal_(guesses_.size(), guess_weight) {
    const auto count = [&](Index j) { ++diagonal_[j]; };
    model.objective.for_each_variable(count);
    for (const Row& row : model.rows) row.function.for_each_variable(count);
  }

  /// It uses conjugate gradients.
  [[nodiscard]] std::vector<double> solve() const {
    const std::size_t n = guesses_.size();
    std::vector<double> logs = guesses_;
    std::vector<double> slope = gradient(logs);
    std::vector<double> direction(n);
    double last_length = infinity;
    for (int step = 0; step < most_fitting_steps; ++step) {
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
      if (side > 0) {
        sum += std::logb(side);
        ++count;
      }
      for_each_size(function, logs,
                    [&](Index j, double, double size) { excess[j] += size - sum / count; });
    };
    add(model_.objective, sides_.back());
    for (std::size_t i = 0; i < model_.rows.size(); ++i) add(model_.rows[i].function, sides_[i]);
    for (std::size_t j = 0; j < logs.size(); ++j)
      excess[j] = model_.is_integer[j] ? 0 : excess[j] + guess_weight * (logs[j] - guesses_[j]);
    return excess;
  }

  const Model& model_;
  std::vector<double> sides_;
  std::vector<double> guesses_;
  std::vector<double> diagonal_;
};

double telling_side(const Row& row, const Box& box, LargeData large_data) {
  const double side = std::min(std::abs(row.sides.lower), std::abs(row.sides.upper));
  if (side < least_huge_bound * row.function.largest_coefficient()) return side;
  if (large_data == LargeData::ignored || side == infinity) return 0;
  const double magnitude = row.function.magnitude(box);
  const bool binds = row.sides.clamp(0) != 0 || (side <= magnitude && magnitude < infinity);
  return binds ? side : 0;
}

std::vector<double> fitted_units(const Model& model, const Box& box, std::vector<double> guesses,
                                 std::vector<double> sides) {
  const std::vector<double> logs = Fit(model, std::move(guesses), std::move(sides)).solve();
  std::vector<double> units(model.variables(), 1.0);
  for (Index j = 0; j < model.variables(); ++j) {
    if (model.is_integer[j]) continue;
    const double reach = box[j].reach();
    const bool is_plausible = reach > 0 && std::logb(reach) <= logs[j] + plausible_excess;
    units[j] = power_of_two_near(is_plausible ? reach : std::exp2(logs[j] + 2));
  }
  return units;
}

bool has_rounded_number(const Quadratic& function, Interval sides, const Box& box) {
  bool is_rounded = looks_rounded(sides.lower) || looks_rounded(sides.upper);
  for (const Term& term : function.linear) is_rounded |= looks_rounded(term.coefficient);
  for (const Product& term : function.products) is_rounded |= looks_rounded(term.coefficient);
  function.for_each_variable(
      [&](Index j) { is_rounded |= looks_rounded(box[j].lower) || looks_rounded(box[j].upper); });
  return is_rounded;
}

/// It returns the size of its largest term, with each variable at its unit.
double largest_term(Quadratic function, const std::vector<double>& units) {
  function.rescale(1, units);
  return function.largest_coefficient();
}

/// It returns the size below which a side is noise too.
double drop_noisy_slopes(Quadratic& function, const std::vector<double>& units) {
  const double noise = noise_share * largest_term(function, units);
  std::set<Index> curved;
  for (const auto& [i, j, coefficient] : function.products) curved.insert({i, j});
  std::erase_if(function.linear, [&](const Term& term) {
    return curved.contains(term.variable) &&
           std::abs(term.coefficient) * units[term.variable] < noise;
  });
  return noise;
}

}  // namespace

double power_of_two_near(double size) {
  return size > 0 ? power_of_two_below(std::clamp(1.4 * size, 0x1p-300, 0x1p300)) : 1;
}

std::vector<double> natural_units(const Model& model, LargeData large_data,
                                  const Deadline& deadline) {
  Box box = model.box;
  if (!Propagation(model, deadline).shrink(box, infinity)) box = model.box;
  for (Index j = 0; j < model.variables(); ++j) {
    // What is left of a variable that the rows fix at zero is rounding.
    if (box[j].reach() < 1e-7 * std::min(model.box[j].reach(), 1.0)) box[j] = model.box[j];
  }
  const double largest_guess = large_data == LargeData::ignored ? least_huge_bound : infinity;
  std::vector<double> logs(model.variables());
  for (Index j = 0; j < model.variables(); ++j) {
    const double reach = box[j].reach();
    if (!model.is_integer[j] && reach > 0 && reach < largest_guess) logs[j] = std::logb(reach);
  }
  std::vector<double> sides;
  for (const Row& row : model.rows) sides.push_back(telling_side(row, box, large_data));
  sides.push_back(0);
  deadline.poll();
  std::vector<double> units = fitted_units(model, box, std::move(logs), std::move(sides));
  for (Index j = 0; j < model.variables() && large_data != LargeData::ignored; ++j) {
    // A variable is at least as large as the bound that keeps it from zero.
    const double nearest = std::abs(box[j].clamp(0));
    if (!model.is_integer[j] && nearest > 16 * units[j]) units[j] = power_of_two_near(nearest);
  }
  return units;
}

Point origin_for(const Box& box) {
  Point origin(box.size());
  for (std::size_t j = 0; j < box.size(); ++j) {
    const double nearest = box[j].clamp(0);
    if (std::abs(nearest) > far_widths * box[j].width()) origin[j] = nearest;
  }
  return origin;
}

Model moved_to(Model model, const Point& origin) {
  const auto less = [](Interval range, const AccurateSum& amount) {
    AccurateSum lower(range.lower);
    AccurateSum upper(range.upper);
    if (std::isfinite(range.lower)) lower.add_multiple(-1, amount);
    if (std::isfinite(range.upper)) upper.add_multiple(-1, amount);
    return std::pair(lower, upper);
  };
  model.objective = model.objective.about(origin);
  for (Row& row : model.rows) {
    // An equation stays one. Bounds allow for the rounding of a side.
    const auto [lower, upper] = less(row.sides, row.function.accurate_at(origin));
    row.sides = {lower.value(), upper.value()};
    row.function = row.function.about(origin);
    row.function.constant = 0;
  }
  for (Index j = 0; j < model.variables(); ++j) {
    const auto [lower, upper] = less(model.box[j], AccurateSum(origin[j]));
    model.box[j] = {lower.least(), upper.most()};
  }
  return model;
}

bool has_rounded_data(const Row& row, const Box& box) {
  return has_rounded_number(row.function, row.sides, box);
}

bool has_rounded_data(const Model& model) {
  const auto is_rounded = [&](const Row& row) { return has_rounded_data(row, model.box); };
  return has_rounded_number(model.objective, {model.objective.constant, 0}, model.box) ||
         std::ranges::any_of(model.rows, is_rounded);
}

bool is_far_out(std::span<const double> x, std::span<const double> units) {
  return !std::ranges::equal(x, units.first(x.size()), [](double entry, double unit) {
    return std::abs(entry) < far_units * unit;
  });
}

double data_rounding_of(const Quadratic& function, const Box& box, std::span<const double> x) {
  const bool is_rounded = has_rounded_number(function, {function.constant, 0}, box);
  return is_rounded ? 2 * epsilon * function.magnitude_at(x) : 0;
}

void allow_for_decimals(Model& model, const Point& origin) {
  for (Row& row : model.rows) {
    if (!has_rounded_data(row, model.box)) continue;
    const double rounding = 2 * epsilon * row.function.magnitude_at(origin);
    row.sides = {row.sides.lower - rounding, row.sides.upper + rounding};
  }
}

std::vector<double> closeup_units(Model moved, const Closeup& closeup,
                                  const std::vector<bool>& is_wide) {
  const std::vector<double>& old = closeup.old_units;
  // These are the distances over which the objective changes by its size.
  std::vector<double> reaches(old.size(), infinity);
  for (const auto& [j, slope] : moved.objective.linear) reaches[j] = closeup.size / std::abs(slope);
  for (const auto& [i, j, square] : moved.objective.products) {
    if (i == j) reaches[j] = std::min(reaches[j], std::sqrt(closeup.size / std::abs(square)));
  }
  std::vector<double> sides;
  for (Row& row : moved.rows) {
    const double noise = drop_noisy_slopes(row.function, old);
    const double side = std::min(std::abs(row.sides.lower), std::abs(row.sides.upper));
    sides.push_back(side > noise && side < 100 * noise / noise_share ? side : 0);
  }
  drop_noisy_slopes(moved.objective, old);
  sides.push_back(closeup.size);
  std::vector<double> logs(old.size());
  for (std::size_t j = 0; j < old.size(); ++j)
    logs[j] = moved.is_integer[j] ? 0 : std::logb(old[j]);

  std::vector<double> units = fitted_units(moved, moved.box, std::move(logs), std::move(sides));
  for (std::size_t j = 0; j < old.size(); ++j) {
    const double reach = moved.box[j].reach();
    if (moved.is_integer[j]) continue;
    if (!is_wide[j] && closeup.size > 0) units[j] = std::min(units[j], 16 * reaches[j]);
    units[j] =
        std::max({units[j], old[j] / largest_zoom, std::abs(closeup.origin[j]) / largest_zoom});
    units[j] = power_of_two_near(reach > 0 ? std::min(units[j], reach) : units[j]);
  }
  return units;
}

}  // namespace quadbound::quadratic
