#pragma once

// A scenario solver answers a query for all of this rank's subtrees. Its tallies are those of
// kernels::RecourseTally, but in the user's units.

#include "backend/recourse_batch.hpp"
#include "engine/scenarios/context.hpp"
#include "engine/scenarios/curvature.hpp"
#include "engine/scenarios/cut.hpp"

namespace quadbound::scenarios {

/// This is what the methods know of the recourse before they solve any.
struct RecourseTraits {
  /// It asks all ranks.
  RecourseTraits(const Tree& tree, const Deadline& deadline);

  Tree typical;  ///< It has one scenario, with numbers of the usual sizes.
  Vector units;  ///< Each variable of the core has a power of two near its size.
  Vector first_units;
  std::vector<bool> is_linking;  ///< The recourse depends on these variables of the first stage.
  bool has_integers = false;
  bool is_linear = true;
  bool has_convex_relaxation = true;  ///< It is convex without its integers.
  bool fits_kernel = false;
  /// It is given if the kernels take the recourse as a convex program with linear rows.
  std::optional<Curvature> curvature;

  [[nodiscard]] bool is_convex() const { return has_convex_relaxation && !has_integers; }
};

struct Query {
  RecourseMode mode;
  const Point& x;
  const Ranges& box;
  kernels::SearchLimits limits{0, 0};
  Index stride = 1;  ///< Only one scenario in about so many is solved, for an estimate.
  Settling settling = Settling::none;  ///< A solver may ignore it.
  double reach = 0;                    ///< This is in the variables' units.
};

class ScenarioSolver {
 public:
  virtual ~ScenarioSolver() = default;

  /// It returns false if the deadline cut it short.
  virtual bool solve(const Query& query, std::span<double> tallies) = 0;
  /// It fills the later stages from the last query, in which every scenario must have a point.
  virtual void take_decisions(Decisions& decisions) = 0;
};

/// It solves two stages on the back end. The traits must say that they fit.
std::unique_ptr<ScenarioSolver> make_kernel_solver(const Context& context,
                                                   const RecourseTraits& traits, Index groups);
/// It gives each subtree to the global solver, on the host.
std::unique_ptr<ScenarioSolver> make_subtree_solver(const Context& context,
                                                    const RecourseTraits& traits, Index groups);

/// It returns a cut that the subtree below a node of the second stage needs, and that `x` misses.
std::optional<Cut> feasibility_cut(const Context& context, const RecourseTraits& traits, Index node,
                                   const Query& query);

}  // namespace quadbound::scenarios
