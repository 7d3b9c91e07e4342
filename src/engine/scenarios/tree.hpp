#pragma once

// A scenario tree is a core model, and each node's changes to its numbers. With several ranks, it
// has this rank's nodes of the second stage and all that is below them.

#include <compare>

#include "core/archive.hpp"
#include "core/ranks.hpp"
#include "engine/model/model.hpp"

namespace quadbound::scenarios {

using quadratic::Interval, quadratic::Model, quadratic::Point;
using Ranges = quadratic::Box;

/// This is a number of the core that some node changes.
struct Place {
  enum Kind { term, constant, row_lower, row_upper, lower, upper };
  static constexpr Index objective = -1;

  Kind kind;
  Index row = objective;
  Index variable = -1;
  Index partner = -1;  ///< A product has one, which is at least its variable.

  [[nodiscard]] bool is_in_objective() const {
    return kind == constant || (kind == term && row == objective);
  }
  friend bool operator==(const Place&, const Place&) = default;
  friend bool operator<(const Place& left, const Place& right) {
    return std::tie(left.kind, left.row, left.variable, left.partner) <
           std::tie(right.kind, right.row, right.variable, right.partner);
  }
};

/// The model's terms must be sorted. A term that it lacks is added as a zero, which moves others.
double& number_at(Model& model, const Place& place);

/// These are the nodes of one stage.
struct Level {
  std::vector<Index> parent{0};
  Vector probability{1.0};  ///< Over all ranks they sum to 1, but for rounding.
  SparseRows changes;       ///< Each node has a row, whose columns are places. The root has none.
  Index total = 1;          ///< All ranks together have so many nodes.
  std::vector<Index> numbers;  ///< These are its nodes' numbers among all. Only a share has them.

  [[nodiscard]] Index count() const { return std::ssize(parent); }
};

/// These are the indices of what belongs to one stage.
struct Part {
  std::vector<Index> variables;
  std::vector<Index> rows;
  std::vector<Index> cones;
  std::vector<Index> linear;  ///< These two are terms of the objective.
  std::vector<Index> products;
  bool has_constant = false;
};

struct Tree {
  Model core;
  std::vector<Index> stage_of;  ///< Each variable has one.
  std::vector<Place> places;
  std::vector<Index> last_change;  ///< This is the latest stage that changes each place.
  std::vector<Level> levels;
  Ranks ranks;
  std::vector<Part> parts;

  /// It gives the core a term for each place, and finds `parts`.
  void complete();

  [[nodiscard]] Index stages() const { return std::ssize(levels); }
  [[nodiscard]] const Level& leaves() const { return levels.back(); }
  [[nodiscard]] Index size(Index stage) const { return std::ssize(parts[stage].variables); }
  /// Costs are minimised after they are multiplied by this.
  [[nodiscard]] double sign() const { return core.sense == Sense::min ? 1 : -1; }
  /// It does not depend on the number of ranks.
  [[nodiscard]] std::uint64_t fingerprint() const { return fingerprint_with(core); }
  /// It leaves out the linear costs and the bounds of the first stage.
  [[nodiscard]] std::uint64_t fingerprint_of_recourse() const;

  /// It calls `visit(stage, node)` for the nodes from the root down to this one.
  template <class Visit>
  void descend_to(Index stage, Index node, const Visit& visit) const {
    if (stage > 1) {
      descend_to(stage - 1, levels[stage].parent[node], visit);
    } else if (stage == 1) {
      visit(Index{0}, Index{0});
    }
    visit(stage, node);
  }

 private:
  [[nodiscard]] std::uint64_t fingerprint_with(const Model& its_core) const;
};

/// Each stage has its nodes' variables, node after node. It is empty for no point.
using Decisions = std::vector<Vector>;

/// The first rank writes the decisions of the whole tree, and each rank reads its part.
void transfer(Archive& archive, const Tree& tree, Decisions& decisions);

/// This is the core as one node sees it.
class NodeModel {
 public:
  explicit NodeModel(const Tree& tree);
  NodeModel(const NodeModel&) = delete;
  NodeModel& operator=(const NodeModel&) = delete;
  ~NodeModel() = default;

  const Model& at(Index stage, Index node);
  /// These are the places that differ from the core's there. They may repeat.
  [[nodiscard]] const std::vector<int>& changed() const { return changed_; }
  [[nodiscard]] double number(Index place) const { return *numbers_[place]; }
  [[nodiscard]] double core_number(Index place) const { return of_core_[place]; }

 private:
  const Tree& tree_;
  Model model_;
  std::vector<double*> numbers_;
  Vector of_core_;
  std::vector<int> changed_;
};

}  // namespace quadbound::scenarios
