// These are the public entry points of robust-portfolio.

#include <fmt/format.h>

#include "core/fingerprint.hpp"
#include "engine/robust/spectra.hpp"
#include "engine/solve/scaffold.hpp"
#include "kinds/robust_portfolio/methods.hpp"
#include "kinds/robust_portfolio/spread.hpp"
#include "linalg/fields.hpp"

namespace quadbound::robust_portfolio {
namespace {

constexpr int most_widening_rounds = 60;  // The semidefinite program takes over after these.
constexpr int settling_rounds = 5;        // The first tilts can be mere noise.

class PortfolioSolve {
 public:
  PortfolioSolve(const Problem& problem, const History& history, robust::Context& context,
                 Result& result)
      : problem_(problem),
        model_(problem.model),
        history_(history),
        context_(context),
        deadline_(context.deadline),
        result_(result) {}

  void run() {
    context_.summary.details["radius"] = {history_.radius(model_)};
    const bool tries_weights = context_.options.method == "auto" || model_ == Model::nominal;
    if (tries_weights) {
      const Solution solution{weights_of(model_)};
      offer(solution);
      // The zero tilt always gives a bound, which is tight if W can make all losses alike.
      if (model_ != Model::nominal) offer_tilt(Vector(history_.periods()));
      offer_tilt(tilt_along(history_.losses(solution), history_.radius(model_)));
    }
    if (model_ == Model::nominal) return;
    if (tries_weights && !context_.is_over() && history_.aversion > 0 &&
        history_.radius(model_) > 0)
      widen();
    if (!context_.is_over()) relax();
  }

  void describe() {
    Solution& solution = result_.solution;
    if (solution.weights.empty()) return;
    result_.comparison = {performance_of(model_, solution.weights)};
    for (const Model other : {Model::nominal, Model::robust, Model::chance}) {
      if (other == model_ || (other == Model::chance && problem_.confidence < 0.5)) continue;
      const Vector weights = weights_of(other);
      if (!deadline_.passed()) result_.comparison.push_back(performance_of(other, weights));
    }
    const Index n = history_.assets();
    const Vector product =
        multiply(Matrix(n, 1, solution.weights), Matrix(1, n, solution.weights), no_deadline)
            .values();
    if (solution.W.empty()) solution.W = {{n, n}, product};
    if (solution.W.to_dense() != product) {
      context_.warn(
          fmt::format("W is not the outer product of the weights, so the objective overstates what "
                      "they achieve, which is {:.10g}",
                      -history_.cost(model_, {solution.weights})));
    }
  }

 private:
  [[nodiscard]] Vector weights_of(Model model) const {
    return descend(history_, Vector(history_.periods()), history_.radius(model), deadline_);
  }

  void offer(const Solution& solution) {
    if (context_.bracket.offer_value(history_.cost(model_, solution))) result_.solution = solution;
  }

  void offer_tilt(Vector tilt) {
    offer_bound({.bound = bound_from_tilt(history_, model_, std::move(tilt), deadline_)}, context_);
  }

  /// W = ww' is kept unless a larger one gains enough to matter.
  void offer_widened(const Solution& solution, double cost) {
    offer({solution.weights});
    proof::Bracket& bracket = context_.bracket;
    const double gain = bracket.value() - cost;
    const bool matters =
        !result_.solution.W.empty() || gain > bracket.allowed_gap(bracket.value()) / 2;
    if (!bracket.is_closed() && matters && bracket.offer_value(cost)) result_.solution = solution;
  }

