#include "kinds/stochastic/validate.hpp"

#include <map>
#include <numeric>
#include <set>

#include <fmt/format.h>

#include "engine/global/problem_arrays.hpp"
#include "formats/text/input_file.hpp"
#include "linalg/fields.hpp"

namespace quadbound::stochastic {
namespace {

using scenarios::Place;

constexpr double probability_tolerance = 1e-5;
constexpr std::size_t most_stages = 1000;

void require_index(const std::string& place, Index index, Index count, const char* what) {
  if (index >= 0 && index < count) return;
  throw InputError(place,
                   fmt::format("is {}, but {} are numbered 0 to {}", index, what, count - 1));
}

/// They are divided by their sum. Without any, the outcomes are equally likely.
Vector checked_probabilities(const std::string& place, Vector probabilities, Index count) {
  if (probabilities.empty()) return Vector(count, 1 / static_cast<double>(count));
  CompensatedSum sum;
  for (std::size_t k = 0; k < probabilities.size(); ++k) {
    sum.add(probabilities[k]);
    if (probabilities[k] >= 0) continue;
    throw InputError(fmt::format("{}[{}]", place, k),
                     fmt::format("is {}, but must be a nonnegative number", probabilities[k]));
  }
  const double total = sum.value();
  if (!(std::abs(total - 1) <= probability_tolerance))
    throw InputError(place, fmt::format("sum to {:.10g}, but must sum to 1", total));
  for (double& probability : probabilities) probability /= total;
  return probabilities;
}

class Validator {
 public:
  explicit Validator(const Problem& problem) : problem_(problem), core_(checked_.bare.core) {}

  Checked run() && {
    core_ = formats::reading("core", [&] { return qcqp::validate(problem_.core); });
    if (!core_.logic.empty())
      throw InputError(
          "core",
          "has SOS, indicator, semi-continuous or general constraints, which only a qcqp takes");
    const auto [weight, level] = problem_.cvar;
    if (!(weight >= 0 && weight <= 1))
      throw InputError("cvar.weight", fmt::format("is {}, but must be from 0 to 1", weight));
    if (!(level >= 0 && level < 1))
      throw InputError("cvar.level", fmt::format("is {}, but must be from 0 to below 1", level));
    if (problem_.stages.size() < 2 || problem_.stages.size() > most_stages)
      throw InputError("stages", fmt::format("there must be from 2 to {}", most_stages));
    assign_variables();
    for (stage_ = 0; stage_ < std::ssize(problem_.stages); ++stage_)
      add_stage(fmt::format("stages[{}].", stage_), problem_.stages[stage_]);
    return std::move(checked_);
  }

 private:
  void assign_variables() {
    std::vector<Index>& stage_of = checked_.bare.stage_of;
    stage_of.assign(core_.variables(), -1);
    for (Index d = 0; d < std::ssize(problem_.stages); ++d) {
      const std::string place = fmt::format("stages[{}].variables", d);
      for (const Index j : problem_.stages[d].variables) {
        require_index(place, j, core_.variables(), "the core's variables");
        if (stage_of[j] >= 0 && stage_of[j] != d)
          throw InputError(place,
                           fmt::format("{} is in stages[{}] too", core_.name_of(j), stage_of[j]));
        stage_of[j] = d;
      }
    }
    std::ranges::replace(stage_of, -1, std::ssize(problem_.stages) - 1);
    if (problem_.stages[0].variables.empty())
      throw InputError("stages[0].variables", "is missing; it lists what is decided first");
  }

  /// The first list that tells decides. It returns 0 if none does.
  static Index count_outcomes(const std::string& place, const std::vector<Change>& changes,
                              std::size_t probabilities, std::size_t parents) {
    std::size_t count = 0;
    const auto note = [&](const std::string& key, std::size_t size) {
      if (count == 0) count = size;
      if (size == 0 || size == count) return;
      throw InputError(place + key,
                       fmt::format("has {} entries, but the lists before it have {}", size, count));
    };
    note("parent", parents);
    note("probabilities", probabilities);
    for (std::size_t k = 0; k < changes.size(); ++k) {
      if (changes[k].nodes.empty())
        note(fmt::format("changes[{}].values", k), changes[k].values.size());
    }
    if (count == 0 && !changes.empty())
      throw InputError(place + "probabilities", "is missing, so the number of nodes is not known");
    return static_cast<Index>(count);
  }

