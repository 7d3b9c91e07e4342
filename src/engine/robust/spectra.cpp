#include "engine/robust/spectra.hpp"

#include <map>

#include "engine/model/block_matrix.hpp"
#include "engine/model/convexity.hpp"
#include "linalg/accurate_sum.hpp"
#include "linalg/square.hpp"

namespace quadbound::robust {

constexpr Index largest_dense_block = 40;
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

namespace {

/// A dominant diagonal gives each product a square of its own, and keeps what is left.
void add_squares_of_pairs(const quadratic::Block& block, Affines& roots) {
  const auto root_below = [](double square) { return std::sqrt(square) * (1 - 2 * epsilon); };
  std::map<Index, AccurateSum> left;
  for (const auto& [i, j, factor] : block.form.products) {
    if (i == j) {
      left[i].add(factor);
      continue;
    }
    const double root = root_below(std::abs(factor) / 2);
    roots.emplace_back().linear = {{i, root}, {j, std::copysign(root, factor)}};
    for (const Index end : {i, j}) left[end].add(-std::abs(factor) / 2);
  }
  for (const auto& [j, square] : left) {
    if (square.least() > 0) roots.emplace_back().linear = {{j, root_below(square.least())}};
  }
}

/// A large block keeps its sparsity, unless it is singular in a way that only its spectrum shows.
bool add_sparse_roots(const quadratic::Block& block, Affines& roots, const Deadline& deadline) {
  if (std::ssize(block.variables) <= largest_dense_block) return false;
  quadratic::BlockMatrix matrix(block, 1, deadline);
  if (!matrix.is_plausible()) return false;
  if (matrix.has_factor_without(2 * matrix.rounding())) {
    std::ranges::move(affines_of(matrix.root()), std::back_inserter(roots));
    return true;
  }
  if (matrix.dominance() < 0) return false;
  add_squares_of_pairs(block, roots);
  return true;
}

}  // namespace

std::optional<Affines> square_roots_of(const Quadratic& function, const Deadline& deadline) {
  Affines roots;
  for (const quadratic::Block& block : quadratic::blocks_of(function)) {
    if (add_sparse_roots(block, roots, deadline)) continue;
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
