#include "support/worst_cases.hpp"

#include <bit>

#include "engine/convex/simplex/simplex.hpp"
#include "support/draws.hpp"
#include "support/matrices.hpp"

namespace quadbound::test {
namespace {

double norm_for(int seed) {
  return std::array{2.0, infinity, 1.0, 2.0, 1.3, infinity, 4.0}[seed % 7];
}

void rescale(Vector& values, const Vector& factors) {
  for (std::size_t k = 0; k < values.size(); ++k) values[k] *= factors[k];
}

/// Of rows x <= sides. With `is_normalised`, of its section with sum(x) = 1.
std::vector<Vector> vertices_of(const Matrix& rows, const Vector& sides,
                                bool is_normalised = false) {
  const Index n = rows.columns();
  std::vector<Vector> vertices;
  for (unsigned tight = 0; tight < 1U << rows.rows(); ++tight) {
    if (std::popcount(tight) != n - (is_normalised ? 1 : 0)) continue;
    Matrix square(n, n, Vector(n * n, 1));
    Matrix side(n, 1, Vector(n, 1));
    for (Index i = 0, k = 0; i < rows.rows(); ++i) {
      if (((tight >> i) & 1U) == 0) continue;
      std::ranges::copy(rows[i], square[k].begin());
      side[k++][0] = sides[i];
    }
    const Vector x = solve_linear(square, side, no_deadline).values();
    bool fits = sum_of_sizes(x) < 1e9 && (!is_normalised || std::abs(sum_of_sizes(x) - 1) < 1e-9);
    for (Index i = 0; i < rows.rows(); ++i) fits = fits && dot(rows[i], x) <= sides[i] + 1e-10;
    if (fits) vertices.push_back(x);
  }
  return vertices;
}

/// Of the multipliers p >= 0 with -A'p <= c.
struct DualSet {
  DualSet(const Array& A, const Vector& c) {
    const Matrix columns = as_matrix(A).transposed();
    const Index m = columns.columns();
    Matrix rows(columns.rows() + m, m);
    for (Index j = 0; j < columns.rows(); ++j) add_multiple(rows[j], -1, columns[j]);
    for (Index i = 0; i < m; ++i) rows[columns.rows() + i][i] = -1;
    Vector sides = c;
    sides.resize(rows.rows());
    vertices = vertices_of(rows, sides);
    rays = vertices_of(rows, Vector(rows.rows()), true);
  }

