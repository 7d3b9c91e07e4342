// This file has the semidefinite programs (4.24) and (4.25).

#include <new>

#include "engine/robust/spectra.hpp"
#include "kinds/robust_portfolio/methods.hpp"

namespace quadbound::robust_portfolio {
namespace {

using robust::Affine;
using robust::Affines;
using robust::operator+;
using robust::operator-;
using robust::operator*;

/// It returns each period's loss less the mean loss, over the root of the number of periods.
Affines loss_deviations(const History& history, const Matrix& covariance, const Affines& w,
                        const Affines& products) {
  const Index n = history.assets();
  const double scale = 1 / std::sqrt(static_cast<double>(history.periods()));
  const Matrix by_period = history.centred.transposed();
  Affines deviations(history.periods());
  for (Index t = 0; t < history.periods(); ++t) {
    const Values d = by_period[t];
    deviations[t].linear.reserve(n * (n + 3) / 2);
    for (Index i = 0; i < n; ++i) deviations[t].add(-scale * d[i], w[i]);
    for (Index i = 0; i < n; ++i) {
      for (Index j = 0; j <= i; ++j) {
        const double moment = (i == j ? 1 : 2) * (d[i] * d[j] - covariance[i][j]);
        deviations[t].add(scale * history.aversion * moment, products[i * n + j]);
      }
    }
  }
  return deviations;
}

Solution repaired(Vector weights, const Vector& products, const Deadline& deadline) {
  const Index n = std::ssize(weights);
  const Matrix spread = spread_of({weights, {{n, n}, products}});
  Matrix W =
      robust::Spectrum(spread, deadline).with([](double value) { return std::max(value, 0.0); });
  for (double& weight : weights) weight = weight > 1e-9 ? weight : 0;
  const double total = sum_of_sizes(weights);
  if (!(total > 0)) return {};
  for (double& weight : weights) weight /= total;
  for (Index i = 0; i < n; ++i) add_multiple(W[i], weights[i], weights);
  return {weights, {{n, n}, W.values()}};
}

}  // namespace

Relaxed solve_relaxation(const History& history, Model model, robust::Context& context) {
  const Index n = history.assets();
  const auto entries = static_cast<double>(kernels::triangle(n));
  if (entries * (100 * static_cast<double>(history.periods()) + 20 * entries) > context.memory)
    throw std::bad_alloc();
  robust::Builder builder(context.memory, context.deadline);
  Affines w;
  for (Index j = 0; j < n; ++j) w.push_back(builder.variable({0, infinity}, {0, 1}));
  builder.require_zero(robust::combination(Vector(n, 1), w) - robust::constant(1));
  const Affines products = builder.symmetric_helpers(n, infinity);
  builder.require_bordered(products, w, robust::constant(1));

  const Matrix covariance = history.second_moments(Vector(history.periods(), 1));
  const Index first_period = builder.cone_rows() + 1;
  Affine cost =
      history.radius(model) * builder.norm(loss_deviations(history, covariance, w, products)) -
      robust::combination(history.means, w);
  if (model == Model::robust) {
    cost.add(history.aversion, robust::combination(covariance.values(), products));
  } else {
    const Matrix root = robust::Spectrum(covariance, context.deadline).with([&](double value) {
      return std::sqrt(history.aversion * std::max(value, 0.0));
    });
    Affines risks;
    for (Index j = 0; j < n; ++j) risks.push_back(robust::combination(root[j], w));
    cost.add(1, builder.sum_of_squares(std::move(risks)));
  }

  Relaxed relaxed{minimise(builder, cost, {}, context)};
  const robust::Solved& solved = relaxed.solved;
  if (!solved.x.empty())
    relaxed.solution = repaired(robust::values_at(w, solved.x),
                                robust::values_at(products, solved.x), context.deadline);
  if (!solved.cone_multipliers.empty()) {
    relaxed.tilt.resize(history.periods());
    add_multiple(relaxed.tilt, std::sqrt(static_cast<double>(history.periods())),
                 Values(solved.cone_multipliers).subspan(first_period, history.periods()));
  }
  return relaxed;
}

Matrix spread_of(const Solution& solution) {
  const Index n = std::ssize(solution.weights);
  Matrix spread(n, n, solution.W.to_dense());
  for (Index i = 0; i < n; ++i) add_multiple(spread[i], -solution.weights[i], solution.weights);
  return spread;
}

}  // namespace quadbound::robust_portfolio
