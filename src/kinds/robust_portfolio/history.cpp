#include "kinds/robust_portfolio/history.hpp"

#include <boost/math/special_functions/gamma.hpp>
#include <numeric>
#include <set>

#include <fmt/format.h>

#include "core/names.hpp"
#include "engine/proof/objective_scale.hpp"
#include "engine/robust/spectra.hpp"
#include "linalg/accurate_sum.hpp"
#include "linalg/fields.hpp"

namespace quadbound::robust_portfolio {
namespace {

constexpr Index most_assets = 5000;

double chi_squared_quantile(double degrees, double probability) {
  using InDoubles = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
  if (degrees == 0 || probability == 0) return 0;
  return 2 * boost::math::gamma_p_inv(degrees / 2, probability, InDoubles());
}

/// V's rank is this unless the returns lie on a quadric, and is never more.
double rank_of_moments(const Matrix& by_period, Matrix covariance, const Deadline& deadline) {
  const Index n = covariance.rows();
  Vector units(n);
  for (Index j = 0; j < n; ++j)
    units[j] = covariance[j][j] > 0 ? 1 / std::sqrt(covariance[j][j]) : 0;
  for (Index i = 0; i < n; ++i) {
    for (Index j = 0; j < n; ++j) covariance[i][j] *= units[i] * units[j];
  }
  Index factors = n;
  if (!has_cholesky_factor(covariance, -1e-11, deadline)) {
    factors = std::ranges::count_if(robust::Spectrum(covariance, deadline).values,
                                    [](double value) { return value > 1e-11; });
  }
  std::set<Vector> distinct;
  for (Index t = 0; t < by_period.rows(); ++t)
    distinct.emplace(by_period[t].begin(), by_period[t].end());
  return static_cast<double>(std::min(factors * (factors + 3) / 2, std::ssize(distinct) - 1));
}

}  // namespace

void validate(const Problem& problem) {
  const Array& returns = problem.returns;
  if (returns.empty()) throw InputError("returns", "is missing");
  const Array::Shape& shape = returns.shape();
  if (shape.size() != 2 || shape[0] < 2 || shape[1] < 1 || shape[1] > most_assets) {
    throw InputError("returns", fmt::format("has shape {}, but must be a table of at least 2 "
                                            "periods and of 1 to {} assets",
                                            describe_shape(shape), most_assets));
  }
  if (largest_entry("returns", returns, 1) > 1e30)
    throw InputError("returns", "must be at most 1e30 in size");
  require_names(problem.names, shape[1], "assets");
  const auto require = [](bool holds, const char* field, double value, const char* rule) {
    if (!holds) throw InputError(field, fmt::format("is {}, but must be {}", value, rule));
  };
  require(problem.risk_aversion >= 0 && problem.risk_aversion <= 1e30, "risk_aversion",
          problem.risk_aversion, "from 0 to 1e30");
  require(problem.confidence > 0 && problem.confidence < 1, "confidence", problem.confidence,
          "between 0 and 1, such as 0.95");
  require(problem.confidence >= 0.5 || problem.model != Model::chance, "confidence",
          problem.confidence, "at least 0.5 for the chance model, which is not convex below that");
  require(problem.periods_per_year > 0 && problem.periods_per_year <= 1e30, "periods_per_year",
          problem.periods_per_year, "a positive number");
}

History::History(const Problem& problem, const Deadline& its_deadline)
    : deadline(its_deadline), aversion(problem.risk_aversion), confidence(problem.confidence) {
  validate(problem);
  const Matrix returns(problem.returns.shape()[0], problem.returns.shape()[1],
                       problem.returns.to_dense());
  centred = returns.transposed();
  for (Index j = 0; j < assets(); ++j) {
    const auto [least, most] = std::ranges::minmax(centred[j]);
    AccurateSum sum;
    for (const double value : centred[j]) sum.add(value);
    means.push_back(least == most ? least : sum.value() / static_cast<double>(periods()));
    for (double& value : centred[j]) value -= means[j];
  }
  rank = rank_of_moments(returns, second_moments(Vector(periods(), 1)), deadline);
}

double History::radius(Model model) const {
  if (model == Model::nominal) return 0;
  // A normal quantile's square is a quantile with one degree of freedom.
  const double square = model == Model::robust
                            ? chi_squared_quantile(rank, confidence)
                            : chi_squared_quantile(1, std::max(2 * confidence - 1, 0.0));
  return std::sqrt(square / static_cast<double>(periods()));
}

Vector History::deviations(Values weights) const {
  Vector sum(periods());
  add_combination(sum, weights, [&](Index j) { return centred[j]; });
  return sum;
}

Vector History::losses(const Solution& solution) const {
  Vector each = deviations(solution.weights);
  Vector squares(periods());
  if (solution.W.empty()) {
    for (Index t = 0; t < periods(); ++t) squares[t] = each[t] * each[t];
  } else {
    const Matrix images =
        multiply(Matrix(assets(), assets(), solution.W.to_dense()), centred, deadline);
    for (Index j = 0; j < assets(); ++j) {
      for (Index t = 0; t < periods(); ++t) squares[t] += images[j][t] * centred[j][t];
    }
  }
  const double mean = accurate_dot(means, solution.weights);
  for (Index t = 0; t < periods(); ++t) each[t] = aversion * squares[t] - each[t] - mean;
  return each;
}

double History::cost(Model model, const Solution& solution) const {
  const Vector each = losses(solution);
  // In (4.23) and (4.25), W is only in the deviation.
  const double mean = mean_of(model == Model::robust ? each : losses({solution.weights}));
  return mean + tilted_mean(each, tilt_along(each, radius(model))) - mean_of(each);
}

Matrix History::second_moments(Values factors) const {
  Matrix weighted = centred;
  for (Index j = 0; j < assets(); ++j) {
    for (Index t = 0; t < periods(); ++t)
      weighted[j][t] *= factors[t] / static_cast<double>(periods());
  }
  return multiply(weighted, centred.transposed(), deadline);
}

Matrix History::whitening() const {
  const robust::Spectrum covariance(second_moments(Vector(periods(), 1)), deadline);
  return covariance.with(
      [&](double value) { return value > covariance.noise() ? 1 / std::sqrt(value) : 0; });
}

double History::largest_coefficient() const {
  double largest = largest_size(means);
  for (Index j = 0; j < assets(); ++j)
    largest =
        std::max(largest, aversion * dot(centred[j], centred[j]) / static_cast<double>(periods()));
  return largest;
}

double History::objective_scale() const {
  proof::LeastChange least;
  for (Index j = 0; j < assets(); ++j) {
    const double variance = dot(centred[j], centred[j]) / static_cast<double>(periods());
    least.add(std::max(std::abs(means[j]), aversion * variance));
  }
  return least.value();
}

double mean_of(Values values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

Vector tilt_along(Values values, double radius) {
  Vector tilt(values.begin(), values.end());
  for (int pass = 0; pass < 2; ++pass) {  // The second removes the first's rounding.
    const double mean = mean_of(tilt);
    for (double& value : tilt) value -= mean;
  }
  const double deviation = robust::length(tilt) / std::sqrt(static_cast<double>(tilt.size()));
  for (double& value : tilt) value = deviation > 0 ? radius * value / deviation : 0;
  return tilt;
}

double tilted_mean(Values values, Values tilt) {
  return mean_of(values) + dot(values, tilt) / static_cast<double>(values.size());
}

}  // namespace quadbound::robust_portfolio
