#include "engine/convex/interior/second_order.hpp"

namespace quadbound::convex {
namespace {

/// It returns u'Jv, where J is 1 on the first entry and -1 on the others.
double hyperbolic(Values u, Values v) {
  return u[0] * v[0] - dot(u.subspan(1), v.subspan(1));
}

/// It returns the root of u'Ju. It is NaN outside the cone.
double depth(Values u) {
  const double radius = std::sqrt(dot(u.subspan(1), u.subspan(1)));
  return std::sqrt(u[0] - radius) * std::sqrt(u[0] + radius);
}

}  // namespace

bool SecondOrderCone::move_to(Values all_s, Values all_z) {
  const Values s = section.of(all_s);
  const Values z = section.of(all_z);
  const double s_depth = depth(s);
  const double z_depth = depth(z);
  if (!(s_depth > 0 && z_depth > 0)) return false;
  const double gamma = std::sqrt((1 + std::max(dot(s, z) / (s_depth * z_depth), 1.0)) / 2);
  const double s_first = s[0] / s_depth;
  const double z_first = z[0] / z_depth;
  const double size = std::sqrt(s_depth * z_depth);
  for (std::size_t k = 1; k < s.size(); ++k) {
    point_[k] = (s[k] / s_depth - z[k] / z_depth) / (2 * gamma);
    lambda_[k] = size * ((gamma + z_first) * s[k] / s_depth + (gamma + s_first) * z[k] / z_depth) /
                 (s_first + z_first + 2 * gamma);
  }
  const Values tail = Values(point_).subspan(1);
  radius_ = std::sqrt(dot(tail, tail));
  point_[0] = std::sqrt(1 + radius_ * radius_);
  eta_ = std::sqrt(s_depth / z_depth);
  lambda_[0] = size * gamma;
  return true;
}

void SecondOrderCone::scale(double sign, std::span<double> v) const {
  const Values tail = Values(point_).subspan(1);
  const double along = dot(tail, v.subspan(1));
  add_multiple(v.subspan(1), along / (1 + point_[0]) + sign * v[0], tail);
  v[0] = point_[0] * v[0] + sign * along;
  const double factor = sign > 0 ? eta_ : 1 / eta_;
  for (double& entry : v) entry *= factor;
}

/// With o for the Jordan product, it solves lambda o d = target - u o v for the scaled steps u and
/// v, and writes W (d - lambda).
void SecondOrderCone::centre(double target, Values ds, Values dz,
                             std::span<double> centring) const {
  const std::span<double> u = section.of(centring);
  thread_local Vector v;
  std::ranges::copy(section.of(ds), u.begin());
  v.assign(section.of(dz).begin(), section.of(dz).end());
  scale(-1, u);
  scale(1, v);
  const double first = target - dot(u, v);
  for (std::size_t k = 1; k < u.size(); ++k) u[k] = -u[0] * v[k] - v[0] * u[k];
  u[0] = first;
  u[0] = hyperbolic(lambda_, u) / hyperbolic(lambda_, lambda_);
  for (std::size_t k = 1; k < u.size(); ++k) u[k] = (u[k] - u[0] * lambda_[k]) / lambda_[0];
  add_multiple(u, -1, lambda_);
  scale(1, u);
}

double SecondOrderCone::longest_step(Values point, Values direction, double limit) const {
  const Values u = section.of(point);
  const Values d = section.of(direction);
  const double size = depth(u);
  const double along = hyperbolic(u, d) / size;
  const double share = (along + d[0]) / (u[0] + size);
  double across = 0;
  for (std::size_t k = 1; k < d.size(); ++k) across += std::pow(d[k] - share * u[k], 2);
  const double approach = (std::sqrt(across) - along) / size;
  return approach * limit > 1 ? 1 / approach : limit;
}

}  // namespace quadbound::convex
