#include "engine/convex/simplex/balancing.hpp"

#include <algorithm>
#include <cmath>

namespace quadbound::lp {
namespace {

constexpr int most_balancing_sweeps = 30;  // Few programs need more than a handful.
constexpr double settled_exponent = 0.25;  // Scales are rounded to powers of two anyway.

double median(Vector& values) {
  if (values.empty()) return 0;
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::nth_element(values.begin(), middle, values.end());
  if (values.size() % 2 == 1) return *middle;
  return (*middle + *std::max_element(values.begin(), middle)) / 2;
}

double power_of_two(double exponent) {
  return std::ldexp(1.0, static_cast<int>(std::lround(std::clamp(exponent, -340.0, 340.0))));
}

/// It runs half a sweep of Tukey's median polish. It returns the largest change.
double polish(const SparseRows& logarithms, const Vector& across, Vector& along) {
  double change = 0;
  Vector sizes;
  for (Index i = 0; i < logarithms.count(); ++i) {
    sizes.clear();
    logarithms.for_each_in_row(i, [&](Index j, double size) { sizes.push_back(size + across[j]); });
    const double next = -median(sizes);
    change = std::max(change, std::abs(next - along[i]));
    along[i] = next;
  }
  return change;
}

}  // namespace

Scales balance(const SparseRows& matrix, Index columns) {
  SparseRows by_row;
  for (Index i = 0; i < matrix.count(); ++i) {
    matrix.for_each_in_row(i, [&](Index j, double value) {
      if (value != 0) by_row.add(j, std::log2(std::abs(value)));
    });
    by_row.end_row();
  }
  const SparseRows by_column = by_row.transposed(columns);
  Scales scales{Vector(matrix.count()), Vector(columns)};
  for (int sweep = 0; sweep < most_balancing_sweeps; ++sweep) {
    polish(by_row, scales.columns, scales.rows);
    if (polish(by_column, scales.rows, scales.columns) < settled_exponent) break;
  }
  for (double& scale : scales.rows) scale = power_of_two(scale);
  for (double& scale : scales.columns) scale = power_of_two(scale);
  return scales;
}

double balancing_factor(double size) {
  return size > 0 ? power_of_two(-std::log2(size)) : 1;
}

}  // namespace quadbound::lp
