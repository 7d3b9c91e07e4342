#pragma once

// A round on a node of the semidefinite search is some iterations of ADMM, and then new cuts.

#include <map>
#include <memory>

#include "engine/convex/solver.hpp"
#include "engine/global/moment_relaxation.hpp"
#include "engine/search/search.hpp"

namespace quadbound::qcqp {

/// This is where a node's relaxation has got to.
struct SdpStart {
  convex::Iterate iterate;  ///< It lacks the triangles' multipliers.
  std::map<Triangle, double> triangles;
};

struct SdpNode {
  Box box;
  std::shared_ptr<const SdpStart> start;
  double reached = -infinity;  ///< This is its bound before it is rounded up to a lattice.
  int rounds = 0;              ///< This box has had so many rounds of cuts.
  int idle_rounds = 0;         ///< So many rounds in a row have gained little.
};

/// All but the bound is empty if the node can be pruned, or its solve has failed.
struct SdpRound {
  double bound = -infinity;
  double objective = infinity;
  std::shared_ptr<const SdpStart> next;
  std::vector<double> branching_scores;
};

/// A solve stops at the target. It adds its work, and throws std::bad_alloc if the relaxations do
/// not fit.
std::vector<SdpRound> run_sdp_rounds(const Context& context, const MomentRelaxation& relaxation,
                                     std::span<const search::Region<SdpNode>> batch, double target,
                                     double& work);

}  // namespace quadbound::qcqp
