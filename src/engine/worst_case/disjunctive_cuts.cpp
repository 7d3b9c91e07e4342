// This file has Saxena, Bonami and Lee's cuts. Along a direction in which W is not ww', the range
// of the linear form is split. Each side has a secant of its square, and a linear program finds the
// inequality that holds on both sides and is most violated.

#include <array>

#include "backend/kernels/small_matrix.hpp"
#include "engine/convex/simplex/balancing.hpp"
#include "engine/worst_case/methods.hpp"
#include "linalg/square.hpp"

namespace quadbound::worst_case {
namespace {

using kernels::packed;

constexpr Index most_directions = 4;
constexpr double near_slack = 0.02;       // A row with more slack is left out of the cut's program.
constexpr double least_cut_depth = 1e-6;  // A shallower cut is below ADMM's accuracy.

/// It adds the row (left'w)(right'w) >= 0, widened by its rounding.
void add_product(Values left, Values right, LinearProgram& program) {
  const double size = sum_of_sizes(left) * sum_of_sizes(right);
  const double scale = lp::balancing_factor(std::sqrt(dot(left, left) * dot(right, right)));
  for (Index i = 0; i < std::ssize(left); ++i) {
    for (Index j = 0; j < std::ssize(right); ++j) {
      if (left[i] * right[j] != 0) program.rows.add(packed(i, j), scale * left[i] * right[j]);
    }
  }
  program.end_row(-8 * epsilon * scale * size, infinity);
}

/// It returns the eigenvectors of W, or of W - ww', in increasing order of their values.
std::pair<Vector, Matrix> spectrum_of(Index order, Values moments, double mean_weight,
                                      const Deadline& deadline) {
  Matrix matrix(order, order);
  for (Index i = 0; i < order; ++i) {
    for (Index j = 0; j < order; ++j) {
      matrix[i][j] =
          moments[packed(i, j)] - mean_weight * moments[packed(i, 0)] * moments[packed(j, 0)];
    }
  }
  std::pair spectrum{Vector(order), Matrix(order, order)};
  find_spectrum(order, matrix.data(), spectrum.first.data(), spectrum.second.data(), deadline);
  return spectrum;
}

/// It returns the rows that are nearly tight, and tangents of the semidefinite cone. A cut can only
/// come from such rows, and the others would slow its program.
LinearProgram near_rows(const LinearProgram& polytope, Index order, Values moments,
                        const Deadline& deadline) {
  LinearProgram near{polytope.cost, 0, polytope.lower, polytope.upper};
  for (Index k = 0; k < polytope.rows.count(); ++k) {
    if (polytope.rows.dot(k, moments) - polytope.row_lower[k] > near_slack) continue;
    polytope.rows.for_each_in_row(k, [&](Index j, double value) { near.rows.add(j, value); });
    near.end_row(polytope.row_lower[k], infinity);
  }
  const auto [values, vectors] = spectrum_of(order, moments, 0, deadline);
  for (Index k = 0; k < order && values[k] < 1e-3; ++k) add_product(vectors[k], vectors[k], near);
  return near;
}

/// It returns the paper's (19), on the rows that hold only the first column of W.
double least_along(Programs& programs, const LinearProgram& polytope, Values direction,
                   double sign) {
  LinearProgram program{Vector(polytope.variables()), 0, polytope.lower, polytope.upper};
  std::vector<bool> is_linear(polytope.variables());
  for (Index i = 0; i < std::ssize(direction); ++i) {
    program.cost[packed(i, 0)] = sign * direction[i];
    is_linear[packed(i, 0)] = true;
  }
  for (Index k = 0; k < polytope.rows.count(); ++k) {
    bool fits = true;
    polytope.rows.for_each_in_row(k,
                                  [&](Index j, double /*value*/) { fits = fits && is_linear[j]; });
    if (!fits) continue;
    polytope.rows.for_each_in_row(k, [&](Index j, double value) { program.rows.add(j, value); });
    program.end_row(polytope.row_lower[k], infinity);
  }
  return proof::bound_from(program, programs.solve(program).prices(program.rows.count())).value;
}

using Sides = std::array<LinearProgram, 2>;

Sides split_along(Programs& programs, const LinearProgram& polytope, const LinearProgram& near,
                  Values direction, Values moments) {
  double middle = 0;  // This is theta.
  for (Index i = 0; i < std::ssize(direction); ++i) middle += direction[i] * moments[packed(i, 0)];
  Sides sides{near, near};
  for (const int side : {0, 1}) {
    const double sign = side == 0 ? 1 : -1;
    Vector from_end(direction.size());
    Vector to_middle(direction.size());
    add_multiple(from_end, sign, direction);
    add_multiple(to_middle, -sign, direction);
    from_end[0] = -least_along(programs, polytope, direction, sign);
    to_middle[0] = sign * middle;
    add_product(from_end, to_middle, sides[side]);
    add_product(Vector{1}, to_middle, sides[side]);
  }
  return sides;
}

/// It returns the dual of the cut-generating program: the point is the sum of one from a multiple
/// of each side, and all their rows are widened as little as possible. The first part and the
/// widening are its variables; entry 0 of that part is the first side's share.
LinearProgram membership_program(const Sides& sides, Values moments) {
  const Index entries = std::ssize(moments);
  LinearProgram program{Vector(entries), 0, Vector(entries), Vector(entries)};
  for (Index j = 0; j < entries; ++j) program.upper[j] = std::max(moments[j], 0.0);
  const Index widening = program.add_variable(0, infinity, 1);
  for (const int side : {0, 1}) {
    const SparseRows& rows = sides[side].rows;
    const double sign = side == 0 ? 1 : -1;
    for (Index k = 0; k < rows.count(); ++k) {
      const double least = sides[side].row_lower[k];
      program.rows.add(0, -sign * least);
      rows.for_each_in_row(k, [&](Index j, double value) { program.rows.add(j, sign * value); });
      program.rows.add(widening, 1);
      program.end_row(side == 0 ? 0 : least - rows.dot(k, moments), infinity);
    }
  }
  return program;
}

/// The cut's coefficients are the larger of the two sides' sums, and its side is proved from them.
void add_cut(Sides sides, Values multipliers, Values moments, LinearProgram& polytope) {
  const std::array shares{multipliers.first(sides[0].rows.count()),
                          multipliers.last(sides[1].rows.count())};
  Vector cut(moments.size(), -infinity);
  for (const int side : {0, 1}) {
    Vector sum(moments.size());
    for (Index k = 0; k < sides[side].rows.count(); ++k) {
      sides[side].rows.for_each_in_row(
          k, [&](Index j, double value) { sum[j] += shares[side][k] * value; });
      sum[0] -= shares[side][k] * sides[side].row_lower[k];
    }
    for (std::size_t j = 0; j < cut.size(); ++j) cut[j] = std::max(cut[j], sum[j]);
  }
  const double length = std::sqrt(dot(cut, cut));
  for (double& value : cut) value = std::abs(value) > 1e-9 * length ? value : 0;
  double least = infinity;
  for (const int side : {0, 1}) {
    sides[side].cost = cut;
    least = std::min(least, proof::bound_from(sides[side], shares[side]).value);
  }
  if (!(least - dot(cut, moments) > least_cut_depth * length)) return;
  const double scale = lp::balancing_factor(length);
  for (Index j = 0; j < std::ssize(cut); ++j) {
    if (cut[j] != 0) polytope.rows.add(j, scale * cut[j]);
  }
  polytope.end_row(scale * least, infinity);
}

}  // namespace

void add_disjunctive_cuts(Programs& programs, Index order, Values moments,
                          LinearProgram& polytope) {
  const LinearProgram near = near_rows(polytope, order, moments, programs.deadline());
  auto [values, directions] = spectrum_of(order, moments, 1, programs.deadline());
  std::vector<Sides> disjunctions;
  std::vector<Task> tasks;
  for (Index k = order - 1; k >= std::max<Index>(order - most_directions, 0) && values[k] > 1e-6;
       --k) {
    directions[k][0] = 0;
    disjunctions.push_back(split_along(programs, polytope, near, directions[k], moments));
    tasks.push_back({membership_program(disjunctions.back(), moments)});
  }
  programs.solve_by_simplex(tasks);
  for (std::size_t k = 0; k < tasks.size(); ++k) {
    add_cut(std::move(disjunctions[k]), tasks[k].answer.prices(tasks[k].program.rows.count()),
            moments, polytope);
  }
}

}  // namespace quadbound::worst_case
