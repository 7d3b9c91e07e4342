#include "kinds/stqp/planning.hpp"

#include <atomic>
#include <numeric>

#include <fmt/format.h>

#include "core/parallel.hpp"
#include "kinds/stqp/methods.hpp"
#include "kinds/stqp/parts.hpp"
#include "kinds/stqp/point.hpp"

namespace quadbound::stqp {
namespace {

constexpr double no_mass = 1e-12;
constexpr Index largest_searched_node = 256;
constexpr double leaf_search_budget = 1e7;

/// These figures are in the units of the model that the part was cut from.
struct SolvedPart {
  double bound = -infinity;
  double value = infinity;
  Point point;
};

SolvedPart solve_alone(const Context& context, const Problem& problem) {
  const CheckedProblem checked = validate(problem, 1);
  const Model part(checked, 1);
  PartResult found = solve_part(context, part, 1.0 / context.threads);
  SolvedPart solved{found.bound / part.units().factor, found.value / part.units().factor};
  if (!found.plan.empty()) solved.point = to_point(part, std::move(found.plan), 1);
  return solved;
}

/// A sum of parts closes its gap only if theirs are smaller.
Options for_parts(Options options) {
  options.gap /= 4;
  options.on_progress = nullptr;
  return options;
}

double first_stage_cost(const Model& model, Values x) {
  const StageView& root = model.root();
  double cost = 0;
  for (Index i = 0; i < root.size; ++i)
    cost += x[i] * (root.curvature(0).row_times(i, x.data()) + root.linear(0, i));
  return root.factor[0] * cost;
}

/// Without limits, the kernels of the envelope search solve all leaves exactly.
void respond_exactly(Context& context, const Point& first, double mass, double known) {
  const Model& model = context.model;
  Vector path = first.stages[0];
  path.push_back(mass);
  const std::array<Index, 1> root{0};
  std::array<SlopeRange, 1> slope{};
  const bool is_whole =
      context.worker().sum_slopes({root, path, leaf_search_budget}, slope, context.own_deadline);
  context.offer(
      context.worker().respond(to_plan(model, first), leaf_search_budget, context.own_deadline));
  context.bracket.offer_bound(known +
                              model.ranks().sum_of(is_whole ? mass * slope[0].lower : -infinity));
}

void solve_subtrees(Context& context, Point point, double mass, double known) {
  const Model& model = context.model;
  const Options options = for_parts(context.options);
  const Context parts({context, options, model.units()}, model);
  const Index count = model.spread(1).own;
  Vector bounds(count, -infinity);
  std::atomic<bool> has_point = true;
  parallel_for(context.threads, count, [&](Index node) {
    SolvedPart part;
    if (!context.own_deadline.passed())
      part = solve_alone(parts, subtree_problem(model, node, point.stages[0], mass));
    bounds[node] = model.stage(1).weight[node] * part.bound;
    if (part.point.stages.empty()) has_point = false;
    for (Index d = 1, first = node; d <= std::ssize(part.point.stages); ++d) {
      add_multiple(std::span(point.stages[d]).subspan(first * model.stage(d).size), mass,
                   part.point.stages[d - 1]);
      if (d + 1 < model.stages()) first = model.first_child(d, first);
    }
  });
  if (model.ranks().all(has_point)) context.offer(to_plan(model, point));
  std::optional<std::string> clash;
  if (const auto empty = std::ranges::find(bounds, infinity); empty != bounds.end()) {
    clash = fmt::format("the first stage leaves no point in node {} of stages[0]",
                        model.spread(1).first + model.stage(1).source[empty - bounds.begin()]);
  }
  if ((clash = model.ranks().first_text(clash))) context.warn(*clash);
  const double sum = model.ranks().sum_of(std::accumulate(bounds.begin(), bounds.end(), 0.0));
  context.bracket.offer_bound(clash ? infinity : known + sum);
}

Summary summary_of(Context& context) {
  Summary summary;
  const double value = context.bracket.value();
  context.bracket.conclude(
      value < infinity ? std::optional(Evaluation{context.to_user_units(value)}) : std::nullopt,
      summary);
  return summary;
}

/// Each path counts with its leaf's own probability, which a weight only stands for.
void solve_paths(Context& context) {
  const Model& model = context.model;
  std::vector<Vector> probabilities(model.stages());
  for (Index k = 0; k < model.spread_of_leaves().own; ++k) {
    kernels::climb(model.tree().data(), model.stages(), k, [&](Index d, Index node) {
      probabilities[d].resize(model.stage(d).count);
      probabilities[d][node] += model.leaves().factor[k] / model.units().factor;
    });
  }
  probabilities[0].resize(1);
  model.ranks().sum(probabilities[0]);
  const std::vector<Values> weights(probabilities.begin(), probabilities.end());
  const auto solve_chunk = [&](Index begin, Index end) {
    std::array<double, 2> sums{};
    for (Index k = begin; k < end; ++k) {
      const double probability = weights.back()[k];
      if (probability == 0) continue;
      SolvedPart part;
      if (!context.own_deadline.passed())
        part = solve_alone(context, path_problem(model, k, weights));
      sums = {sums[0] + probability * part.bound, sums[1] + probability * part.value};
    }
    return sums;
  };
  Vector sums(2);
  for (const auto& part : map_chunks(context.threads, model.spread_of_leaves().own, 4, solve_chunk))
    add_multiple(sums, 1, part);
  model.ranks().sum(sums);
  context.bracket.offer_bound(sums[0] - 2 * model.rounding_margin());
  context.bracket.offer_value(sums[1] + 2 * model.rounding_margin());
}

}  // namespace

void solve_with_first_stage(Context& context, Values x) {
  const Model& model = context.model;
  Point point = Point::zeros(model);
  Vector& first = point.stages[0];
  std::ranges::transform(x, first.begin(), [](double value) { return std::max(value, 0.0); });
  const double mass = 1 - sum_of_sizes(first);
  const bool has_mass = mass > no_mass && model.stages() > 1;
  double violation = std::max({-std::ranges::min(x), model.stages() > 1 ? -mass : std::abs(mass),
                               model.limits(0).violation(0, nullptr, first.data())});
  for (Index d = 1; d < model.stages() && !has_mass; ++d) {
    Vector path = first;
    path.resize(model.stage(d).above + model.stage(d).size);
    for (Index k = 0; k < model.spread(d).own; ++k)
      violation = std::max(violation,
                           model.limits(d).violation(k, path.data(), &path[model.stage(d).above]));
  }
  if (model.ranks().most(violation) > proof::feasibility_tolerance) {
    context.warn("the first stage is outside its limits, or leaves the scenarios too little");
    return context.bracket.offer_bound(infinity);
  }

  const double known = first_stage_cost(model, first) - 4 * model.rounding_margin();
  if (!has_mass) {
    context.offer(to_plan(model, point));
    return context.bracket.offer_bound(known - 4 * model.cost_size() * std::abs(mass));
  }
  if (!model.has_limits() && model.stages() == 2 && model.leaves().size <= largest_searched_node)
    respond_exactly(context, Point{{first}}, mass, known);
  if (!context.is_over()) solve_subtrees(context, std::move(point), mass, known);
}

scenarios::SideProblems side_problems(const Model& model, const Options& options) {
  const auto run = [&model, own = for_parts(options)](const Resources& resources,
                                                      const auto& method) {
    Context context({resources, own, model.units()}, model);
    return method(context);
  };
  return {[run](const Resources& resources) {
            return run(resources, [](Context& context) {
              solve_paths(context);
              return summary_of(context);
            });
          },
          [run](const Resources& resources) {
            return run(resources, [](Context& context) -> std::optional<Vector> {
              // The first rank's answer counts, since each has its own deadline.
              const Ranks& ranks = context.model.ranks();
              const Point point = solve_alone(context, mean_problem(context.model)).point;
              if (!ranks.all(!point.stages.empty())) return std::nullopt;
              Vector x = ranks.is_first() ? point.stages[0] : Vector(point.stages[0].size());
              ranks.sum(x);
              return x;
            });
          },
          [run](const Resources& resources, const Vector& x) {
            return run(resources, [&](Context& context) {
              solve_with_first_stage(context, x);
              return summary_of(context);
            });
          }};
}

}  // namespace quadbound::stqp
