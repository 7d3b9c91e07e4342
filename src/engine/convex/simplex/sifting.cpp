#include "engine/convex/simplex/sifting.hpp"

#include <algorithm>
#include <numeric>

namespace quadbound::lp {
namespace {

constexpr double entry_tolerance = 1e-9;  // as the simplex method's own

Vertex in_the_whole(const LinearProgram& program, const Restriction& part,
                    const Solution& solution) {
  Vertex vertex{solution.outcome, {}, Vector(program.rows.count()), program.cost};
  if (!solution.x.empty()) vertex.x.resize(program.variables());
  for (std::size_t k = 0; k < solution.x.size(); ++k) vertex.x[part.columns[k]] = solution.x[k];
  if (solution.outcome == Outcome::infeasible) std::ranges::fill(vertex.reduced_costs, 0);
  for (std::size_t k = 0; k < part.rows.size(); ++k) {
    const double dual = vertex.duals[part.rows[k]] = solution.duals[k];
    if (dual == 0) continue;
    program.rows.for_each_in_row(
        part.rows[k], [&](Index j, double value) { vertex.reduced_costs[j] -= dual * value; });
  }
  return vertex;
}

/// Leaves the `count` columns of least reduced cost at the front.
void put_cheapest_first(std::vector<Index>& columns, const Vector& reduced_costs, Index count) {
  std::nth_element(columns.begin(), columns.begin() + count, columns.end(), [&](Index a, Index b) {
    return std::pair(reduced_costs[a], a) < std::pair(reduced_costs[b], b);
  });
}

bool admit_columns(const Vertex& vertex, Index most, WorkingBasis& basis) {
  const double tolerance = vertex.outcome == Outcome::infeasible ? 0 : entry_tolerance;
  std::vector<Index> wanted;
  for (Index j = 0; j < std::ssize(basis.columns); ++j) {
    if (basis.columns[j] == absent && vertex.reduced_costs[j] < -tolerance) wanted.push_back(j);
  }
  if (std::ssize(wanted) > most) {
    put_cheapest_first(wanted, vertex.reduced_costs, most);
    wanted.resize(most);
  }
  for (const Index j : wanted) basis.columns[j] = at_lower_bound;
  return !wanted.empty();
}

bool admit_rows(const LinearProgram& program, const Vertex& vertex, WorkingBasis& basis) {
  bool has_grown = false;
  for (Index i = 0; i < program.rows.count(); ++i) {
    if (basis.rows[i] != absent) continue;
    const double activity = program.rows.dot(i, vertex.x);
    const double excess =
        std::max(activity - program.row_upper[i], program.row_lower[i] - activity);
    if (vertex.outcome == Outcome::optimal && excess <= entry_tolerance) continue;
    basis.rows[i] = basic;
    has_grown = true;
  }
  return has_grown;
}

}  // namespace

Basis WorkingBasis::of_whole() const {
  Basis whole(columns.size() + rows.size());
  const auto first_row =
      std::replace_copy(columns.begin(), columns.end(), whole.begin(), absent, at_lower_bound);
  std::replace_copy(rows.begin(), rows.end(), first_row, absent, basic);
  return whole;
}

Restriction::Restriction(const LinearProgram& whole, WorkingBasis& basis) {
  basis.columns.resize(whole.variables(), at_lower_bound);
  basis.rows.resize(whole.rows.count(), basic);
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

Vertex sift(Simplex& simplex, const LinearProgram& program, WorkingBasis& basis,
            Index iteration_limit) {
  for (Pivoting pivoting = Pivoting::dual;;) {
    const Restriction part(program, basis);
    Basis start;
    for (const Index j : part.columns) start.push_back(basis.columns[j]);
    for (const Index i : part.rows) start.push_back(basis.rows[i]);
    const Solution solution = simplex.solve(part.program, start, iteration_limit, pivoting);
    if (!solution.basis.empty()) {
      auto status = solution.basis.begin();
      for (const Index j : part.columns) basis.columns[j] = *status++;
      for (const Index i : part.rows) basis.rows[i] = *status++;
    }

    Vertex vertex = in_the_whole(program, part, solution);
    if (vertex.x.empty() && vertex.outcome == Outcome::optimal && !part.columns.empty()) {
      vertex.outcome = Outcome::unfinished;
    }
    if (vertex.outcome == Outcome::unfinished) return vertex;
    const bool has_new_columns = vertex.outcome != Outcome::unbounded &&
                                 admit_columns(vertex, 100 + 2 * std::ssize(part.rows), basis);
    const bool has_new_rows = vertex.outcome != Outcome::infeasible && !vertex.x.empty() &&
                              admit_rows(program, vertex, basis);
    if (!has_new_columns && !has_new_rows) return vertex;
    const bool stays_feasible = !has_new_rows && vertex.outcome == Outcome::optimal;
    pivoting = stays_feasible ? Pivoting::primal : Pivoting::dual;
  }
}

void narrow(const LinearProgram& program, const Vertex& vertex, Index count, WorkingBasis& basis) {
  if (vertex.outcome != Outcome::optimal || program.variables() <= 2 * count) return;
  // A column with one entry is cheap, and is often what keeps its row feasible.
  std::vector<int> entries(program.variables());
  for (const int j : program.rows.column) ++entries[j];
  std::vector<Index> idle;
  for (Index j = 0; j < program.variables(); ++j) {
    if (basis.columns[j] != basic && program.lower[j] == 0 && vertex.x[j] == 0 && entries[j] > 1) {
      idle.push_back(j);
    }
  }
  if (std::ssize(idle) <= count) return;
  put_cheapest_first(idle, vertex.reduced_costs, count);
  for (Index k = 0; k < std::ssize(idle); ++k) {
    basis.columns[idle[k]] = k < count ? at_lower_bound : absent;
  }
}

}  // namespace quadbound::lp
