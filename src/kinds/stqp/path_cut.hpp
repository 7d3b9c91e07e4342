#pragma once

// A node that has no point below some path tells its parent which paths it cannot follow. At the
// root, that proves the tree infeasible.

#include <memory>

#include "backend/kernels/limited_node.hpp"
#include "kinds/stqp/model.hpp"

namespace quadbound::stqp {

/// Every feasible path down to the parent has entries'path >= side, with rounding allowed for.
struct PathCut {
  Vector entries;
  double side = 0;
  std::string reason;  ///< It names the limits that it rests on.

  [[nodiscard]] kernels::PathRow row() const { return {entries.data(), side, infinity}; }
};

/// The node's run has ended with a miss. Its further rows are the `cuts`.
PathCut cut_from(const Model& model, Index stage, Index node, const kernels::LimitedNode& refuted,
                 const std::vector<PathCut>& cuts);

/// It returns a cut if some lower bound of the stage's node is above its upper one.
std::optional<PathCut> cut_from_crossed_limits(const Model& model, Index stage, Index node);

/// All ranks get the cut of the first rank that has the largest miss.
PathCut agree_on_cut(const Ranks& ranks, const std::optional<PathCut>& own, double miss,
                     Index length);

}  // namespace quadbound::stqp