  void add_stage(const std::string& place, const Stage& stage) {
    changed_here_.clear();
    const Index above = stage_ > 0 ? checked_.stages.back().nodes.count : 1;
    const Index count =
        count_outcomes(place, stage.changes, stage.probabilities.size(), stage.parent.size());
    CheckedStage checked{{count > 0 ? count : above}, stage.parent};
    if (stage_ == 0 && (count > 1 || !stage.blocks.empty()))
      throw InputError("stages[0]", "has one node, and so nothing in it can be random");
    checked.nodes.changes = place_changes(place, stage.changes, checked.nodes.count);
    find_parents(place + "parent", above, checked);
    find_probabilities(place, stage.probabilities, checked);
    for (const Block& block : stage.blocks)
      checked.blocks.push_back(
          check_block(fmt::format("{}blocks[{}].", place, checked.blocks.size()), block));
    checked_.stages.push_back(std::move(checked));
  }

  static void find_parents(const std::string& place, Index above, CheckedStage& stage) {
    for (Index k = 0; k < std::ssize(stage.parent); ++k) {
      if (stage.parent[k] < 0 || stage.parent[k] >= above)
        require_index(fmt::format("{}[{}]", place, k), stage.parent[k], above,
                      "the nodes of the stage before");
    }
    if (!stage.parent.empty()) return;
    if (above > 1 && above != stage.nodes.count)
      throw InputError(place, "is missing, but the stage before has another number of nodes");
    stage.parent.resize(stage.nodes.count);
    if (above > 1) std::iota(stage.parent.begin(), stage.parent.end(), 0);
  }

  void find_probabilities(const std::string& place, const Vector& given,
                          CheckedStage& stage) const {
    Vector& probabilities = stage.nodes.probabilities;
    probabilities = checked_probabilities(place + "probabilities", given, stage.nodes.count);
    if (stage_ < 2) return;
    const Vector& of_parents = checked_.stages.back().nodes.probabilities;
    Vector sums(of_parents.size());
    Vector children(of_parents.size());
    for (Index k = 0; k < stage.nodes.count; ++k) {
      sums[stage.parent[k]] += probabilities[k];
      ++children[stage.parent[k]];
    }
    for (std::size_t k = 0; k < sums.size(); ++k) {
      if (children[k] == 0) {
        throw InputError(place + "parent", fmt::format("node {} of the stage before has no child; "
                                                       "every path must reach the last stage",
                                                       k));
      }
      if (given.empty() || std::abs(sums[k] - of_parents[k]) <= probability_tolerance) continue;
      throw InputError(place + "probabilities",
                       fmt::format("the children of node {} sum to {:.10g}, but must sum to its "
                                   "probability, {:.10g}",
                                   k, sums[k], of_parents[k]));
    }
    for (Index k = 0; k < stage.nodes.count; ++k) {
      const Index parent = stage.parent[k];
      probabilities[k] = of_parents[parent] * (given.empty() || sums[parent] == 0
                                                   ? 1 / children[parent]
                                                   : probabilities[k] / sums[parent]);
    }
  }

  Outcomes check_block(const std::string& place, const Block& block) {
    if (block.distribution == Block::Distribution::discrete) {
      const Index count = count_outcomes(place, block.changes, block.probabilities.size(), 0);
      if (count == 0) throw InputError(place + "changes", "is missing");
      return {count, place_changes(place, block.changes, count),
              checked_probabilities(place + "probabilities", block.probabilities, count)};
    }
    require_values(place + "parameters", block.parameters, 2, "two for this distribution");
    const bool is_uniform = block.distribution == Block::Distribution::uniform;
    if (block.parameters[1] < (is_uniform ? block.parameters[0] : 0)) {
      throw InputError(place + "parameters",
                       is_uniform ? "the least is above the most" : "the variance is negative");
    }
    return {0, place_changes(place, block.changes, 0), {}, &block};
  }

  [[nodiscard]] std::vector<Place> places_of(const std::string& place, const Change& change) const {
    const Entry entry = change.entry;
    const bool is_term = entry == Entry::cost || entry == Entry::coefficient;
    const bool has_variable = is_term || entry == Entry::lower || entry == Entry::upper;
    const bool has_row = entry == Entry::coefficient || (!has_variable && entry != Entry::constant);
    for (const auto& [key, index, is_needed] :
         {std::tuple("row", change.row, has_row),
          std::tuple("variable", change.variable, has_variable),
          std::tuple("partner", change.partner, is_term && change.partner != -1)}) {
      if (is_needed != (index != -1))
        throw InputError(place + key, is_needed ? "is missing" : "does not belong to this entry");
      const bool is_row = key[0] == 'r';
      if (is_needed) {
        require_index(place + key, index, is_row ? std::ssize(core_.rows) : core_.variables(),
                      is_row ? "the core's rows" : "the core's variables");
      }
    }
    if (is_term && change.partner >= 0) {
      const auto [first, second] = std::minmax(change.variable, change.partner);
      return {{Place::term, change.row, first, second}};
    }
    if (is_term) return {{Place::term, change.row, change.variable}};
    if (entry == Entry::constant) return {{Place::constant}};
    if (has_row) return sides_of(place, change);
    if (checked_.bare.stage_of[change.variable] < stage_) {
      throw InputError(place + "variable",
                       fmt::format("{} is decided before its bound would be known",
                                   core_.name_of(change.variable)));
    }
    return {{entry == Entry::lower ? Place::lower : Place::upper, -1, change.variable}};
  }

