#include "kinds/mean_risk/lifted.hpp"

#include <numeric>

#include "linalg/products.hpp"
#include "linalg/square.hpp"

namespace quadbound::mean_risk {
namespace {

constexpr double admm_penalty = 0.25;  // The costs on the diagonal have the mean size 1.
constexpr double over_relaxation = 1.7;
constexpr int hildreth_sweeps = 4;

}  // namespace

double LiftedRelaxation::step_work(Index variables, Index equations) {
  const auto n = static_cast<double>(variables + 1);
  const double face = std::max(n - static_cast<double>(equations), n / 4);
  return n * n * (10 + face / 15) + face * face * (30 + face / 7);
}

double LiftedRelaxation::iterate_bytes(Index variables) {
  return 3 * sizeof(double) *
         std::pow(static_cast<double>(variables + 1), 2);  // A shift counts too.
}

// The constant 1 comes last among Y's coordinates.
LiftedRelaxation::LiftedRelaxation(const Model& model, const Host& host)
    : model_(model), host_(host), open_(model.open_variables()) {
  std::vector<Index> all(model.variables());
  std::iota(all.begin(), all.end(), 0);
  variances_ = matrix_on(all, {model});
  if (model.equations.empty()) return;
  const Index n = std::ssize(open_);
  Matrix equations(std::ssize(model.equations), n + 1);
  for (Index i = 0; i < equations.rows(); ++i) {
    const Row& row = *model.equations[i];
    for (Index k = 0; k < n; ++k) equations[i][k] = row.entry(open_[k]);
    equations[i][n] = row.excess(model.limits.lower);
  }
  const Eigenpairs gram(product_of(equations, equations, blas::Turn::left, host), host.deadline);
  std::vector<Index> null;
  for (Index k = 0; k < n && gram.values[k] <= 1e-11 * gram.values.back(); ++k) null.push_back(k);
  basis_ = gram.vectors.select_rows(null);
}

void LiftedRelaxation::add_rows(std::span<const RowRef> rows) {
  for (const RowRef& row : rows) {
    const auto is_same = [&](const RowRef& other) {
      return other->indices == row->indices && other->values == row->values &&
             other->side == row->side;
    };
    if (!row->is_equation && std::ranges::none_of(rows_, is_same)) rows_.push_back(row);
  }
}

Matrix LiftedRelaxation::on_face(const Matrix& matrix) const {
  if (basis_.rows() == 0) return matrix;
  return product_of(product_of(basis_, matrix, blas::Turn::none, host_), basis_, blas::Turn::right,
                    host_);
}

Matrix LiftedRelaxation::nearest_in_cone(const Matrix& matrix) const {
  Matrix root = Eigenpairs(on_face(matrix), host_.deadline).positive_root();
  if (basis_.rows() > 0) root = product_of(root, basis_, blas::Turn::none, host_);
  return product_of(root, root, blas::Turn::left, host_);
}

void LiftedRelaxation::project_point(Vector& x, Vector& prices) const {
  for (std::size_t i = 0; i < rows_.size(); ++i) rows_[i]->add_to(x, -prices[i]);
  const auto clamped = [&](Index j) {
    return std::clamp(x[j], model_.limits.lower[j], model_.limits.upper[j]);
  };
  for (int sweep = 0; sweep < hildreth_sweeps; ++sweep) {
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      const Row& row = *rows_[i];
      double excess = -row.side;
      for (std::size_t k = 0; k < row.indices.size(); ++k)
        excess += row.values[k] * clamped(row.indices[k]);
      const double move = std::max(excess / (dot(row.values, row.values) + 1e-9), -prices[i]);
      prices[i] += move;
      if (move != 0) row.add_to(x, -move);
    }
  }
  for (Index j = 0; j < std::ssize(x); ++j) x[j] = clamped(j);
}

