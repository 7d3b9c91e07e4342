#include "engine/convex/interior/standard_form.hpp"

#include <numbers>

namespace quadbound::convex {
namespace {

Vector products_with(const SparseRows& matrix, Values vector) {
  Vector products(matrix.count());
  for (Index i = 0; i < matrix.count(); ++i) products[i] = matrix.dot(i, vector);
  return products;
}

double median_size(Values values) {
  Vector sizes;
  for (const double value : values) {
    if (value != 0) sizes.push_back(std::abs(value));
  }
  if (sizes.empty()) return 1;
  const auto middle = sizes.begin() + std::ssize(sizes) / 2;
  std::nth_element(sizes.begin(), middle, sizes.end());
  return *middle;
}

}  // namespace

StandardForm::StandardForm(const Program& program, const Deadline& deadline)
    : cost(program.cost),
      variable_units(program.variables(), 1),
      deadline_(deadline),
      multipliers_(program.variables() + program.rows.count()) {
  add_scalar_rows(program, true);
  equations = rows.count();
  add_scalar_rows(program, false);
  scalar_rows = rows.count();
  Index r = program.first_cone_row();
  for (const Cone& cone : program.cones) {
    cones.push_back({cone, rows.count()});
    for (Index i = 0; i < cone.order; ++i) {
      for (Index j = cone.kind == ConeKind::semidefinite ? 0 : i; j <= i; ++j, ++r) {
        add_row(program, program.variables() + r, j == i ? 1 : std::numbers::sqrt2,
                program.row_lower[r]);
      }
    }
  }
  violation_units.resize(offset.size());
  std::ranges::transform(offset, violation_units.begin(),
                         [](double side) { return std::abs(side); });
  share_in_cones(violation_units);
  for (double& unit : violation_units) unit = 1 / std::max(1.0, unit);
  equilibrate(program);
  deadline.poll(12 * static_cast<double>(rows.entries()));
  columns = rows.transposed(variables());
}

void StandardForm::add_row(const Program& program, Index multiplier, double factor, double side) {
  deadline_.poll();
  if (multiplier < program.variables()) {
    rows.add(multiplier, factor);
  } else {
    program.rows.for_each_in_row(multiplier - program.variables(), [&](Index j, double entry) {
      if (entry != 0) rows.add(j, factor * entry);
    });
  }
  rows.end_row();
  offset.push_back(-factor * side);
  origins_.push_back({multiplier, factor});
}

void StandardForm::add_scalar_rows(const Program& program, bool are_equations) {
  const Index n = program.variables();
  const Index end = n + program.first_cone_row();
  for (Index k = 0; k < end; ++k) {
    if (k < std::ssize(program.is_implied) && program.is_implied[k]) continue;
    const double lower = k < n ? program.lower[k] : program.row_lower[k - n];
    const double upper = k < n ? program.upper[k] : program.row_upper[k - n];
    double size = 0;
    if (k >= n) program.rows.for_each_in_row(k - n, [&](Index, double a) { size += std::abs(a); });
    // Sides that only rounding keeps apart leave no room for an interior.
    const double width = upper - lower;
    const bool is_equation =
        width >= 0 && width < infinity && width <= 1e-11 * std::max(size, std::abs(lower));
    if (is_equation != are_equations) continue;
    if (is_equation) {
      add_row(program, k, 1, lower + width / 2);
    } else {
      if (lower > -infinity) add_row(program, k, 1, lower);
      if (upper < infinity) add_row(program, k, -1, upper);
    }
  }
}

void StandardForm::share_in_cones(Vector& sizes) const {
  for (const Section& cone : cones) std::ranges::fill(cone.of(sizes), largest_size(cone.of(sizes)));
}

void StandardForm::divide(Values row_divisors, Values column_divisors) {
  const auto inverses = [](Values divisors) {
    Vector factors(divisors.size());
    std::ranges::transform(divisors, factors.begin(), [](double d) { return d > 0 ? 1 / d : 1; });
    return factors;
  };
  const Vector of_rows = inverses(row_divisors);
  const Vector of_columns = inverses(column_divisors);
  rows.scale(of_rows, of_columns);
  for (Index i = 0; i < rows.count(); ++i) {
    offset[i] *= of_rows[i];
    origins_[i].factor *= of_rows[i];
    violation_units[i] /= of_rows[i];
  }
  for (Index j = 0; j < variables(); ++j) {
    cost[j] *= of_columns[j];
    variable_units[j] *= of_columns[j];
  }
}

/// A variable's unit is its reach if all have one. Otherwise Ruiz's method finds the units.
void StandardForm::equilibrate(const Program& program) {
  Vector row_sizes;
  Vector column_sizes(variables());
  const auto measure = [&] {
    deadline_.poll();
    row_sizes.assign(rows.count(), 0);
    column_sizes.assign(variables(), 0);
    for (Index i = 0; i < rows.count(); ++i) {
      rows.for_each_in_row(i, [&](Index j, double entry) {
        row_sizes[i] = std::max(row_sizes[i], std::abs(entry));
        column_sizes[j] = std::max(column_sizes[j], std::abs(entry));
      });
    }
    share_in_cones(row_sizes);
  };
  if (program.has_finite_box()) {
    for (Index j = 0; j < variables(); ++j) {
      const double reach = std::max(-program.lower[j], program.upper[j]);
      column_sizes[j] = reach > 0 ? 1 / reach : 1;
    }
    divide(Vector(rows.count()), column_sizes);
  } else {
    for (int pass = 0; pass < 4; ++pass) {
      measure();
      for (double& size : row_sizes) size = std::sqrt(size);
      for (double& size : column_sizes) size = std::sqrt(size);
      divide(row_sizes, column_sizes);
    }
    measure();
    divide(row_sizes, Vector(variables()));
    const double unit = median_size(offset);
    divide(Vector(rows.count(), unit), Vector(variables(), 1 / unit));
  }
  measure();
  for (Index i = 0; i < rows.count(); ++i)
    row_sizes[i] = std::max(row_sizes[i], std::abs(offset[i]));
  share_in_cones(row_sizes);
  divide(row_sizes, Vector(variables()));

  if (largest_size(cost) > 0) objective_unit = largest_size(cost);
  for (double& entry : cost) entry /= objective_unit;
}

Vector StandardForm::times(Values x) const {
  return products_with(rows, x);
}

Vector StandardForm::transposed_times(Values z) const {
  return products_with(columns, z);
}

Vector StandardForm::point_of(Values x, double tau) const {
  Vector point(x.size());
  for (Index j = 0; j < variables(); ++j) point[j] = x[j] * variable_units[j] / tau;
  return point;
}

Vector StandardForm::multipliers_of(Values z, double tau) const {
  Vector y(multipliers_);
  for (Index i = 0; i < rows.count(); ++i)
    y[origins_[i].multiplier] -= z[i] * origins_[i].factor * objective_unit / tau;
  return y;
}

}  // namespace quadbound::convex
