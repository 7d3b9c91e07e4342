#include "engine/robust/spectra.hpp"

#include "engine/model/convexity.hpp"
#include "linalg/square.hpp"

namespace quadbound::robust {

constexpr Index largest_exact_norm = 500;  // A larger matrix gets its Frobenius norm instead.

Spectrum::Spectrum(const Matrix& square, const Deadline& deadline)
    : values(square.rows()), vectors(square.transposed()), deadline_(deadline) {
  for (Index i = 0; i < square.rows(); ++i) {
    for (Index j = 0; j < square.rows(); ++j) vectors[i][j] = (vectors[i][j] + square[i][j]) / 2;
  }
  find_spectrum(square.rows(), vectors.data(), values.data(), vectors.data(), deadline);
}

Matrix Spectrum::with(const std::function<double(double)>& change) const {
  Matrix scaled(vectors.rows(), vectors.rows());
  for (Index k = 0; k < vectors.rows(); ++k) add_multiple(scaled[k], change(values[k]), vectors[k]);
  return multiply(vectors.transposed(), scaled, deadline_);
}

double Spectrum::noise() const {
  return 8 * static_cast<double>(values.size()) * epsilon * largest_size(values);
}

double spectral_norm(const Matrix& matrix) {
  constexpr double beyond_rounding = 1 + 1e-12;
  if (std::min(matrix.rows(), matrix.columns()) > largest_exact_norm)
    return beyond_rounding * length(matrix.values());
  const Matrix turned = matrix.transposed();
  const Spectrum gram(matrix.rows() < matrix.columns() ? multiply(matrix, turned, no_deadline)
                                                       : multiply(turned, matrix, no_deadline),
                      no_deadline);
  return beyond_rounding * std::sqrt(largest_size(gram.values));
}

std::vector<Index> curved_variables(const Quadratic& function) {
  std::vector<Index> variables;
  for (const auto& [i, j, factor] : function.products) variables.insert(variables.end(), {i, j});
  std::sort(variables.begin(), variables.end());
  variables.erase(std::unique(variables.begin(), variables.end()), variables.end());
  return variables;
}

Matrix form_of(const Quadratic& function, const std::vector<Index>& variables) {
  const auto place = [&](Index j) {
    return std::lower_bound(variables.begin(), variables.end(), j) - variables.begin();
  };
  Matrix form(std::ssize(variables), std::ssize(variables));
  for (const auto& [i, j, factor] : function.products) {
    form[place(i)][place(j)] += factor / 2;
    form[place(j)][place(i)] += factor / 2;
  }
  return form;
}

std::optional<Affines> square_roots_of(const Quadratic& function, const Deadline& deadline) {
  Affines roots;
  for (const quadratic::Block& block : quadratic::blocks_of(function)) {
    // With a unit diagonal, a variable in small units is not taken for noise.
    Matrix form = form_of(block.form, block.variables);
    Vector units(form.rows());
    for (Index i = 0; i < form.rows(); ++i) {
      if (!(form[i][i] > 0)) return std::nullopt;
      units[i] = std::sqrt(form[i][i]);
    }
    for (Index i = 0; i < form.rows(); ++i) {
      for (Index j = 0; j < form.rows(); ++j) form[i][j] /= units[i] * units[j];
    }
    const Spectrum spectrum(form, deadline);
    if (!spectrum.is_semidefinite()) return std::nullopt;
    for (Index k = 0; k < form.rows(); ++k) {
      const double value = spectrum.values[k] - spectrum.noise();
      if (value <= 0) continue;
      Affine& root = roots.emplace_back();
      for (Index j = 0; j < form.rows(); ++j)
        root.linear.push_back(
            {block.variables[j], std::sqrt(value) * spectrum.vectors[k][j] * units[j]});
    }
  }
  return roots;
}

}  // namespace quadbound::robust