void LiftedRelaxation::step(Iterate& iterate, const Matrix& cost) const {
  const Index n = std::ssize(open_);
  Matrix& y = iterate.products;
  Matrix& z = iterate.multipliers;
  Matrix sum = y;
  add_multiple(sum.entries(), 1 / admm_penalty, z.values());
  const Matrix semidefinite = nearest_in_cone(sum);
  // The multipliers first take their half of the step, and `y` holds what is to be projected.
  for (std::size_t e = 0; e < y.values().size(); ++e) {
    const double mixed = std::lerp(y.values()[e], semidefinite.values()[e], over_relaxation);
    y.data()[e] = mixed - (cost.values()[e] + z.values()[e]) / admm_penalty;
    z.data()[e] -= admm_penalty * mixed;
  }
  Vector x = model_.limits.lower;
  for (Index k = 0; k < n; ++k) x[open_[k]] = (y[k][k] + y[k][n] + y[n][k]) / 3;
  project_point(x, iterate.prices);
  for (double& entry : y.entries()) entry = std::max(entry, 0.0);
  for (Index k = 0; k < n; ++k) y[k][k] = y[k][n] = y[n][k] = x[open_[k]];
  y[n][n] = 1;
  add_multiple(z.entries(), admm_penalty, y.values());
}

std::shared_ptr<const Shift> LiftedRelaxation::improve(Iterate& iterate, double slope,
                                                       Index steps) {
  const Index n = std::ssize(open_);
  Matrix cost(n + 1, n + 1);
  double unit = 0;
  for (Index i = 0; i < n; ++i) {
    const Values row = variances_[open_[i]];
    for (Index k = 0; k < n; ++k) cost[i][k] = row[open_[k]];
    const double linear = model_.cost[open_[i]] / slope + 2 * dot(row, model_.limits.lower);
    cost[i][n] = cost[n][i] = linear / 2;
    unit += (std::abs(linear) + cost[i][i]) / static_cast<double>(n);
  }
  if (!(unit > 0)) return nullptr;
  for (double& entry : cost.entries()) entry /= unit;
  if (iterate.products.rows() == 0) iterate = {Matrix(n + 1, n + 1), Matrix(n + 1, n + 1)};
  iterate.prices.resize(rows_.size());
  for (Index k = 0; k < steps && !host_.deadline.passed(); ++k) step(iterate, cost);
  return host_.deadline.passed() ? nullptr : shift_of(iterate, cost, unit);
}

// Cost + multipliers prices Y's entries, and the multipliers' negative is convex on the null space,
// once it has lost what the iterate still lacks of that.
std::shared_ptr<const Shift> LiftedRelaxation::shift_of(const Iterate& iterate, const Matrix& cost,
                                                        double unit) const {
  const Matrix& z = iterate.multipliers;
  const Matrix face = on_face(z);
  Vector values(face.rows());
  find_spectrum(face.rows(), face.values().data(), values.data(), nullptr, host_.deadline);
  if (!std::isfinite(values.back())) return nullptr;

  const Vector& deviations = model_.risk.deviations();
  const double rounding = (model_.terms_in_risk() + 8) * epsilon;
  Matrix minorant = variances_;
  for (Index i = 0; i < minorant.rows(); ++i) {
    for (Index k = 0; k < minorant.rows(); ++k)
      minorant[i][k] -= rounding * (deviations[i] * deviations[k]);
  }
  Vector diagonal(model_.variables());
  for (Index i = 0; i < std::ssize(open_); ++i) {
    diagonal[open_[i]] = unit * (cost[i][i] + z[i][i] - std::max(values.back(), 0.0));
    for (Index k = 0; k < i; ++k) {
      double& entry = minorant[open_[i]][open_[k]];
      minorant[open_[k]][open_[i]] = entry = std::min(entry, -unit * z[i][k]);
    }
  }
  return convex_shift(model_, minorant, diagonal, host_.deadline);
}

}  // namespace quadbound::mean_risk
