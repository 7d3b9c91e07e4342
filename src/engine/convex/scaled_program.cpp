#include "engine/convex/scaled_program.hpp"

#include <numbers>

namespace quadbound::convex {
namespace {

constexpr int most_ruiz_passes = 8;
constexpr double even_enough = 1.3;  // A pass that changes no unit by more is the last.

/// It returns about the mean of the sizes that are neither zero nor infinite, without those far
/// above the median. These stand for infinity or for penalties. Tiny ones are left from rounding.
double typical_size(Vector sizes) {
  std::erase_if(sizes, [](double size) { return size == 0 || !(size < infinity); });
  const double rounding = 1e-12 * std::min(largest_size(sizes), 1.0);
  std::erase_if(sizes, [&](double size) { return size < rounding; });
  if (sizes.empty()) return 1;
  const auto middle = sizes.begin() + (std::ssize(sizes) - 1) / 2;
  std::nth_element(sizes.begin(), middle, sizes.end());
  const double median = *middle;
  double sum = 0;
  double count = 0;
  for (const double size : sizes) {
    if (size > 1e4 * median) continue;
    sum += size / median;
    ++count;
  }
  return power_of_two_below(median * sum / count);
}

/// Bounds that are implied were worked out for the program, and so tell its variables' sizes.
bool has_known_sizes(const Program& program) {
  return !program.is_implied.empty() && program.has_finite_box();
}

}  // namespace

Equilibration::Equilibration(const Program& program, Finish finish, const Deadline& deadline)
    : variable_units(program.variables(), 1), row_factors(program.rows.count(), 1) {
  program.for_each_cone([&](const Cone& cone, Index first) {
    for (Index i = 0; i < cone.order && cone.is_matrix(); ++i)
      std::fill_n(&row_factors[first + kernels::triangle(i)], i, std::numbers::sqrt2);
  });
  Vector of_rows(row_factors.size());
  Vector of_columns(variable_units.size());
  const auto measure = [&](const auto& combine) {
    deadline.poll();
    std::ranges::fill(of_columns, 0);
    for (Index i = 0; i < program.rows.count(); ++i) {
      double of_row = 0;
      program.rows.for_each_in_row(i, [&](Index j, double entry) {
        const double size = std::abs(entry) * row_factors[i] * variable_units[j];
        of_row = combine(of_row, size);
        of_columns[j] = combine(of_columns[j], size);
      });
      of_rows[i] = of_row;
    }
    // The objective has no unit yet, so its curvature only serves the variables that no row has.
    for (Index j = 0; j < program.curvature.count(); ++j) {
      if (of_columns[j] > 0) continue;
      program.curvature.for_each_in_row(j, [&](Index k, double entry) {
        if (k == j) of_columns[j] = std::abs(entry) * variable_units[j] * variable_units[j];
      });
    }
    program.for_each_cone([&](const Cone& cone, Index first) {
      const std::span own = std::span(of_rows).subspan(first, cone.rows());
      std::ranges::fill(own, largest_size(own));
    });
  };
  const auto pass = [&](const auto& combine) {
    measure(combine);
    double change = 1;
    for (auto [units, sizes] :
         {std::pair(&row_factors, &of_rows), std::pair(&variable_units, &of_columns)}) {
      for (std::size_t k = 0; k < units->size(); ++k) {
        const double size = (*sizes)[k];
        if (size == 0) continue;
        (*units)[k] /= std::sqrt(size);
        change = size < 1 && size * change < 1 ? 1 / size : std::max(change, size);
      }
    }
    return change;
  };
  const auto larger = [](double left, double right) { return std::max(left, right); };
  if (has_known_sizes(program)) {
    for (Index j = 0; j < program.variables(); ++j) {
      const double reach = std::max(-program.lower[j], program.upper[j]);
      variable_units[j] = reach > 0 ? reach : 1;
    }
    measure(larger);
    for (Index i = 0; i < program.rows.count(); ++i)
      row_factors[i] /= of_rows[i] > 0 ? of_rows[i] : 1;
  } else {
    for (int k = 0; k < most_ruiz_passes && pass(larger) > even_enough * even_enough;) ++k;
  }
  if (finish == Finish::by_sums) pass(std::plus());
}

ScaledProgram::ScaledProgram(const Program& program, const Equilibration& units)
    : Program(program), variable_units(units.variable_units), row_factors(units.row_factors) {
  const bool is_sized = has_known_sizes(program);
  // Sides that only rounding keeps apart leave no room for an interior.
  for (Index i = 0; i < rows.count() && is_sized; ++i) {
    const double width = row_upper[i] - row_lower[i];
    if (width > 0 && width * row_factors[i] <= 1e-11) row_upper[i] = row_lower[i] += width / 2;
  }
  rows.scale(row_factors, variable_units);
  Vector sizes;
  const auto note_sides = [&](double least, double most, double factor) {
    for (const double side : {least, most}) {
      if (side != 0 && std::isfinite(side)) sizes.push_back(std::abs(side) * factor);
    }
  };
  for (Index i = 0; i < rows.count(); ++i) note_sides(row_lower[i], row_upper[i], row_factors[i]);
  if (sizes.empty()) {
    for (Index j = 0; j < variables(); ++j) note_sides(lower[j], upper[j], 1 / variable_units[j]);
  }
  const double length = is_sized ? 1 : typical_size(std::move(sizes));
  for (Index i = 0; i < rows.count(); ++i) {
    row_factors[i] /= length;
    row_lower[i] *= row_factors[i];
    row_upper[i] *= row_factors[i];
  }
  for (Index j = 0; j < variables(); ++j) {
    variable_units[j] *= length;
    lower[j] /= variable_units[j];
    upper[j] /= variable_units[j];
    cost[j] *= variable_units[j];
  }
  curvature.scale(variable_units, variable_units);
  sizes.assign(variables(), 0);
  for (Index j = 0; j < variables(); ++j) sizes[j] = std::abs(cost[j]);
  for (Index j = 0; j < curvature.count(); ++j) {
    curvature.for_each_in_row(j, [&](Index k, double entry) {
      if (k == j) sizes[j] += std::abs(entry);
    });
  }
  objective_unit = typical_size(std::move(sizes));
  for (Vector* part : {&cost, &curvature.value}) {
    for (double& entry : *part) entry /= objective_unit;
  }
  constant /= objective_unit;
}

void ScaledProgram::shrink_large_data() {
  Vector factors(rows.count());
  for (Index i = 0; i < rows.count(); ++i) {
    const double side = std::min(std::abs(row_lower[i]), std::abs(row_upper[i]));
    factors[i] = side < infinity ? 1 / std::max(1.0, side) : 1;
  }
  for_each_cone([&](const Cone& cone, Index first) {
    const std::span own = std::span(factors).subspan(first, cone.rows());
    std::ranges::fill(own, std::ranges::min(own));
  });
  rows.scale(factors, Vector(variables(), 1));
  for (Index i = 0; i < rows.count(); ++i) {
    for (Vector* part : {&row_factors, &row_lower, &row_upper}) (*part)[i] *= factors[i];
  }
  const double largest = std::max({1.0, largest_size(cost), largest_size(curvature.value)});
  for (Vector* part : {&cost, &curvature.value}) {
    for (double& entry : *part) entry /= largest;
  }
  constant /= largest;
  objective_unit *= largest;
}

Vector ScaledProgram::point_of(Values x, double tau) const {
  Vector point(variable_units.size());
  for (std::size_t j = 0; j < point.size(); ++j) point[j] = x[j] * variable_units[j] / tau;
  return point;
}

Vector ScaledProgram::multipliers_of(Vector prices, double tau) const {
  const std::size_t n = variable_units.size();
  const double unit = -objective_unit / tau;
  for (std::size_t j = 0; j < n; ++j) prices[j] *= unit / variable_units[j];
  for (std::size_t i = 0; i < row_factors.size(); ++i) prices[n + i] *= unit * row_factors[i];
  return prices;
}

}  // namespace quadbound::convex
