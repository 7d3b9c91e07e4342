#include "engine/scenarios/derived_trees.hpp"

#include "engine/proof/point.hpp"
#include "engine/scenarios/outcomes.hpp"

namespace quadbound::scenarios {

Tree mean_tree(const Tree& tree, Averaging averaging) {
  constexpr Index rough_count = 1024;
  const Level& leaves = tree.leaves();
  const Index places = std::ssize(tree.places);
  const bool is_rough = averaging == Averaging::rough;
  NodeModel view(tree);
  Vector sums(2 * places + 1);  // The values come first, then their sizes, then the weight.
  for (Index k = 0; k < (is_rough ? std::min(leaves.count(), rough_count) : leaves.count()); ++k) {
    const double weight = is_rough ? 1 : leaves.probability[k];
    view.at(tree.stages() - 1, k);
    for (Index place = 0; place < places && weight > 0; ++place) {
      sums[place] += weight * view.number(place);
      sums[places + place] += weight * std::abs(view.number(place));
    }
    sums.back() += weight;
  }
  tree.ranks.sum(sums);

  Tree mean{tree.core, tree.stage_of};
  for (Index place = 0; place < places; ++place) {
    const double sum = is_rough ? std::copysign(sums[places + place], sums[place]) : sums[place];
    number_at(mean.core, tree.places[place]) = sum / sums.back();
  }
  mean.levels.resize(tree.levels.size());
  for (Level& level : mean.levels) level.changes.end_row();
  mean.complete();
  return mean;
}

Tree foresight_tree(const Tree& tree) {
  const Level& leaves = tree.leaves();
  Level scenarios{
      std::vector<Index>(leaves.count()), leaves.probability, {}, leaves.total, leaves.numbers};
  NodeModel view(tree);
  std::vector<Index> last_seen(tree.places.size(), -1);
  for (Index k = 0; k < leaves.count(); ++k) {
    view.at(tree.stages() - 1, k);
    for (const int place : view.changed()) {
      if (std::exchange(last_seen[place], k) != k) scenarios.changes.add(place, view.number(place));
    }
    scenarios.changes.end_row();
  }
  Tree foresight{tree.core,
                 std::vector<Index>(tree.stage_of.size(), 1),
                 tree.places,
                 std::vector<Index>(tree.places.size(), 1),
                 {Level(), std::move(scenarios)},
                 tree.ranks};
  foresight.complete();
  return foresight;
}

void fix_first_stage(Tree& tree, Values x) {
  for (std::size_t k = 0; k < x.size(); ++k) {
    const Index j = tree.parts[0].variables[k];
    Interval& range = tree.core.box[j];
    double value = x[k];
    if (quadratic::relative_violation(value, range) <= proof::feasibility_tolerance)
      value = range.clamp(value);
    if (tree.core.is_integer[j]) value = proof::as_judged(value);
    range = {std::max(range.lower, value), std::min(range.upper, value)};
  }
  // A row of the first stage alone is now met or not, and within the tolerance it is met.
  Point point(tree.core.variables());
  for (const Index j : tree.parts[0].variables) point[j] = tree.core.box[j].lower;
  for (const Index i : tree.parts[0].rows) {
    quadratic::Row& row = tree.core.rows[i];
    if (proof::violation_of(tree.core, row, point) <= proof::feasibility_tolerance)
      row.sides = {-infinity, infinity};
  }
}

Tree with_cvar(Tree tree, double weight, double level) {
  Model& core = tree.core;
  const double sign = tree.sign();
  const Index tail_row = std::ssize(core.rows);
  const auto add_variable = [&](Interval range, std::string name, Index stage) {
    core.box.push_back(range);
    core.is_integer.push_back(false);
    while (std::ranges::count(core.names, name) > 0) name += '_';
    if (!core.names.empty()) core.names.push_back(name);
    tree.stage_of.push_back(stage);
    return core.variables() - 1;
  };
  const Index threshold = add_variable({-infinity, infinity}, "cvar_threshold", 0);
  const Index excess = add_variable({0, infinity}, "cvar_excess", tree.stages() - 1);

  // The row says that cost - threshold is at most the excess, or at least its negative.
  quadratic::Row row{core.objective, {-infinity, infinity}, "cvar_tail"};
  (sign > 0 ? row.sides.upper : row.sides.lower) = -std::exchange(row.function.constant, 0);
  row.function.linear.insert(row.function.linear.end(), {{threshold, -1}, {excess, -sign}});
  core.rows.push_back(std::move(row));
  core.objective.rescale(1 - weight);
  core.objective.linear.insert(core.objective.linear.end(),
                               {{threshold, weight}, {excess, sign * weight / (1 - level)}});

  std::vector<Index> twin(tree.places.size(), -1);  // A place of the objective has one in the row.
  for (std::size_t k = 0; k < twin.size(); ++k) {
    Place place = tree.places[k];
    if (!place.is_in_objective()) continue;
    if (place.kind == Place::constant) place.kind = sign > 0 ? Place::row_upper : Place::row_lower;
    place.row = tail_row;
    twin[k] = std::ssize(tree.places);
    tree.places.push_back(place);
    tree.last_change.push_back(tree.last_change[k]);
  }
  for (Index d = 1; d < tree.stages() && twin.size() < tree.places.size(); ++d) {
    const SparseRows changes = std::exchange(tree.levels[d].changes, {});
    SparseRows& both = tree.levels[d].changes;
    for (Index k = 0; k < changes.count(); ++k) {
      changes.for_each_in_row(k, [&](Index place, double value) {
        both.add(place, twin[place] < 0 ? value : (1 - weight) * value);
        if (twin[place] >= 0)
          both.add(twin[place], tree.places[place].kind == Place::constant ? -value : value);
      });
      both.end_row();
    }
  }
  tree.complete();
  return tree;
}

Decisions with_tail(const Tree& tree, Decisions decisions, Values costs, double level) {
  const double threshold =
      tail_of(costs, tree.leaves().probability, tree.sign(), level, tree.ranks).threshold;
  decisions[0].push_back(threshold);
  const Index size = tree.size(tree.stages() - 1);
  const Vector leaves = std::exchange(decisions.back(), {});
  for (Index k = 0; k < std::ssize(costs); ++k) {
    decisions.back().insert(decisions.back().end(), leaves.begin() + k * size,
                            leaves.begin() + (k + 1) * size);
    const double excess = std::max(tree.sign() * (costs[k] - threshold), 0.0);
    decisions.back().push_back(excess);
  }
  return decisions;
}

Decisions without_tail(const Tree& tree, Decisions decisions) {
  decisions[0].pop_back();
  const Index size = tree.size(tree.stages() - 1);
  Vector& leaves = decisions.back();
  for (Index k = 1; k < tree.leaves().count(); ++k)
    std::copy_n(leaves.begin() + k * (size + 1), size, leaves.begin() + k * size);
  leaves.resize(tree.leaves().count() * size);
  return decisions;
}

}  // namespace quadbound::scenarios
