// A tilt in the region bounds the cost, if it makes a larger W no cheaper. W = ww' is then best,
// and what is left is a convex quadratic on the simplex. No bound on W is needed.

#include "engine/robust/spectra.hpp"
#include "kinds/robust_portfolio/methods.hpp"

namespace quadbound::robust_portfolio {
namespace {

double rounding_of(const History& history) {
  return static_cast<double>(history.periods() + 4 * history.assets() + 16) * epsilon;
}

/// It tells if W's coefficient is semidefinite. The chance model has W in the tilt's part alone.
bool penalises_spread(const History& history, Model model, Vector factors) {
  for (double& factor : factors) factor += model == Model::chance ? 0 : 1;
  if (history.aversion == 0 || std::ranges::min(factors) >= 0) return true;
  Matrix moments = history.second_moments(factors);
  // Each entry's error is within the geometric mean of these.
  for (double& factor : factors) factor = std::abs(factor);
  const Matrix sizes = history.second_moments(factors);
  for (Index j = 0; j < history.assets(); ++j) {
    const double margin =
        static_cast<double>(history.assets()) * rounding_of(history) * sizes[j][j];
    moments[j][j] = sizes[j][j] > 0 ? moments[j][j] - margin : 1;
  }
  return has_cholesky_factor(moments, 0, history.deadline);
}

/// Towards the periods that are far from the mean, which usually raises every variance.
Vector outward_tilt(const History& history, double radius) {
  const Matrix whitened = multiply(history.whitening(), history.centred, history.deadline);
  Vector distances(history.periods());
  for (Index j = 0; j < history.assets(); ++j) {
    for (Index t = 0; t < history.periods(); ++t) distances[t] += whitened[j][t] * whitened[j][t];
  }
  return tilt_along(distances, radius);
}

/// It returns the tangent at the best weights, at its best vertex.
double least_tilted_mean(const History& history, Values tilt, const Deadline& deadline) {
  const Vector weights = descend(history, tilt, 0, deadline);
  const Vector gradient = gradient_at(history, weights, tilt);
  double size = 0;  // This is the size of any one asset's terms.
  for (Index j = 0; j < history.assets(); ++j) {
    double sum = 0;
    for (Index t = 0; t < history.periods(); ++t) {
      const double move = std::abs(history.centred[j][t]);
      sum += (1 + std::abs(tilt[t])) *
             (history.aversion * move * move + move + std::abs(history.means[j]));
    }
    size = std::max(size, sum / static_cast<double>(history.periods()));
  }
  return tilted_mean(history.losses({weights}), tilt) + std::ranges::min(gradient) -
         dot(gradient, weights) - 8 * rounding_of(history) * size;
}

}  // namespace

double bound_from_tilt(const History& history, Model model, Vector tilt, const Deadline& deadline) {
  const double radius = history.radius(model);
  const double size = robust::length(tilt) / std::sqrt(static_cast<double>(history.periods()));
  tilt = tilt_along(tilt, std::min(size, radius));
  if (penalises_spread(history, model, tilt)) return least_tilted_mean(history, tilt, deadline);
  const Vector safe = model == Model::chance ? outward_tilt(history, radius) : Vector(tilt.size());
  for (const double share : {1e-10, 1e-9, 1e-8, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 0.1, 0.5}) {
    Vector mixed(tilt.size());
    add_multiple(mixed, 1 - share, tilt);
    add_multiple(mixed, share, safe);
    if (deadline.passed()) break;
    if (penalises_spread(history, model, mixed)) return least_tilted_mean(history, mixed, deadline);
  }
  return -infinity;
}

}  // namespace quadbound::robust_portfolio
