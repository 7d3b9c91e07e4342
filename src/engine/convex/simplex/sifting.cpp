#include "engine/convex/simplex/sifting.hpp"

#include <algorithm>

#include "core/parallel.hpp"

namespace quadbound::lp {
namespace {

constexpr double entry_tolerance = 1e-9;  // The simplex method has the same.

constexpr unsigned char absent = Basis::absent;

/// So many columns enter the working set at once, or stay in it when it is narrowed.
Index working_columns(Index rows) {
  return 100 + 2 * rows;
}

/// The multiplier of a column's bound is then its reduced cost, with the sign turned.
Result in_the_whole(const LinearProgram& program, const Restriction& part, const Result& solution) {
  const Index n = program.variables();
  Result vertex{{Vector(solution.x.empty() ? 0 : n), Vector(n + program.rows.count())},
                solution.outcome};
  vertex.first_row = n;
  for (std::size_t k = 0; k < solution.x.size(); ++k) vertex.x[part.columns[k]] = solution.x[k];
  if (solution.outcome != Outcome::infeasible)
    add_multiple(std::span(vertex.y).first(n), -1, program.cost);
  for (Index k = 0; k < std::ssize(part.rows); ++k) {
    const double price = solution.price(k);
    if (price == 0) continue;
    vertex.y[n + part.rows[k]] = -price;
    program.rows.for_each_in_row(part.rows[k],
                                 [&](Index j, double value) { vertex.y[j] += price * value; });
  }
  return vertex;
}

/// It leaves the `count` columns of least reduced cost at the front.
void put_cheapest_first(std::vector<Index>& columns, const Result& vertex, Index count) {
  std::nth_element(columns.begin(), columns.begin() + count, columns.end(), [&](Index a, Index b) {
    return std::pair(-vertex.y[a], a) < std::pair(-vertex.y[b], b);
  });
}

bool admit_columns(const Result& vertex, Index most, Basis& basis) {
  const double tolerance = vertex.outcome == Outcome::infeasible ? 0 : entry_tolerance;
  std::vector<Index> wanted;
  for (Index j = 0; j < std::ssize(basis.columns); ++j) {
    if (basis.columns[j] == absent && vertex.y[j] > tolerance) wanted.push_back(j);
  }
  if (std::ssize(wanted) > most) {
    put_cheapest_first(wanted, vertex, most);
    wanted.resize(most);
  }
  for (const Index j : wanted) basis.columns[j] = Basis::at_lower_bound;
  return !wanted.empty();
}

bool admit_rows(const LinearProgram& program, const Result& vertex, Basis& basis) {
  bool has_grown = false;
  for (Index i = 0; i < program.rows.count(); ++i) {
    if (basis.rows[i] != absent) continue;
    const double activity = program.rows.dot(i, vertex.x);
    const double excess =
        std::max(activity - program.row_upper[i], program.row_lower[i] - activity);
    if (vertex.outcome == Outcome::optimal && excess <= entry_tolerance) continue;
    basis.rows[i] = Basis::basic;
    has_grown = true;
  }
  return has_grown;
}

}  // namespace

Restriction::Restriction(const LinearProgram& whole, Basis& basis) {
  basis.columns.resize(whole.variables(), Basis::at_lower_bound);
  basis.rows.resize(whole.rows.count(), Basis::basic);
  program.constant = whole.constant;
  std::vector<Index> place(whole.variables(), -1);
  for (Index j = 0; j < whole.variables(); ++j) {
    if (basis.columns[j] == absent) continue;
    place[j] = program.add_variable(whole.lower[j], whole.upper[j], whole.cost[j]);
    columns.push_back(j);
  }
  for (Index i = 0; i < whole.rows.count(); ++i) {
    if (basis.rows[i] == absent) continue;
    whole.rows.for_each_in_row(i, [&](Index j, double value) {
      if (place[j] >= 0 && value != 0) program.rows.add(place[j], value);
    });
    program.end_row(whole.row_lower[i], whole.row_upper[i]);
    rows.push_back(i);
  }
}

Result sift(Simplex& simplex, const LinearProgram& program, Basis basis, Index iteration_limit) {
  for (Pivoting pivoting = Pivoting::dual;;) {
    const Restriction part(program, basis);
    Basis start;
    for (const Index j : part.columns) start.columns.push_back(basis.columns[j]);
    for (const Index i : part.rows) start.rows.push_back(basis.rows[i]);
    const Result solution = simplex.solve(part.program, start, iteration_limit, pivoting);
    const auto& [columns, rows] = solution.basis;
    for (std::size_t k = 0; k < columns.size(); ++k) basis.columns[part.columns[k]] = columns[k];
    for (std::size_t k = 0; k < rows.size(); ++k) basis.rows[part.rows[k]] = rows[k];

    Result vertex = in_the_whole(program, part, solution);
    if (vertex.x.empty() && vertex.outcome == Outcome::optimal && !part.columns.empty())
      vertex.outcome = Outcome::unfinished;
    const bool may_grow = vertex.outcome != Outcome::unfinished;
    const bool has_new_columns =
        may_grow && vertex.outcome != Outcome::unbounded &&
        admit_columns(vertex, working_columns(std::ssize(part.rows)), basis);
    const bool has_new_rows = may_grow && vertex.outcome != Outcome::infeasible &&
                              !vertex.x.empty() && admit_rows(program, vertex, basis);
    if (!has_new_columns && !has_new_rows) {
      vertex.basis = std::move(basis);
      return vertex;
    }
    const bool stays_feasible = !has_new_rows && vertex.outcome == Outcome::optimal;
    pivoting = stays_feasible ? Pivoting::primal : Pivoting::dual;
  }
}

void narrow(const LinearProgram& program, Result& vertex) {
  const Index count = working_columns(program.rows.count());
  Basis& basis = vertex.basis;
  if (vertex.outcome != Outcome::optimal || program.variables() <= 2 * count) return;
  // A column with one entry is cheap, and is often what keeps its row feasible.
  std::vector<int> entries(program.variables());
  for (const int j : program.rows.column) ++entries[j];
  std::vector<Index> idle;
  for (Index j = 0; j < program.variables(); ++j) {
    if (basis.columns[j] != Basis::basic && program.lower[j] == 0 && vertex.x[j] == 0 &&
        entries[j] > 1) {
      idle.push_back(j);
    }
  }
  if (std::ssize(idle) <= count) return;
  put_cheapest_first(idle, vertex, count);
  for (Index k = 0; k < std::ssize(idle); ++k)
    basis.columns[idle[k]] = k < count ? Basis::at_lower_bound : absent;
}

std::vector<Result> SimplexSolver::solve(std::span<const convex::Program> programs,
                                         std::span<const convex::Iterate> starts,
                                         const convex::Limits& limits) {
  const Index count = std::ssize(programs);
  const Index threads = std::min<Index>(resources_.threads, count);
  while (std::ssize(workers_) < threads) workers_.emplace_back(resources_.deadline);
  std::vector<Result> results(count);
  std::atomic<Index> next = 0;
  parallel_for(resources_.threads, threads, [&](Index worker) {
    for (Index k = next++; k < count; k = next++) {
      if (!starts.empty()) results[k].basis = starts[k].basis;
      if (resources_.deadline.passed()) continue;
      results[k] =
          sift(workers_[worker], programs[k], std::move(results[k].basis), limits.iterations);
      narrow(programs[k], results[k]);
    }
  });
  return results;
}

double SimplexSolver::work() const {
  double sum = 0;
  for (const Simplex& worker : workers_) sum += worker.work();
  return sum;
}

}  // namespace quadbound::lp