  std::vector<Vector> vertices;
  std::vector<Vector> rays;
};

/// The largest -p'(Qu + b0), over a ball or over `corners`.
double worst_of(const Vector& prices, const Array& Q, const Vector& b0, double norm,
                const std::vector<Vector>& corners = {}) {
  const Vector slope = (Matrix(1, std::ssize(prices), prices) * as_matrix(Q)).values();
  double support = -infinity;
  for (const Vector& u : corners) support = std::max(support, -dot(slope, u));
  if (corners.empty()) {
    const double q = norm == infinity ? 1 : norm / (norm - 1);
    double sum = 0;
    for (const double entry : slope) sum += std::pow(std::abs(entry), q);
    support = norm == 1 ? largest_size(slope) : std::pow(sum, 1 / q);
  }
  return support - dot(prices, b0);
}

std::vector<Vector> corners_of(const wclo::Problem& problem) {
  const Index r = problem.Q.shape()[1];
  Vector entries = problem.P.to_dense();
  Vector sides = problem.xi;
  for (Index k = 0; k < 2 * r; ++k) {
    for (Index i = 0; i < r; ++i) entries.push_back(i != k / 2 ? 0 : k % 2 == 0 ? 1 : -1);
    sides.push_back(1);
  }
  return vertices_of({std::ssize(sides), r, entries}, sides);
}

}  // namespace

wclo::Problem tiny_wclo(int seed) {
  Draws draw(seed);
  const Index m = draw.size(1, 4);
  const Index n = draw.size(2, 5);
  const Index r = draw.size(1, 4);
  Matrix A = draw.matrix(m, n, -2, 1.5);
  Matrix Q = draw.matrix(m, r, -1.2, 1.2);
  wclo::Problem problem{draw.vector(n, -0.2, 3), {}, draw.vector(m, -1.5, 2), {}, norm_for(seed)};
  const Index kind = m > 1 ? draw.size(0, 3) : 0;
  if (kind == 1) {  // a budget that is nearly always wide enough
    std::ranges::fill(A[0], 1);
    problem.b0[0] = 9;
  } else if (kind == 2) {  // an equation
    for (Matrix* matrix : {&A, &Q})
      std::ranges::transform((*matrix)[1], (*matrix)[0].begin(), std::negate());
    problem.b0[0] = -problem.b0[1];
  } else if (kind == 3) {  // bounded multipliers
    for (Index i = 0; i < m; ++i) A[i][0] = -1;
    problem.c[0] = 5;
  }
  problem.A = as_array(A);
  problem.Q = as_array(Q);
  if (seed % 7 == 5) {
    problem.xi = draw.vector(draw.size(1, 3), -0.7, 1.5);
    problem.P = as_array(draw.matrix(std::ssize(problem.xi), r, -1.5, 1.5));
  }
  return problem;
}

tsaro::Problem tiny_tsaro(int seed) {
  const wclo::Problem inner = tiny_wclo(seed);
  Draws draw(seed + 1'000'000);
  const Index l = draw.size(1, 3);
  tsaro::Problem problem{draw.vector(l, -0.7, 2),
                         {},
                         {},
                         {},
                         inner.c,
                         inner.A,
                         as_array(draw.matrix(std::ssize(inner.b0), l, -2, 1)),
                         inner.b0,
                         inner.Q,
                         inner.norm};
  if (seed % 5 == 0) return problem;  // z has no bounds
  Matrix B = draw.matrix(l + 1, l, -1, 2);
  problem.rho = draw.vector(l + 1, -0.5, 4);
  for (Index j = 0; j < l; ++j) {
    std::ranges::fill(B[j], 0);
    B[j][j] = 1;
    problem.rho[j] = 2.5;
    if (draw.size(0, 1) == 1) problem.integer.push_back(j);
  }
  problem.B = as_array(B);
  return problem;
}

systemic_risk::Problem tiny_network(int seed, int banks, int factors) {
  Draws draw(seed);
  Matrix debts = draw.matrix(banks, banks, seed % 3 == 0 ? -8 : 0, 6);
  for (Index i = 0; i < banks; ++i) {
    for (double& debt : debts[i]) debt = seed % 5 == 0 && i == 0 ? 0 : std::max(debt, 0.0);
  }
  return {as_array(debts), draw.vector(banks, 0, 4), as_array(draw.matrix(banks, factors, -2, 2)),
          norm_for(seed)};
}

location_transport::Problem tiny_location(int seed) {
  Draws draw(seed);
  const Index m = draw.size(1, 2);
  const Index n = draw.size(1, 3);
  return {draw.vector(m, 0, 20), draw.vector(m, seed % 5 == 0 ? -1 : 0, 3),
          draw.vector(m, 3, 15), as_array(draw.matrix(m, n, 0, 9)),
          draw.vector(n, -1, 5), as_array(draw.matrix(n, draw.size(1, 3), -2, 2)),
          norm_for(seed)};
}

wclo::Problem in_other_units(wclo::Problem problem, int seed) {
  Draws draw(seed);
  const Vector rows = draw.units(std::ssize(problem.b0));
  const Vector columns = draw.units(std::ssize(problem.c));
  problem.A = rescaled(problem.A, rows, columns);
  problem.Q = rescaled(problem.Q, rows, Vector(problem.Q.shape()[1], 1));
  rescale(problem.b0, rows);
  rescale(problem.c, columns);
  return problem;
}

tsaro::Problem in_other_units(tsaro::Problem problem, int seed) {
  Draws draw(seed);
  const Vector rows = draw.units(std::ssize(problem.b0));
  const Vector columns = draw.units(std::ssize(problem.c));
  Vector decisions = draw.units(std::ssize(problem.d));
  for (const Index j : problem.integer) decisions[j] = 1;
  problem.A = rescaled(problem.A, rows, columns);
  problem.D = rescaled(problem.D, rows, decisions);
  problem.Q = rescaled(problem.Q, rows, Vector(problem.Q.shape()[1], 1));
  if (!problem.B.empty()) problem.B = rescaled(problem.B, Vector(problem.rho.size(), 1), decisions);
  rescale(problem.b0, rows);
  rescale(problem.c, columns);
  rescale(problem.d, decisions);
  return problem;
}

wclo::Problem as_wclo(const systemic_risk::Problem& problem) {
  const Matrix debts = as_matrix(problem.liabilities);
  Matrix A = debts.transposed();
  Vector b0 = problem.assets;
  for (Index i = 0; i < A.rows(); ++i) {
    A[i][i] -= sum_of_sizes(debts[i]);
    for (const double entry : A[i]) b0[i] += entry;
  }
  return {Vector(b0.size(), 1), as_array(A), b0, problem.shocks, problem.norm};
}

tsaro::Problem as_tsaro(const location_transport::Problem& problem) {
  const Index m = std::ssize(problem.fixed_cost);
  const Index n = std::ssize(problem.demand);
  const Matrix shocks = as_matrix(problem.shocks);
  tsaro::Problem general{.d = problem.fixed_cost,
                         .rho = Vector(2 * m),
                         .c = problem.transport_cost.to_dense(),
                         .b0 = Vector(m + n),
                         .norm = problem.norm};
  Matrix B(2 * m, 2 * m);
  Matrix A(m + n, m * n);
  Matrix D(m + n, 2 * m);
  Matrix Q(m + n, shocks.columns());
  for (Index i = 0; i < m; ++i) {
    general.d.push_back(problem.capacity_cost[i]);
    general.integer.push_back(i);
    general.rho[i] = B[i][i] = B[m + i][m + i] = 1;
    B[m + i][i] = -problem.max_capacity[i];
    D[i][m + i] = -1;
    for (Index j = 0; j < n; ++j) {
      A[i][i * n + j] = 1;
      A[m + j][i * n + j] = -1;
    }
  }
  for (Index j = 0; j < n; ++j) {
    general.b0[m + j] = -problem.demand[j];
    add_multiple(Q[m + j], -1, shocks[j]);
  }
  general.B = as_array(B);
  general.A = as_array(A);
  general.D = as_array(D);
  general.Q = as_array(Q);
  return general;
}

std::optional<double> optimum_by_enumeration(const wclo::Problem& problem) {
  const std::vector<Vector> corners =
      problem.xi.empty() ? std::vector<Vector>() : corners_of(problem);
  const DualSet dual(problem.A, problem.c);
  if (dual.vertices.empty() || corners.empty() != problem.xi.empty()) return std::nullopt;
  const auto worst = [&](const Vector& prices) {
    return worst_of(prices, problem.Q, problem.b0, problem.norm, corners);
  };
  for (const Vector& ray : dual.rays) {
    if (worst(ray) > 1e-9) return infinity;
  }
  return worst(std::ranges::max(dual.vertices, {}, worst));
}

std::optional<double> optimum_by_enumeration(const tsaro::Problem& problem) {
  const DualSet dual(problem.A, problem.c);
  if (dual.vertices.empty()) return std::nullopt;
  constexpr double huge = 1e7;
  const Index l = std::ssize(problem.d);
  LinearProgram program{problem.d, 0, Vector(l), Vector(l, huge)};
  const Index recourse = program.add_variable(-infinity, infinity, 1);
  const auto add_row = [&](Values row, double recourse_entry, double side) {
    for (Index j = 0; j < l; ++j) program.rows.add(j, std::abs(row[j]) > 1e-12 ? row[j] : 0);
    program.rows.add(recourse, recourse_entry);
    program.end_row(-infinity, side);
  };
  for (Index k = 0; k < std::ssize(problem.rho); ++k)
    add_row(as_matrix(problem.B)[k], 0, problem.rho[k]);
  for (const auto* all : {&dual.vertices, &dual.rays}) {
    for (const Vector& prices : *all) {
      add_row((Matrix(1, std::ssize(prices), prices) * as_matrix(problem.D))[0],
              all == &dual.rays ? 0 : -1, -worst_of(prices, problem.Q, problem.b0, problem.norm));
    }
  }
  return least_over_integers(program, problem.integer);
}

double least_over_integers(LinearProgram program, const std::vector<Index>& integers) {
  double best = infinity;
  for (int code = 0; code < std::pow(3, integers.size()); ++code) {
    for (int rest = code; const Index j : integers) {
      program.lower[j] = program.upper[j] = rest % 3;
      rest /= 3;
    }
    const convex::Result found = lp::Simplex(no_deadline).solve(program, {}, lp::no_limit);
    if (found.outcome == convex::Outcome::optimal)
      best = std::min(best, dot(program.cost, found.x));
  }
  return best < -1e3 ? -infinity : best;
}

}  // namespace quadbound::test
