// Cbc's branch and cut proposes points. Its bounds cannot be checked, and are not used.

#include <CbcEventHandler.hpp>
#include <CbcHeuristic.hpp>
#include <CbcHeuristicDiveCoefficient.hpp>
#include <CbcModel.hpp>
#include <CglGomory.hpp>
#include <CglMixedIntegerRounding2.hpp>
#include <CoinError.hpp>
#include <OsiClpSolverInterface.hpp>
#include <chrono>
#include <mutex>
#include <thread>

#include "engine/convex/simplex/coin.hpp"
#include "engine/convex/simplex/heuristics.hpp"

namespace quadbound::lp {
namespace {

constexpr int root_cut_passes = 5;  // Cbc only proposes, so its root stays short.

class StopSearchAtDeadline final : public CbcEventHandler {
 public:
  explicit StopSearchAtDeadline(const Deadline& deadline) : deadline_(&deadline) {}

  using CbcEventHandler::event;
  CbcAction event(CbcEvent which) override {
    return (which == node || which == treeStatus) && deadline_->passed() ? stop : noAction;
  }
  [[nodiscard]] CbcEventHandler* clone() const override { return new StopSearchAtDeadline(*this); }

 private:
  const Deadline* deadline_;
};

void load(const LinearProgram& program, OsiClpSolverInterface& solver) {
  const auto finite = [&](Vector limits) {
    for (double& limit : limits) limit = std::clamp(limit, -COIN_DBL_MAX, COIN_DBL_MAX);
    return limits;
  };
  const SparseRows matrix = program.rows.transposed(program.variables());
  solver.loadProblem(static_cast<int>(program.variables()), static_cast<int>(program.rows.count()),
                     matrix.start.data(), matrix.column.data(), matrix.value.data(),
                     finite(program.lower).data(), finite(program.upper).data(),
                     program.cost.data(), finite(program.row_lower).data(),
                     finite(program.row_upper).data());
}

Vector run_cbc(const LinearProgram& program, std::span<const Index> integers,
               const IntegerLimits& limits, const Deadline& deadline) {
  // Cbc keeps several copies of the program.
  deadline.poll(200 * static_cast<double>(program.rows.entries()) +
                1000 * static_cast<double>(program.rows.count() + program.variables()));
  Silence silence;
  OsiClpSolverInterface solver;
  solver.passInMessageHandler(&silence);
  load(program, solver);
  for (const Index j : integers) solver.setInteger(static_cast<int>(j));
  const StopAtDeadline stop_pivoting(deadline);
  solver.getModelPtr()->passInEventHandler(&stop_pivoting);
  solver.getModelPtr()->dual();  // Osi's initialSolve would install a handler of SIGINT
  if (!solver.isProvenOptimal()) return {};

  CbcModel model(solver);
  model.passInMessageHandler(&silence);
  const StopSearchAtDeadline stop_searching(deadline);
  model.passInEventHandler(&stop_searching);
  model.setMaximumNodes(limits.nodes);
  model.setAllowableFractionGap(limits.gap);
  model.setDblParam(CbcModel::CbcCutoffIncrement, 1e-9);
  if (limits.cutoff < infinity) model.setCutoff(limits.cutoff - program.constant);
  model.setMaximumCutPassesAtRoot(root_cut_passes);

  CglGomory gomory;
  CglMixedIntegerRounding2 rounding_cuts;
  constexpr int only_at_the_root = -99;
  model.addCutGenerator(&gomory, only_at_the_root);
  model.addCutGenerator(&rounding_cuts, only_at_the_root);
  CbcRounding rounding(model);
  CbcHeuristicDiveCoefficient diving(model);
  model.addHeuristic(&rounding);
  model.addHeuristic(&diving);
  model.branchAndBound();

  const double* const best = model.bestSolution();
  return best != nullptr ? Vector(best, best + program.variables()) : Vector();
}

}  // namespace

Vector find_integer_point(const LinearProgram& program, std::span<const Index> integers,
                          const IntegerLimits& limits, const Deadline& deadline) {
  if (!fits_coin(program)) return {};
  static std::mutex turns;
  std::unique_lock turn(turns, std::defer_lock);
  while (!turn.try_lock()) {
    if (deadline.passed()) return {};
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  try {
    return run_cbc(program, integers, limits, deadline);
  } catch (const CoinError&) {
    return {};
  }
}

}  // namespace quadbound::lp
