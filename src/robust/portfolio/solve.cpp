// The public entry points of robust-portfolio.

#include <fmt/format.h>

#include "core/shape.hpp"
#include "robust/entry.hpp"
#include "robust/portfolio/certificate.hpp"
#include "robust/portfolio/descent.hpp"
#include "robust/portfolio/relaxation.hpp"
#include "robust/spectra.hpp"
#include "tree/running.hpp"

namespace quadbound::robust_portfolio {
namespace {

class PortfolioSolve {
 public:
  PortfolioSolve(const Problem& problem, const History& history, robust::Context& context,
                 Result& result)
      : problem_(problem),
        model_(problem.model),
        history_(history),
        context_(context),
        deadline_(context.resources.deadline),
        result_(result) {}

  void run() {
    result_.details["radius"] = {history_.radius(model_)};
    const bool tries_weights = context_.options.method == "auto" || model_ == Model::nominal;
    if (tries_weights) {
      const Solution solution{weights_of(model_)};
      offer(solution);
      offer_tilt(tilt_along(history_.losses(solution), history_.radius(model_)));
    }
    if (model_ != Model::nominal && !context_.bracket.is_closed() && !deadline_.passed()) relax();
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
    if (solution.W.empty()) {
      const Index n = history_.assets();
      solution.W = {{n, n},
                    (Matrix(n, 1, solution.weights) * Matrix(1, n, solution.weights)).values()};
    } else {
      result_.warnings.push_back(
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
    offer_bound({.bound = bound_from_tilt(history_, model_, std::move(tilt), deadline_)}, context_,
                result_);
  }

  void relax() {
    const Relaxed relaxed = solve_relaxation(history_, model_, context_);
    if (!relaxed.tilt.empty()) offer_tilt(relaxed.tilt);
    if (relaxed.solution.weights.empty()) return;
    offer({relaxed.solution.weights});
    tree::Bracket& bracket = context_.bracket;
    const double gain = bracket.value() - history_.cost(model_, relaxed.solution);
    if (!bracket.is_closed() && gain > bracket.slack(bracket.value()) / 2) offer(relaxed.solution);
    offer_bound(relaxed.solved, context_, result_);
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

}  // namespace

std::string_view to_string(Model model) {
  return model == Model::nominal ? "nominal" : model == Model::robust ? "robust" : "chance";
}

Result solve(const Problem& problem, const Options& options) {
  Result result;
  std::optional<History> history;
  const auto prepare = [&] {
    return tree::Units{-1, history.emplace(problem).largest_coefficient()};
  };
  const auto method = [&](robust::Context& context) {
    PortfolioSolve solve(problem, *history, context, result);
    tree::run_guarded([&] { solve.run(); }, context.bracket, result);
    solve.describe();
  };
  robust::enter(options, {"auto", "sdp"}, prepare, method, result);
  return result;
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
    violation = std::max(violation, -robust::Spectrum(spread_of(solution)).values[0]);
  }
  return {-history.cost(problem.model, solution), violation};
}

}  // namespace quadbound::robust_portfolio
