#pragma once

// This file has the algebra of one second-order cone. Its scaling is a point w of the hyperboloid,
// and then the factor eta.

#include "linalg/dense.hpp"

namespace quadbound::convex::second_order {

/// It returns u'Jv, where J is 1 on the first entry and -1 on the others.
inline double hyperbolic(Values u, Values v) {
  return u[0] * v[0] - dot(u.subspan(1), v.subspan(1));
}

/// It returns the root of u'Ju. It is NaN outside the cone.
inline double depth(Values u) {
  const double radius = std::sqrt(dot(u.subspan(1), u.subspan(1)));
  return std::sqrt(u[0] - radius) * std::sqrt(u[0] + radius);
}

/// v becomes W^-1 v. W is symmetric.
inline void scale(Values scaling, std::span<double> v) {
  const Values w = scaling.first(v.size());
  const double eta = scaling.back();
  const double along = dot(w.subspan(1), v.subspan(1));
  add_multiple(v.subspan(1), along / (1 + w[0]) - v[0], w.subspan(1));
  v[0] = w[0] * v[0] - along;
  for (double& entry : v) entry /= eta;
}

/// It returns false unless both are inside the cone.
inline bool rescale(Values s, Values z, std::span<double> scaling, std::span<double> lambda) {
  const double s_depth = depth(s);
  const double z_depth = depth(z);
  if (!(s_depth > 0 && z_depth > 0)) return false;
  const double gamma = std::sqrt((1 + dot(s, z) / (s_depth * z_depth)) / 2);
  const double s_first = s[0] / s_depth;
  const double z_first = z[0] / z_depth;
  const double size = std::sqrt(s_depth * z_depth);
  for (std::size_t k = 1; k < s.size(); ++k) {
    scaling[k] = (s[k] / s_depth - z[k] / z_depth) / (2 * gamma);
    lambda[k] = size * ((gamma + z_first) * s[k] / s_depth + (gamma + s_first) * z[k] / z_depth) /
                (s_first + z_first + 2 * gamma);
  }
  scaling[0] = (s_first + z_first) / (2 * gamma);
  scaling.back() = std::sqrt(s_depth / z_depth);
  lambda[0] = size * gamma;
  return true;
}

/// u becomes the d with lambda o d = u o v, where o is the Jordan product.
inline void divide_product(Values lambda, std::span<double> u, Values v) {
  const double first = dot(u, v);
  for (std::size_t k = 1; k < u.size(); ++k) u[k] = u[0] * v[k] + v[0] * u[k];
  u[0] = first;
  u[0] = hyperbolic(lambda, u) / hyperbolic(lambda, lambda);
  for (std::size_t k = 1; k < u.size(); ++k) u[k] = (u[k] - u[0] * lambda[k]) / lambda[0];
}

/// It adds factor * lambda^-1 to the sum.
inline void add_inverse(Values lambda, double factor, std::span<double> sum) {
  const double share = factor / hyperbolic(lambda, lambda);
  sum[0] += share * lambda[0];
  add_multiple(sum.subspan(1), -share, lambda.subspan(1));
}

/// How far lambda can move along d, up to `limit`.
inline double longest_step(Values lambda, Values d, double limit) {
  const double size = depth(lambda);
  const double along = hyperbolic(lambda, d) / size;
  const double share = (along + d[0]) / (lambda[0] + size);
  double across = 0;
  for (std::size_t k = 1; k < d.size(); ++k) across += std::pow(d[k] - share * lambda[k], 2);
  const double approach = (std::sqrt(across) - along) / size;
  return approach * limit > 1 ? 1 / approach : limit;
}

}  // namespace quadbound::convex::second_order
