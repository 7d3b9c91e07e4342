#include "engine/worst_case/ball.hpp"

namespace quadbound::worst_case {
namespace {

double norm_of(Values values, double order) {
  if (order == 1) return sum_of_sizes(values);
  if (order == 2) {
    const double square = dot(values, values);
    if (square > 1e-280 && square < infinity) return std::sqrt(square);
  }
  const double largest = largest_size(values);
  if (order == infinity || largest == 0) return largest;
  double sum = 0;
  for (const double value : values) sum += std::pow(std::abs(value) / largest, order);
  return largest * std::pow(sum, 1 / order);
}

double rounding_of(Values values) {
  return 1 + static_cast<double>(values.size() + 8) * epsilon;
}

}  // namespace

Ball::Ball(double norm) : norm_(norm), dual_norm_(norm == 1 ? infinity : 1 + 1 / (norm - 1)) {}

double Ball::length(Values u) const {
  return norm_of(u, norm_);
}

double Ball::support(Values slope) const {
  return norm_of(slope, dual_norm_) * rounding_of(slope);
}

Vector Ball::farthest(Values slope) const {
  Vector u(slope.size());
  const double largest = largest_size(slope);
  if (!(largest > 0 && largest < infinity)) return u;
  for (std::size_t i = 0; i < u.size(); ++i) {
    // The power is 0 for a cube, and infinite for an octahedron.
    u[i] = std::copysign(std::pow(std::abs(slope[i]) / largest, dual_norm_ - 1), slope[i]);
    if (norm_ == 1 && u[i] != 0) return u;
  }
  if (norm_ == infinity) return u;
  const double size = length(u) * rounding_of(u);
  for (double& entry : u) entry /= size;
  return u;
}

}  // namespace quadbound::worst_case
