#pragma once

#include <quadbound/stochastic.hpp>

#include "engine/scenarios/tree.hpp"

namespace quadbound::stochastic {

/// This is a change with its place. One that moves both sides of an equation is listed twice.
struct PlacedChange {
  int place;
  bool is_limit;
  const Change* given;

  /// A limit of 1e20 or more in size is no limit.
  [[nodiscard]] double number_for(double value) const {
    const double number = given->offset + given->factor * value;
    return is_limit && std::abs(number) >= 1e20 ? std::copysign(infinity, number) : number;
  }
};

/// These are the nodes that a stage lists, or the outcomes of a block.
struct Outcomes {
  Index count = 1;
  std::vector<PlacedChange> changes;
  Vector probabilities;  ///< They sum to 1.
  const Block* continuous = nullptr;
};

struct CheckedStage {
  Outcomes nodes;
  std::vector<Index> parent;
  std::vector<Outcomes> blocks;
};

/// It refers to the problem.
struct Checked {
  scenarios::Tree bare;  ///< It has no levels yet.
  std::vector<CheckedStage> stages;

  /// It is infinite if a distribution is continuous.
  [[nodiscard]] double scenarios() const;
};

/// It throws an InputError that names the field at fault.
Checked validate(const Problem& problem);

/// It lists all scenarios, or draws a sample of them, and keeps this rank's share. It throws an
/// InputError at once if there are too many.
scenarios::Tree grow_tree(Checked problem, const std::optional<Sample>& sample, const Ranks& ranks,
                          const Deadline& deadline);

}  // namespace quadbound::stochastic
