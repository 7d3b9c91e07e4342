#include "engine/worst_case/moment_solver.hpp"

#include "linalg/square.hpp"

namespace quadbound::worst_case {
namespace {

using blas::Turn;

constexpr double moment_relaxation = 1.6;
constexpr Index steps_between_bounds = 25;
constexpr double fading_steps = 200;
constexpr double largest_penalty_change = 2;

Matrix with_unit_rows(Matrix rows) {
  for (Index i = 0; i < rows.rows(); ++i) {
    const double length = std::sqrt(dot(rows[i], rows[i]));
    for (double& entry : rows[i]) entry = length > 0 ? entry / length : 0;
  }
  return rows;
}

double squared_distance(const Matrix& left, const Matrix& right) {
  Vector difference = left.values();
  add_multiple(difference, -1, right.values());
  return dot(difference, difference);
}

}  // namespace

MomentSolver::MomentSolver(Matrix rows, const Host& host)
    : host_(host),
      rows_(with_unit_rows(std::move(rows))),
      gram_(product_of(rows_, rows_, Turn::left, host), host.deadline) {
  const Matrix square(rows_.columns(), rows_.columns());
  const Matrix oblong(rows_.rows(), rows_.columns());
  box_ = cone_ = {square, square};
  products_ = {oblong, oblong};
}

Matrix MomentSolver::pull_back(const Matrix& matrix) const {
  Matrix product = product_of(rows_, matrix, Turn::left, host_);
  const std::span<double> entries = product.entries();
  for_each_pair(product.rows(), [&](Index lower, Index upper) {
    entries[lower] = entries[upper] = (entries[lower] + entries[upper]) / 2;
  });
  return product;
}

// The equation is 2 W + (G'G W + W G'G) / 2 = sides.
Matrix MomentSolver::solve_lyapunov(const Matrix& sides) const {
  const Matrix& basis = gram_.vectors;
  Matrix turned =
      product_of(product_of(basis, sides, Turn::none, host_), basis, Turn::right, host_);
  for (Index i = 0; i < turned.rows(); ++i) {
    for (Index j = 0; j < turned.rows(); ++j)
      turned[i][j] /= 2 + (gram_.values[i] + gram_.values[j]) / 2;
  }
  return product_of(product_of(basis, turned, Turn::left, host_), basis, Turn::none, host_);
}

double MomentSolver::step(const Matrix& cost) {
  const auto aim_of = [](const Split& split) {
    Matrix aim = split.copy;
    add_multiple(aim.entries(), -1, split.excess.values());
    return aim;
  };
  Matrix sides = pull_back(aim_of(products_));
  for (const Split* split : {&box_, &cone_})
    add_multiple(sides.entries(), 1, aim_of(*split).values());
  add_multiple(sides.entries(), -1 / penalty_, cost.values());
  const Matrix moments = solve_lyapunov(sides);

  double primal = 0;
  double dual = 0;
  const auto update = [&](Split& split, const Matrix& image, const auto& project) {
    add_multiple(split.excess.entries(), moment_relaxation, image.values());
    add_multiple(split.excess.entries(), 1 - moment_relaxation, split.copy.values());
    Matrix copy = project(split.excess);
    add_multiple(split.excess.entries(), -1, copy.values());
    primal += squared_distance(copy, image);
    dual += squared_distance(copy, split.copy);
    split.copy = std::move(copy);
  };
  update(box_, moments, [](Matrix matrix) {
    for (double& entry : matrix.entries()) entry = std::clamp(entry, 0.0, 1.0);
    matrix[0][0] = 1;
    return matrix;
  });
  update(cone_, moments, [&](const Matrix& matrix) {
    const Matrix root = Eigenpairs(matrix, host_.deadline).positive_root();
    return product_of(root, root, Turn::left, host_);
  });
  update(products_, product_of(rows_, moments, Turn::none, host_), [](Matrix matrix) {
    for (double& entry : matrix.entries()) entry = std::max(entry, 0.0);
    return matrix;
  });
  return std::sqrt(primal / (dual + 1e-300));
}

// For L >= 0 and any R, <C, W> is at least <C - sym(G'L) - R'R, W>, which is least at a corner of
// the box.
double MomentSolver::proven_bound(const Matrix& cost) const {
  Matrix prices = products_.excess;
  for (double& entry : prices.entries()) entry = std::max(-penalty_ * entry, 0.0);
  Matrix slack = cone_.excess;
  for (double& entry : slack.entries()) entry *= -penalty_;
  const Matrix root = Eigenpairs(slack, host_.deadline).positive_root();
  Matrix rest = cost;
  add_multiple(rest.entries(), -1, pull_back(prices).values());
  add_multiple(rest.entries(), -1, product_of(root, root, Turn::left, host_).values());

  double size = sum_of_sizes(cost.values());
  for (Index k = 0; k < rows_.rows(); ++k) size += sum_of_sizes(rows_[k]) * sum_of_sizes(prices[k]);
  for (Index k = 0; k < root.rows(); ++k) size += std::pow(sum_of_sizes(root[k]), 2);
  double loss = 0;
  for (const double entry : Values(rest.values()).subspan(1)) loss += entry >= 0 ? 0 : -entry;
  const double bound = rest[0][0] -
                       loss * (1 + static_cast<double>(rest.values().size()) * epsilon) -
                       static_cast<double>(rows_.rows() + rest.rows() + 16) * epsilon * size;
  return std::isnan(bound) ? -infinity : bound;
}

double MomentSolver::minimise(const Matrix& cost, double target, double tolerance, Index steps) {
  if (penalty_ == 0) penalty_ = std::sqrt(dot(cost.values(), cost.values())) + 1e-100;
  double best = -infinity;
  for (Index done = 1; done <= steps && !host_.deadline.passed(); ++done) {
    const double ratio = step(cost);
    if (done % steps_between_bounds != 0 && done < steps) continue;
    best = std::max(best, proven_bound(cost));
    const double value = dot(cost.values(), moments().values());
    if (best >= target || std::abs(value - best) <= tolerance || !std::isfinite(ratio)) break;
    // The changes fade, since the residuals answer late and would set the penalty swinging.
    const double power = 0.3 / (1 + static_cast<double>(done) / fading_steps);
    const double change =
        std::clamp(std::pow(ratio, power), 1 / largest_penalty_change, largest_penalty_change);
    penalty_ *= change;
    for (Split* split : {&box_, &cone_, &products_}) {
      for (double& entry : split->excess.entries()) entry /= change;
    }
  }
  return best;
}

}  // namespace quadbound::worst_case
