// Dives into a model's relaxation, and solves the same sequence of changed programs by our simplex
// method and by Clp's, which keeps its factor where it can. It writes their times as JSON for
// qcqp.py. Usage: quadbound_resolves FILE

#include <ClpSimplex.hpp>
#include <cstdio>
#include <cstdlib>

#include <fmt/format.h>

#include "core/random.hpp"
#include "engine/device/devices.hpp"
#include "engine/global/cuts/envelopes.hpp"
#include "engine/global/formulation/lifting.hpp"
#include "engine/global/formulation/reductions.hpp"
#include "engine/global/tree/node_solver.hpp"
#include "kinds/qcqp/checked.hpp"

namespace quadbound::qcqp {
namespace {

constexpr std::size_t resolves = 2000;
constexpr int deepest_dive = 15;

struct Resolve {
  bool starts_dive;  ///< The rows of the last dive go, and the root's basis comes back.
  Box box;
  std::vector<Cut> rows;
};

/// Each step halves a random column that the point leaves inside its range, and adds the rows that
/// the point violates.
std::vector<Resolve> random_dives(NodeSolver& solver, const TreeNode& root) {
  Random random(1);
  std::vector<Resolve> steps;
  while (steps.size() < resolves && solver.enter(root)) {
    for (int depth = 0; depth < deepest_dive; ++depth) {
      const std::size_t known = solver.relaxation.rows().size();
      if (depth > 0) solver.enforce();
      const std::span<const Cut> added = solver.relaxation.rows().subspan(known);
      steps.push_back({depth == 0, solver.box(), {added.begin(), added.end()}});
      if (solver.solve() != Verdict::solved) break;
      std::vector<Index> inner;
      for (Index j = 0; j < solver.formulation.size(); ++j) {
        const double value = solver.x()[j];
        const bool is_inside =
            std::min(value - solver.box()[j].lower, solver.box()[j].upper - value) > 1e-6;
        if (solver.groundwork.integers.empty()
                ? is_inside
                : solver.formulation.columns[j].is_branched && solver.is_fractional(j))
          inner.push_back(j);
      }
      if (inner.empty()) break;
      const Index j = inner[random.below(std::ssize(inner))];
      const double value = solver.x()[j];
      if (!solver.try_change({j, random.below(2) == 0 ? Interval{-infinity, value - 1e-3}
                                                      : Interval{value + 1e-3, infinity}}))
        break;
    }
  }
  return steps;
}

struct Timing {
  double seconds;
  Index pivots;
  double total;  ///< This is the sum of the optimal values.
};

Timing by_ours(const LinearProgram& program, const std::vector<Resolve>& steps) {
  lp::WarmSimplex simplex(program, no_deadline);
  simplex.solve();
  const convex::Basis root = simplex.basis();
  Timing timing{0, -simplex.pivots(), 0};
  const Deadline clock;
  for (const Resolve& step : steps) {
    if (step.starts_dive) {
      simplex.truncate_rows(static_cast<int>(program.rows.count()));
      simplex.set_basis(root);
    }
    for (const Cut& row : step.rows) simplex.add_row(row->terms, row->sides);
    simplex.set_bounds(step.box);
    if (simplex.solve() == convex::Outcome::optimal)
      timing.total += simplex.objective() - program.constant;
  }
  return {clock.seconds(), timing.pivots + simplex.pivots(), timing.total};
}

void add_rows(const std::vector<Cut>& rows, ClpSimplex& clp) {
  LinearProgram added;
  for (const Cut& row : rows) {
    for (const auto& [j, coefficient] : row->terms) added.rows.add(j, coefficient);
    added.end_row(row->sides.lower, row->sides.upper);
  }
  clp.addRows(static_cast<int>(rows.size()), added.row_lower.data(), added.row_upper.data(),
              added.rows.start.data(), added.rows.column.data(), added.rows.value.data());
}

Timing by_clp(const LinearProgram& program, const std::vector<Resolve>& steps) {
  const int columns = static_cast<int>(program.variables());
  const int rows = static_cast<int>(program.rows.count());
  const SparseRows matrix = program.rows.transposed(columns);
  ClpSimplex clp;
  clp.setLogLevel(0);
  clp.loadProblem(columns, rows, matrix.start.data(), matrix.column.data(), matrix.value.data(),
                  program.lower.data(), program.upper.data(), program.cost.data(),
                  program.row_lower.data(), program.row_upper.data());
  clp.scaling(0);
  clp.setPrimalTolerance(lp::usual_tolerance);
  clp.setDualTolerance(lp::usual_tolerance);
  constexpr int as_in_branch_and_bound = 1024 | 2048 | 4096;  // It then checks and refactors less.
  clp.setSpecialOptions(as_in_branch_and_bound);
  clp.dual();
  const std::vector<unsigned char> root(clp.statusArray(), clp.statusArray() + columns + rows);
  Timing timing{0, 0, 0};
  const Deadline clock;
  for (const Resolve& step : steps) {
    if (step.starts_dive) {
      std::vector<int> added;
      for (int i = rows; i < clp.numberRows(); ++i) added.push_back(i);
      if (!added.empty()) clp.deleteRows(static_cast<int>(added.size()), added.data());
      clp.copyinStatus(root.data());
    }
    if (!step.rows.empty()) add_rows(step.rows, clp);
    for (int j = 0; j < columns; ++j) {
      const Interval range{std::max(step.box[j].lower, -COIN_DBL_MAX),
                           std::min(step.box[j].upper, COIN_DBL_MAX)};
      if (range.lower != clp.columnLower()[j] || range.upper != clp.columnUpper()[j])
        clp.setColumnBounds(j, range.lower, range.upper);
    }
    constexpr int keep_work = 1;
    constexpr int reuse_work = 2 | 4;
    clp.dual(0, step.starts_dive || !step.rows.empty() ? keep_work : keep_work | reuse_work);
    timing.pivots += clp.numberIterations();
    if (clp.isProvenOptimal()) timing.total += clp.objectiveValue();
  }
  timing.seconds = clock.seconds();
  return timing;
}

void measure(const char* file) {
  const Options options{.threads = 1};
  const std::unique_ptr<Backend> backend = open_cpu(options);
  const Model model = validate(read(file));
  const Presolved presolved(model, {});
  Findings findings;
  Context context({{*backend, no_deadline, 1, infinity}, options, presolved.units()}, presolved,
                  findings);
  context.shrink_root();
  Formulation formulation = lift(context);
  presolve(formulation, {{}, infinity, 0, no_deadline});
  const Groundwork groundwork(std::move(formulation), {});
  Tally tally(context);
  NodeSolver solver(context, groundwork, tally);
  if (!solver.enter({}) || solver.evaluate({20}) != Verdict::solved)
    throw InputError(file, "has no solved root");
  const TreeNode root{.start = solver.relaxation.warm_rows()};
  solver.enter(root);
  const LinearProgram program = solver.relaxation.simplex().program();
  const std::vector<Resolve> steps = random_dives(solver, root);

  const auto members = [](const Timing& timing) {
    return fmt::format(R"({{"seconds": {}, "pivots": {}, "total": {}}})", timing.seconds,
                       timing.pivots, timing.total);
  };
  fmt::print(R"({{"rows": {}, "columns": {}, "solves": {}, "ours": {}, "clp": {}}})"
             "\n",
             program.rows.count(), program.variables(), steps.size(),
             members(by_ours(program, steps)), members(by_clp(program, steps)));
}

}  // namespace
}  // namespace quadbound::qcqp

int main(int count, char** arguments) {
  if (count != 2) {
    static_cast<void>(std::fputs("usage: quadbound_resolves FILE\n", stderr));
    return EXIT_FAILURE;
  }
  quadbound::qcqp::measure(arguments[1]);
}