  [[nodiscard]] std::vector<Place> sides_of(const std::string& place, const Change& change) const {
    const Place lower{Place::row_lower, change.row};
    const Place upper{Place::row_upper, change.row};
    if (change.entry != Entry::side) return {change.entry == Entry::row_lower ? lower : upper};
    const quadratic::Row& row = core_.rows[change.row];
    if (row.sides.lower == row.sides.upper) return {lower, upper};
    if (row.limited_sign() == 0)
      throw InputError(place + "entry",
                       "the row has two sides or none; say row-lower or row-upper");
    return {row.limited_sign() < 0 ? lower : upper};
  }

  static void check_values(const std::string& place, const PlacedChange& change, Place::Kind kind,
                           Index count) {
    const Change& given = *change.given;
    const Index expected = given.nodes.empty() ? count : std::ssize(given.nodes);
    if (std::ssize(given.values) != expected) {
      throw InputError(place + "values", fmt::format("has {} entries, but must have {}",
                                                     given.values.size(), expected));
    }
    require_values(place + "factor", {&given.factor, 1}, 1, "one");
    require_values(place + "offset", {&given.offset, 1}, 1, "one");
    for (std::size_t k = 0; k < given.nodes.size(); ++k) {
      if (given.nodes[k] > (k > 0 ? given.nodes[k - 1] : -1) && given.nodes[k] < count) continue;
      throw InputError(fmt::format("{}nodes[{}]", place, k),
                       fmt::format("is {}, but the nodes must rise, from 0 to at most {}",
                                   given.nodes[k], count - 1));
    }
    const double no_limit = kind == Place::lower || kind == Place::row_lower ? -infinity : infinity;
    for (std::size_t k = 0; k < given.values.size(); ++k) {
      const double number = change.number_for(given.values[k]);
      if (std::abs(number) <= largest_allowed || (change.is_limit && number == no_limit)) continue;
      throw InputError(fmt::format("{}values[{}]", place, k),
                       fmt::format("gives {}, which this entry cannot be", number));
    }
  }

  std::vector<PlacedChange> place_changes(const std::string& owner,
                                          const std::vector<Change>& changes, Index count) {
    scenarios::Tree& tree = checked_.bare;
    std::vector<PlacedChange> placed;
    for (const Change& change : changes) {
      const std::string field = fmt::format("{}changes[{}]", owner, &change - changes.data());
      for (const Place& place : places_of(field + ".", change)) {
        const bool is_limit = place.kind != Place::term && place.kind != Place::constant;
        PlacedChange own{0, is_limit, &change};
        check_values(field + ".", own, place.kind, count);
        if (!changed_here_.insert(place).second)
          throw InputError(field, "changes a number that this stage changes already");
        if (stage_ == 0) {
          number_at(core_, place) = own.number_for(change.values[0]);
          continue;
        }
        const auto [found, is_new] = numbers_.try_emplace(place, tree.places.size());
        if (is_new) tree.places.push_back(place);
        tree.last_change.resize(tree.places.size());
        tree.last_change[own.place = found->second] = stage_;
        placed.push_back(own);
      }
    }
    return placed;
  }

  const Problem& problem_;
  Checked checked_;
  quadratic::Model& core_;
  Index stage_ = 0;
  std::map<Place, int> numbers_;
  std::set<Place> changed_here_;
};

}  // namespace

double Checked::scenarios() const {
  auto count = static_cast<double>(stages.back().nodes.count);
  for (const CheckedStage& stage : stages) {
    for (const Outcomes& block : stage.blocks)
      count *= block.continuous != nullptr ? infinity : static_cast<double>(block.count);
  }
  return count;
}

Checked validate(const Problem& problem) {
  return Validator(problem).run();
}

}  // namespace quadbound::stochastic
