// This serves what the kernels do not take: further stages, cones, convex quadratic terms, and
// large scenarios. One solve at the point gives the slopes, and one over the box proves their cut.

#include "core/parallel.hpp"
#include "engine/scenarios/expansion.hpp"
#include "engine/scenarios/inner_solve.hpp"
#include "engine/scenarios/scenario_solver.hpp"

namespace quadbound::scenarios {
namespace {

constexpr double node_work = 1e5;  // A budget buys one node of a search for so many nanoseconds.

/// This is the linear program that touches the model at a point, with the integers fixed.
Model tangent_model(Model model, const Point& x) {
  constexpr double window = 1e-3;
  const auto linearise = [&](quadratic::Quadratic& function) {
    for (const auto& [i, j, coefficient] : function.products) {
      for (const Index k : {i, j}) {
        const double reach = window * (1 + std::abs(x[k]));
        model.box[k] = {model.box[k].clamp(x[k] - reach), model.box[k].clamp(x[k] + reach)};
      }
    }
    const double value = function(x);
    function = {function.gradient_at(x)};
    return function(x) - value;
  };
  linearise(model.objective);
  for (quadratic::Row& row : model.rows) {
    const double shift = linearise(row.function);
    row.sides = row.sides + Interval{shift, shift};
  }
  for (Index j = 0; j < model.variables(); ++j) {
    if (model.is_integer[j]) model.box[j] = {x[j], x[j]};
  }
  model.cones.clear();
  return relaxed(std::move(model));
}

class SubtreeSolver final : public ScenarioSolver {
 public:
  SubtreeSolver(const Context& context, const RecourseTraits& traits, Index groups)
      : context_(context),
        tree_(context.tree),
        traits_(traits),
        groups_(groups),
        first_(tree_.size(0)),
        subtrees_(subtrees_of(tree_)),
        decisions_(tree_.stages()) {}

  bool solve(const Query& query, std::span<double> tallies) override {
    for (Index d = 1; d < tree_.stages(); ++d)
      decisions_[d].resize(tree_.levels[d].count() * tree_.size(d));
    const Index width = kernels::recourse_width(first_);
    const Index items = divide_up(std::ssize(subtrees_), query.stride);
    Vector of_items(items * width);
    parallel_for(context_.threads, items, [&](Index item) {
      if (!context_.own_deadline.passed())
        solve_subtree(query, item * query.stride, &of_items[item * width]);
    });
    for (Index item = 0, group = 0; item < items; ++item) {
      while (item >= first_item_of(group + 1, groups_, items)) ++group;
      for (Index entry = 0; entry < width; ++entry)
        kernels::add_recourse_tally(&tallies[group * width], &of_items[item * width], entry);
    }
    return !context_.own_deadline.passed();
  }

  void take_decisions(Decisions& decisions) override {
    for (Index d = 1; d < tree_.stages(); ++d) decisions[d].swap(decisions_[d]);
  }

 private:
  [[nodiscard]] InnerResult solve_model(const Model& model, const Query& query) const {
    return solve_inner(
        context_, context_.own_deadline, model,
        {query.limits.tolerance, 1 + static_cast<Index>(query.limits.budget / node_work)});
  }

  /// Any slopes give a valid cut.
  [[nodiscard]] Vector slopes_of(const Model& model, const InnerResult& found,
                                 const Query& query) const {
    std::optional<Duals> duals = found.duals;
    if (!duals && traits_.has_convex_relaxation && model.has_integers()) {
      duals = solve_inner(context_, context_.own_deadline, relaxed(model), {}).duals;
    } else if (!duals && found.value < infinity) {
      duals = solve_inner(context_, context_.own_deadline, tangent_model(model, found.x), {}).duals;
    }
    Vector costs(first_);
    for (Index j = 0; j < first_ && duals; ++j) costs[j] = -duals->bounds[j];
    lean_inwards(costs, query.box, traits_.first_units);
    for (double& cost : costs) cost = -cost;
    return costs;
  }

  void solve_subtree(const Query& query, Index node, double* tallies) {
    using namespace kernels;
    const double weight = tallies[recourse_weight] = tree_.levels[1].probability[node];
    Model model = recourse_model(tree_, subtrees_[node], context_.own_deadline);
    confine(model, ranges_at(query.x));
    std::fill_n(model.is_integer.begin(), first_, false);
    const bool is_relaxed = query.mode == RecourseMode::relaxed;
    if (is_relaxed) model = relaxed(std::move(model));
    InnerResult found = solve_model(model, query);
    tallies[recourse_work] = 10 * node_work;
    tallies[recourse_unbounded] = found.is_unbounded ? 1 : 0;
    if (found.value < infinity && !(is_relaxed && traits_.has_integers)) {
      tallies[recourse_value] = weight * found.value;
      scatter(tree_, subtrees_[node], found.x, decisions_);
    } else {
      tallies[recourse_unsolved] = 1;
      tallies[recourse_worst_miss] = found.value == infinity && !found.is_unbounded ? 1 : 0;
      tallies[recourse_worst_scenario] = static_cast<double>(node);
    }
    if (query.mode != RecourseMode::exact && first_ > 0)
      found = solve_in_box(std::move(model), found, query, weight, tallies + recourse_tallies);

    if (!std::isfinite(found.bound)) {
      tallies[found.bound > 0 ? recourse_empty : recourse_uncut] = 1;
      return;
    }
    tallies[recourse_constant] = weight * found.bound;
    tallies[recourse_magnitude] = weight * std::abs(found.bound);
    tallies[recourse_doubtful] = found.is_doubtful ? 1 : 0;
    tallies[recourse_looseness] = quadratic::times(weight, found.value - found.bound);
  }

  InnerResult solve_in_box(Model model, const InnerResult& at_point, const Query& query,
                           double weight, double* vectors) const {
    const Vector slopes = slopes_of(model, at_point, query);
    confine(model, query.box);
    for (Index j = 0; j < first_; ++j) {
      model.objective.linear.push_back({j, -slopes[j]});
      model.is_integer[j] =
          query.mode != RecourseMode::relaxed && tree_.core.is_integer[tree_.parts[0].variables[j]];
    }
    model.objective.tidy();
    InnerResult in_box = solve_model(model, query);
    const double loss = at_point.value - dot(slopes, query.x) - in_box.value;
    for (Index j = 0; j < first_; ++j) {
      vectors[j] = weight * slopes[j];
      vectors[first_ + j] =
          epsilon * static_cast<double>(subtrees_.size() + 4) * std::abs(vectors[j]);
      if (loss > 0 && loss < infinity)
        vectors[2 * first_ + j] = weight * loss * std::abs(in_box.x[j] - query.x[j]);
    }
    return in_box;
  }

  const Context& context_;
  const Tree& tree_;
  const RecourseTraits& traits_;
  Index groups_;
  Index first_;
  std::vector<Selection> subtrees_;
  Decisions decisions_;
};

}  // namespace

std::unique_ptr<ScenarioSolver> make_subtree_solver(const Context& context,
                                                    const RecourseTraits& traits, Index groups) {
  return std::make_unique<SubtreeSolver>(context, traits, groups);
}

}  // namespace quadbound::scenarios
