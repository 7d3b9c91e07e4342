#pragma once

// The portfolio problem in terms of the periods' losses
//
//     loss_t = lambda d_t' W d_t - r_t' w,    with r_t a period's returns and d_t = r_t - mean.
//
// Their mean is minus the nominal objective, and their variance is the thesis' beta' V beta. So V
// is never formed. A member of the confidence region is a tilt s of the periods, with mean 0 and
// mean square at most rho^2, that gives period t the weight 1 + s_t.

#include <quadbound/robust_portfolio.hpp>

#include "linalg/dense.hpp"

namespace quadbound::robust_portfolio {

/// It throws an InputError that names the first bad field.
void validate(const Problem& problem);

struct History {
  /// Validates it.
  explicit History(const Problem& problem, const Deadline& its_deadline = no_deadline);

  const Deadline& deadline;  ///< Its long products and factors poll this.

  [[nodiscard]] Index assets() const { return centred.rows(); }
  [[nodiscard]] Index periods() const { return centred.columns(); }
  /// It returns the factor of the losses' standard deviation: rho for the robust model.
  [[nodiscard]] double radius(Model model) const;

  /// It returns d_t' w for each period.
  [[nodiscard]] Vector deviations(Values weights) const;
  /// An absent W is ww'.
  [[nodiscard]] Vector losses(const Solution& solution) const;
  /// Minus the model's objective.
  [[nodiscard]] double cost(Model model, const Solution& solution) const;
  /// It returns the sum of factor_t d_t d_t', over the number of periods.
  [[nodiscard]] Matrix second_moments(Values factors) const;
  /// It returns the covariance to the power -1/2, where it is not singular.
  [[nodiscard]] Matrix whitening() const;
  [[nodiscard]] double largest_coefficient() const;
  [[nodiscard]] double objective_scale() const;

  Vector means;
  Matrix centred;   ///< It has a row for each asset.
  double aversion;  ///< This is lambda.
  double confidence;
  double rank = 0;  ///< This is the rank of V.
};

double mean_of(Values values);
/// It centres the values, and scales them to this standard deviation unless all are alike.
Vector tilt_along(Values values, double radius);
/// It returns the mean, with each value weighted by 1 + its tilt.
double tilted_mean(Values values, Values tilt);

}  // namespace quadbound::robust_portfolio
