#include "kinds/mean_risk/shift.hpp"

namespace quadbound::mean_risk {
namespace {

/// Both are in units of the mean variance. Rounding grows with the penalty, and a smaller one needs
/// more of the diagonal left in H.
struct Trial {
  double penalty;
  double margin;
};
constexpr std::array<Trial, 5> trials{
    {{1e2, 2e-4}, {2e3, 2e-4}, {5e4, 1e-3}, {5e5, 1e-2}, {5e5, 0.1}}};

/// It allows for the rounding of H's entries, and for Demmel's bound on that of the factor.
bool is_convex(const Model& model, const Shift& shift, const Deadline& deadline) {
  const std::vector<Index> open = model.open_variables();
  Matrix scaled = matrix_on(open, {model, &shift});
  for (Index i = 0; i < scaled.rows(); ++i) {
    for (Index k = 0; k < scaled.rows(); ++k)
      scaled[i][k] /= shift.sizes[open[i]] * shift.sizes[open[k]];
  }
  const auto n = static_cast<double>(open.size());
  return has_cholesky_factor(scaled, -n * (n + 16 + model.terms_in_risk()) * epsilon, deadline);
}

}  // namespace

Matrix matrix_on(const std::vector<Index>& variables, const Curvature& curvature) {
  Matrix matrix(std::ssize(variables), std::ssize(variables));
  Vector unit(curvature.model.variables());
  Vector column;
  for (Index i = 0; i < matrix.rows(); ++i) {
    unit[variables[i]] = 1;
    curvature.multiply(unit, column);
    unit[variables[i]] = 0;
    for (Index k = 0; k <= i; ++k) matrix[i][k] = matrix[k][i] = column[variables[k]];
  }
  return matrix;
}

Shift::Shift(const Model& model, Matrix its_minorant, Vector its_diagonal, double its_penalty)
    : minorant(std::move(its_minorant)),
      diagonal(std::move(its_diagonal)),
      penalty(its_penalty),
      linear(diagonal),
      sizes(diagonal) {
  for (Index j = 0; j < model.variables(); ++j) {
    sizes[j] = std::abs(diagonal[j]) + std::pow(model.risk.deviations()[j], 2) +
               (has_minorant() ? largest_size(minorant[j]) : 0);
  }
  for (const RowRef& row : model.equations) {
    row->add_to(linear, -2 * penalty * row->side);
    constant += penalty * row->side * row->side;
    for (std::size_t k = 0; k < row->indices.size(); ++k)
      sizes[row->indices[k]] += penalty * row->values[k] * row->values[k];
  }
  for (double& size : sizes) size = std::sqrt(size);
}

void Curvature::multiply(Values x, Vector& product) const {
  if (shift != nullptr && shift->has_minorant()) {
    product.assign(x.size(), 0);
    add_combination(product, x, [&](Index j) { return shift->minorant[j]; });
  } else {
    model.risk.multiply(x, product);
  }
  if (shift == nullptr) return;
  for (std::size_t j = 0; j < x.size(); ++j) product[j] -= shift->diagonal[j] * x[j];
  if (shift->penalty == 0) return;
  for (const RowRef& row : model.equations) {
    if (const double activity = row->activity(x); activity != 0)
      row->add_to(product, shift->penalty * activity);
  }
}

std::shared_ptr<const Shift> diagonal_shift(const Model& model, Vector spare) {
  constexpr double taken = 1 - 1e-4;  // The rest keeps the faces of the active-set method curved.
  for (double& entry : spare) entry *= taken;
  return std::make_shared<Shift>(model, Matrix(), std::move(spare), 0);
}

std::shared_ptr<const Shift> convex_shift(const Model& model, const Matrix& minorant,
                                          const Vector& diagonal, const Deadline& deadline) {
  const Vector& deviations = model.risk.deviations();
  const double unit = dot(deviations, deviations) / static_cast<double>(deviations.size());
  for (const auto [penalty, margin] : trials) {
    Vector lowered = diagonal;
    for (double& entry : lowered) entry -= margin * unit;
    auto shift = std::make_shared<Shift>(model, minorant, std::move(lowered), penalty * unit);
    if (is_convex(model, *shift, deadline)) return shift;
  }
  return nullptr;
}

}  // namespace quadbound::mean_risk
