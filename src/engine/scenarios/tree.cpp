#include "engine/scenarios/tree.hpp"

#include <map>

#include "core/fingerprint.hpp"

namespace quadbound::scenarios {
namespace {

using quadratic::Product, quadratic::Quadratic, quadratic::Term;

double& term_at(Quadratic& function, Index variable, Index partner) {
  if (partner < 0) {
    auto term = std::ranges::lower_bound(function.linear, variable, {}, &Term::variable);
    if (term == function.linear.end() || term->variable != variable)
      term = function.linear.insert(term, {variable, 0});
    return term->coefficient;
  }
  const auto pair_of = [](const Product& term) { return std::pair(term.first, term.second); };
  auto term =
      std::ranges::lower_bound(function.products, std::pair(variable, partner), {}, pair_of);
  if (term == function.products.end() || pair_of(*term) != std::pair(variable, partner))
    term = function.products.insert(term, {variable, partner, 0});
  return term->coefficient;
}

}  // namespace

double& number_at(Model& model, const Place& place) {
  switch (place.kind) {
    case Place::term:
      return term_at(place.row < 0 ? model.objective : model.rows[place.row].function,
                     place.variable, place.partner);
    case Place::row_lower:
      return model.rows[place.row].sides.lower;
    case Place::row_upper:
      return model.rows[place.row].sides.upper;
    case Place::lower:
      return model.box[place.variable].lower;
    case Place::upper:
      return model.box[place.variable].upper;
    case Place::constant:
      break;
  }
  return model.objective.constant;
}

void Tree::complete() {
  std::vector<Index> row_stage(core.rows.size());
  std::map<Place, Index> objective_stage;
  for (std::size_t k = 0; k < places.size(); ++k) {
    number_at(core, places[k]);
    if (places[k].is_in_objective()) objective_stage[places[k]] = last_change[k];
    if (places[k].row >= 0)
      row_stage[places[k].row] = std::max(row_stage[places[k].row], last_change[k]);
  }
  const auto part_of = [&](const Place& place) -> Part& {
    const auto found = objective_stage.find(place);
    return parts[std::max({found == objective_stage.end() ? 0 : found->second,
                           place.variable < 0 ? 0 : stage_of[place.variable],
                           place.partner < 0 ? 0 : stage_of[place.partner]})];
  };

  parts.assign(levels.size(), {});
  for (Index j = 0; j < core.variables(); ++j) parts[stage_of[j]].variables.push_back(j);
  for (Index i = 0; i < std::ssize(core.rows); ++i) {
    core.rows[i].function.for_each_variable(
        [&](Index j) { row_stage[i] = std::max(row_stage[i], stage_of[j]); });
    parts[row_stage[i]].rows.push_back(i);
  }
  for (Index k = 0; k < std::ssize(core.cones); ++k) {
    Index stage = 0;
    for (const int j : core.cones[k].rows.column) stage = std::max(stage, stage_of[j]);
    parts[stage].cones.push_back(k);
  }
  for (Index k = 0; const Term& term : core.objective.linear)
    part_of({Place::term, Place::objective, term.variable}).linear.push_back(k++);
  for (Index k = 0; const Product& term : core.objective.products)
    part_of({Place::term, Place::objective, term.first, term.second}).products.push_back(k++);
  part_of({Place::constant}).has_constant = true;
}

std::uint64_t Tree::fingerprint_of_recourse() const {
  Model rest = core;
  for (const Index term : parts[0].linear) rest.objective.linear[term].coefficient = 0;
  std::erase_if(rest.objective.linear, [](const Term& term) { return term.coefficient == 0; });
  for (const Index j : parts[0].variables) rest.box[j] = {0, 0};
  return fingerprint_with(rest);
}

std::uint64_t Tree::fingerprint_with(const Model& its_core) const {
  std::uint64_t sum = 0;  // Summing the nodes' own makes their ranks irrelevant.
  for (Index d = 1; d < stages(); ++d) {
    const auto number_of = [&](Index stage, Index k) {
      return levels[stage].numbers.empty() ? k : levels[stage].numbers[k];
    };
    const Level& level = levels[d];
    for (Index k = 0; k < level.count(); ++k) {
      Fingerprint print;
      print.add(d, number_of(d, k), number_of(d - 1, level.parent[k]), level.probability[k]);
      level.changes.for_each_in_row(k, [&](Index place, double value) { print.add(place, value); });
      sum += print.value();
    }
  }
  Fingerprint print;
  for (const Place& place : places) print.add(place.kind, place.row, place.variable, place.partner);
  return print.add("stochastic", its_core.fingerprint(), stage_of, ranks.sum_of_words(sum)).value();
}

void transfer(Archive& archive, const Tree& tree, Decisions& decisions) {
  bool has_point = !decisions.empty();
  archive(has_point);
  decisions.resize(has_point ? tree.stages() : 0);
  for (Index d = 0; d < std::ssize(decisions); ++d) {
    const Level& level = tree.levels[d];
    const Index size = tree.size(d);
    if (d == 0 || !tree.ranks.is_shared() || size == 0) {
      archive(decisions[d]);
      archive.require(std::ssize(decisions[d]) == level.count() * size);
      continue;
    }
    Vector whole;
    if (!archive.is_reading()) {
      whole = tree.ranks.gather(decisions[d], size, level.total,
                                [&](Index k) { return level.numbers[k]; });
    }
    archive(whole);
    if (!archive.is_reading()) continue;
    archive.require(std::ssize(whole) == level.total * size);
    decisions[d].clear();
    for (const Index k : level.numbers)
      decisions[d].insert(decisions[d].end(), &whole[k * size], &whole[k * size] + size);
  }
}

NodeModel::NodeModel(const Tree& tree) : tree_(tree), model_(tree.core) {
  for (const Place& place : tree.places) {
    numbers_.push_back(&number_at(model_, place));
    of_core_.push_back(*numbers_.back());
  }
}

const Model& NodeModel::at(Index stage, Index node) {
  for (const int place : changed_) *numbers_[place] = of_core_[place];
  changed_.clear();
  tree_.descend_to(stage, node, [&](Index d, Index k) {
    if (d == 0) return;
    tree_.levels[d].changes.for_each_in_row(k, [&](Index place, double value) {
      *numbers_[place] = value;
      changed_.push_back(static_cast<int>(place));
    });
  });
  return model_;
}

}  // namespace quadbound::scenarios
