#include "engine/convex/simplex/simplex.hpp"

#include <ClpFactorization.hpp>
#include <ClpSimplex.hpp>
#include <CoinError.hpp>
#include <algorithm>
#include <cmath>

#include "engine/convex/simplex/coin.hpp"
#include "linalg/dense.hpp"

namespace quadbound::lp {

constexpr double dual_tolerance = 1e-9;  // A safe bound pays for each dual infeasibility.
constexpr double thin_tolerance = 1e-7;  // A feasible set may be thinner than the usual one.

static_assert(Basis::basic == ClpSimplex::basic &&
              Basis::at_lower_bound == ClpSimplex::atLowerBound);

namespace {

double pivot_work(const LinearProgram& program) {
  return 3e3 + 30 * static_cast<double>(program.rows.count() + program.variables());
}

}  // namespace

Index pivots_within(double work, const LinearProgram& program) {
  return static_cast<Index>(std::max(work, 0.0) / pivot_work(program)) + 1;
}

bool fits_coin(const LinearProgram& program) {
  const auto all_below = [](const std::vector<double>& values, double sign) {
    return std::ranges::all_of(values, [&](double value) { return sign * value < largest_datum; });
  };
  return all_below(program.cost, 1) && all_below(program.cost, -1) &&
         all_below(program.rows.value, 1) && all_below(program.rows.value, -1) &&
         all_below(program.lower, 1) && all_below(program.upper, -1) &&
         all_below(program.row_lower, 1) && all_below(program.row_upper, -1);
}

LinearProgram with_elastic_rows(const LinearProgram& program) {
  LinearProgram elastic{std::vector<double>(program.variables()), 0, program.lower, program.upper};
  for (Index i = 0; i < program.rows.count(); ++i) {
    program.rows.for_each_in_row(i, [&](Index j, double value) { elastic.rows.add(j, value); });
    if (program.row_lower[i] > -infinity) elastic.rows.add(elastic.add_variable(0, infinity, 1), 1);
    if (program.row_upper[i] < infinity) elastic.rows.add(elastic.add_variable(0, infinity, 1), -1);
    elastic.end_row(program.row_lower[i], program.row_upper[i]);
  }
  return elastic;
}

struct Simplex::Engine : ClpSimplex {
  Silence silence;
  void load(const LinearProgram& program, const Basis& start, double tolerance) {
    const int columns = static_cast<int>(program.variables());
    const int rows = static_cast<int>(program.rows.count());
    const SparseRows matrix = program.rows.transposed(columns);
    loadProblem(columns, rows, matrix.start.data(), matrix.column.data(), matrix.value.data(),
                program.lower.data(), program.upper.data(), program.cost.data(),
                program.row_lower.data(), program.row_upper.data());
    if (start.bytes() > 0) {
      Basis::Statuses whole(columns + std::max<std::size_t>(rows, start.rows.size()), Basis::basic);
      std::ranges::replace_copy(start.columns, whole.begin(), Basis::absent, Basis::at_lower_bound);
      std::ranges::replace_copy(start.rows, whole.begin() + columns, Basis::absent, Basis::basic);
      copyinStatus(whole.data());
    }
    scaling(0);  // Callers scale, and then the tolerances mean what they say.
    setPrimalTolerance(tolerance);
    setDualTolerance(dual_tolerance);
    setPerturbation(100);  // Clp then perturbs only when it stalls.
    setRandomSeed(1);
    // The dense part of a factor would go to the system's LAPACK, which may not bear two threads.
    factorization()->setDenseThreshold(0);
  }
};

Simplex::Simplex(const Deadline& deadline)
    : engine_(std::make_unique<Engine>()), deadline_(deadline) {
  engine_->passInMessageHandler(&engine_->silence);

  const StopAtDeadline handler(deadline);
  engine_->passInEventHandler(&handler);
}

Simplex::~Simplex() = default;

Result Simplex::run(const LinearProgram& program, const Basis& start, Index iteration_limit,
                    Pivoting pivoting, double tolerance) {
  Result solution;
  const Index columns = program.variables();
  const Index rows = program.rows.count();
  if (!fits_coin(program)) return solution;
  // Clp holds the matrix by columns, by rows and in its factors.
  deadline_.poll(50 * static_cast<double>(program.rows.entries()) +
                 300 * static_cast<double>(rows + columns));
  Engine& clp = *engine_;
  try {
    clp.load(program, start, tolerance);
    clp.setMaximumIterations(
        static_cast<int>(std::min<Index>(iteration_limit, 1000 + 50 * (rows + columns))));
    constexpr int always_find_a_ray = 32 | 2097152;
    clp.setSpecialOptions(always_find_a_ray);
    pivoting == Pivoting::dual ? clp.dual() : clp.primal();
  } catch (const CoinError&) {
    return solution;
  }
  const auto size = static_cast<double>(rows + columns);
  work_ += 5e4 + 100 * static_cast<double>(program.rows.entries()) + 500 * size +
           clp.numberIterations() * pivot_work(program);

  if (clp.isProvenOptimal()) solution.outcome = Outcome::optimal;
  if (clp.isProvenPrimalInfeasible()) solution.outcome = Outcome::infeasible;
  if (clp.isProvenDualInfeasible()) solution.outcome = Outcome::unbounded;
  solution.set_prices(columns, Values(clp.dualRowSolution(), rows));
  const double* const x = clp.primalColumnSolution();
  if (std::all_of(x, x + columns, [](double value) { return std::abs(value) < largest_datum; })) {
    solution.x.resize(columns);
    for (Index j = 0; j < columns; ++j)
      solution.x[j] = std::min(std::max(x[j], program.lower[j]), program.upper[j]);
  }
  Basis::Statuses statuses(clp.statusArray(), clp.statusArray() + columns + rows);
  for (unsigned char& status : statuses) status &= 7;  // The other bits are Clp's notes.
  solution.basis = {{statuses.begin(), statuses.begin() + columns},
                    {statuses.begin() + columns, statuses.end()}};
  return solution;
}

bool Simplex::prove_infeasible(const LinearProgram& program, Index iteration_limit,
                               Result& solution) {
  const auto refutes = [&](const std::vector<double>& multipliers) {
    const proof::DualBound contradiction = proof::contradiction_from(program, multipliers);
    solution.bound.dual_residual = contradiction.dual_residual;
    solution.set_prices(program.variables(), multipliers);
    return contradiction.value > 0;
  };
  // NOLINTNEXTLINE(modernize-make-unique): Clp allocates it
  if (const std::unique_ptr<double[]> ray{engine_->infeasibilityRay()}) {
    std::vector<double> multipliers(ray.get(), ray.get() + program.rows.count());
    for (int attempt = 0; attempt < 2; ++attempt) {  // Clp's sign depends on how it ended
      for (double& multiplier : multipliers) multiplier = -multiplier;
      if (refutes(multipliers) && solution.bound.dual_residual == 0) return true;
    }
  }
  return refutes(run(with_elastic_rows(program), {}, iteration_limit, Pivoting::dual)
                     .prices(program.rows.count()));
}

Result Simplex::solve(const LinearProgram& program, const Basis& start, Index iteration_limit,
                      Pivoting pivoting) {
  Result solution = run(program, start, iteration_limit, pivoting);
  if (solution.outcome == Outcome::infeasible) {
    if (prove_infeasible(program, iteration_limit, solution)) {
      const double largest = largest_size(solution.y);
      for (double& multiplier : solution.y) multiplier /= largest;
      solution.bound.value = infinity;
      return solution;
    }
    // It is feasible, or nearly so, and only too thin for the usual tolerance.
    solution = run(program, {}, iteration_limit, Pivoting::dual, thin_tolerance);
    if (solution.outcome == Outcome::infeasible) solution.outcome = Outcome::unfinished;
  }
  solution.bound =
      proof::bound_from(program, solution.prices(program.rows.count()), {.point = solution.x});
  return solution;
}

}  // namespace quadbound::lp
