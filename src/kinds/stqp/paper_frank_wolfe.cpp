// This file has Algorithm 1 of Bomze, Gabl, Maggioni and Pflug, with their damped step (11). All
// scenarios share one step, so it needs O(S) iterations of O(S) each.

#include <algorithm>

#include "core/parallel.hpp"
#include "core/random.hpp"
#include "kinds/stqp/methods.hpp"
#include "kinds/stqp/objective.hpp"

namespace quadbound::stqp {
namespace {

constexpr double damping = 0.5;    // This is beta.
constexpr int paper_starts = 100;  // The paper's multistart has so many.

template <class Visit>
void for_each_decision(const Point& point, const Visit& visit) {
  for (std::size_t d = 0; d < point.stages.size(); ++d) {
    for (std::size_t k = 0; k < point.stages[d].size(); ++k) visit(d, k);
  }
}

/// It returns the number of iterations.
Index descend(const Context& context, Point& point) {
  const Model& model = context.model;
  const int threads = context.threads;
  const double tolerance = 1e-9 * model.cost_size();
  const Index limit = context.options.iteration_limit.value_or(10'000 + 100 * model.leaves().count *
                                                                            model.path_length());

  Index iteration = 0;
  for (; iteration < limit && !context.deadline.passed(); ++iteration) {
    const Point slopes = gradient(model, point, threads);
    const Vertex toward = extreme_vertex(model, slopes, 1, threads);     // This is v of (13).
    if (dot(slopes, point, threads) - toward.value <= tolerance) break;  // This is the gap (16).
    const Vertex away = extreme_vertex(model, slopes, -1, threads, &point);  // This is w of (14).
    const double descent = away.value - toward.value;
    if (!(descent > 0)) break;

    Point direction = toward.point(model);
    const Point abandoned = away.point(model);
    double step = 1;
    for_each_decision(point, [&](std::size_t d, std::size_t k) {
      direction.stages[d][k] -= abandoned.stages[d][k];
      if (direction.stages[d][k] < 0) step = std::min(step, point.stages[d][k]);
    });
    const double curvature = 2 * objective(model, direction, threads).quadratic;  // This is d'Hd.
    if (curvature > 0) step = std::min(step, damping * descent / curvature);
    for_each_decision(point, [&](std::size_t d, std::size_t k) {
      point.stages[d][k] += step * direction.stages[d][k];
    });
  }
  return iteration;
}

Point starting_point(const Context& context, const Plan& given, Index start) {
  const Model& model = context.model;
  if (start == 0 && !given.empty()) return to_point(model, given, 1);
  if (start == 0) {
    Point point = Point::zeros(model);
    for (std::vector<double>& stage : point.stages)
      std::fill(stage.begin(), stage.end(), 1 / static_cast<double>(model.path_length()));
    return point;
  }
  Random random(context.options.seed, start);
  Plan plan = deferring_plan(model);
  for (Index d = 0; d < model.stages(); ++d) {
    const Index shares = model.stage(d).shares();
    for (Index k = 0; k < model.stage(d).count; ++k)
      random.fill_simplex(std::span(plan[d]).subspan(k * shares, shares));
  }
  return to_point(model, plan, 1);
}

void run_starts(Context& context, Index starts) {
  const Plan given = context.fetch_incumbent();
  Index iterations = 0;
  for (Index first = 0; first < starts; first += context.threads) {
    if (first > 0 && context.deadline.passed()) break;
    const Index wave = std::min<Index>(context.threads, starts - first);
    auto ends = map_chunks(context.threads, wave, 1, [&](Index k, Index) {
      Point point = starting_point(context, given, first + k);
      const Index count = descend(context, point);
      return std::pair(to_plan(context.model, point), count);
    });
    for (auto& [plan, count] : ends) {
      context.offer(plan);
      iterations += count;
    }
  }
  context.summary.details["iterations"] = {static_cast<double>(iterations)};
}

}  // namespace

void pairwise_frank_wolfe(Context& context) {
  run_starts(context, 1);
}

void pairwise_frank_wolfe_multistart(Context& context) {
  run_starts(context, context.options.starts.value_or(paper_starts));
}

}  // namespace quadbound::stqp