  /// It alternates between the best W - ww' and the best weights under its tilt.
  void widen() {
    const double radius = history_.radius(model_);
    const double price = model_ == Model::robust ? 1 : 0;
    Vector weights = weights_of(Model::nominal);
    Spread spread(history_, radius);
    double margin = 0;  // It lets an inexact tilt pass as a certificate.
    double damping = 1;
    double last_cost = infinity;
    for (int round = 0; round < most_widening_rounds && !context_.is_over(); ++round) {
      spread.improve(weights, price - margin, deadline_);
      const Solution solution = spread.solution_with(weights);
      const Vector losses = history_.losses(solution);
      const Vector tilt = tilt_along(losses, radius);
      offer_tilt(tilt);
      const double cost = history_.cost(model_, solution);
      offer_widened(solution, cost);
      if (cost > last_cost) damping /= 2;
      last_cost = cost;
      const double slack = context_.bracket.allowed_gap(cost);
      // The tilt of losses that are nearly alike is only noise.
      if (round < settling_rounds && tilted_mean(losses, tilt) - mean_of(losses) < 100 * slack)
        continue;
      margin = std::min(slack / (4 * spread.mean()), 1e-2 * radius);
      for (double& weight : weights) weight *= 1 - damping;
      add_multiple(weights, damping, descend(history_, tilt, 0, deadline_));
    }
  }

  void relax() {
    const Relaxed relaxed = solve_relaxation(history_, model_, context_);
    if (!relaxed.tilt.empty()) offer_tilt(relaxed.tilt);
    if (relaxed.solution.weights.empty()) return;
    offer_widened(relaxed.solution, history_.cost(model_, relaxed.solution));
    offer_bound(relaxed.solved, context_);
  }

  [[nodiscard]] Performance performance_of(Model model, const Vector& weights) const {
    const Vector losses = history_.losses({weights});
    const Vector moves = history_.deviations(weights);
    Vector squares = moves;
    for (double& square : squares) square *= square;
    const auto under = [&](const Vector& tilt) -> Figures {
      const double year = problem_.periods_per_year;
      return {-tilted_mean(losses, tilt),
              std::sqrt(year * std::max(tilted_mean(squares, tilt), 0.0)),
              year * (dot(history_.means, weights) + tilted_mean(moves, tilt))};
    };
    return {model, under(Vector(losses.size())),
            under(tilt_along(losses, history_.radius(Model::robust)))};
  }

  const Problem& problem_;
  Model model_;
  const History& history_;
  robust::Context& context_;
  const Deadline& deadline_;
  Result& result_;
};

Result invest(const Problem& problem, const Call& call, const Solution* start = nullptr) {
  return Scaffold::solve<Result>(
      call, {Sense::max, method_names()}, [&](Scaffold& scaffold, Result& result) {
        const History history(problem, scaffold.deadline());
        robust::Context context = robust::context_of(scaffold, -1, history.objective_scale());
        const auto method = [&] {
          if (start != nullptr && offer_start(evaluate(problem, *start), context))
            result.solution = *start;
          PortfolioSolve solve(problem, history, context, result);
          context.run_guarded([&] { solve.run(); });
          solve.describe();
        };
        const auto fingerprint = [&] {
          return fingerprint_of("robust-portfolio", problem.returns, problem.risk_aversion,
                                problem.confidence, problem.model);
        };
        const auto point = [&](Archive& archive) {
          archive.optional(result.solution.weights, history.assets());
          archive(result.solution.W);
        };
        scaffold.run(context, {method, fingerprint, point, [&] { return best_value(context); }});
      });
}

}  // namespace

std::string_view to_string(Model model) {
  return model == Model::nominal ? "nominal" : model == Model::robust ? "robust" : "chance";
}

Result solve(const Problem& problem, const Options& options) {
  return invest(problem, {options});
}

Result solve_from(const Problem& problem, const Solution& start, const Options& options) {
  return invest(problem, {options}, &start);
}

Result bound(const Problem& problem, const Options& options) {
  return solve(problem, options);
}

Evaluation evaluate(const Problem& problem, const Solution& solution) {
  const History history(problem);
  const Index n = history.assets();
  require_values("solution.weights", solution.weights, n, "one for each asset");
  double violation = std::max(-std::ranges::min(solution.weights),
                              std::abs(mean_of(solution.weights) * static_cast<double>(n) - 1));
  if (!solution.W.empty()) {
    require_shape("solution.W", solution.W, {n, n}, "a row and a column for each asset");
    largest_entry("solution.W", solution.W, 1);
    violation = std::max(violation, -robust::Spectrum(spread_of(solution), no_deadline).values[0]);
  }
  return {-history.cost(problem.model, solution), violation};
}

MethodNames method_names() {
  return {"auto", "sdp"};
}

}  // namespace quadbound::robust_portfolio
