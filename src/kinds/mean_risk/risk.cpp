#include "kinds/mean_risk/risk.hpp"

#include <boost/pending/disjoint_sets.hpp>

#include <fmt/format.h>
#include <quadbound/error.hpp>

#include "engine/model/block_matrix.hpp"
#include "linalg/accurate_sum.hpp"
#include "linalg/fields.hpp"
#include "linalg/square.hpp"

namespace quadbound::mean_risk {
namespace {

constexpr Index largest_block = 10'000;

constexpr Index largest_dense_block = 1000;  // A larger one is factored sparsely, if it is sparse.

SparseRows symmetric_part(SparseRows given) {
  const SparseRows turned = given.transposed(given.count());
  if (given.start == turned.start && given.column == turned.column) {
    for (Index e = 0; e < given.entries(); ++e)
      given.value[e] = (given.value[e] + turned.value[e]) / 2;
    return given;
  }
  SparseRows sum;
  const auto add_half = [&](Index j, double value) { sum.add(j, value / 2); };
  for (Index i = 0; i < given.count(); ++i) {
    given.for_each_in_row(i, add_half);
    turned.for_each_in_row(i, add_half);
    sum.end_row();
  }
  return sum;
}

/// It adds R'Rx to the sum, and returns the squared length of Rx.
double add_gram_product(const SparseRows& rows, Values x, Vector& sum) {
  double square = 0;
  for (Index k = 0; k < rows.count(); ++k) {
    const Values row = Values(rows.value).subspan(rows.start[k], rows.start[k + 1] - rows.start[k]);
    const bool is_full = row.size() == x.size();
    const double part = is_full ? dot(row, x) : rows.dot(k, x);
    square += part * part;
    if (is_full) {
      add_multiple(sum, part, row);
    } else {
      rows.for_each_in_row(k, [&](Index j, double value) { sum[j] += part * value; });
    }
  }
  return square;
}

}  // namespace

InputError Risk::indefinite(const std::string& evidence) const {
  return {name_, "must be positive semidefinite, but " + evidence};
}

InputError Risk::indefinite(Matrix correlations, const Deadline& deadline) const {
  if (correlations.rows() > 1000) return indefinite("it has a negative eigenvalue");
  Vector values(correlations.rows());
  find_spectrum(correlations.rows(), correlations.data(), values.data(), nullptr, deadline);
  return indefinite(
      fmt::format("with its diagonal scaled to 1 it has the eigenvalue {:.3g}", values[0]));
}

Risk::Risk(const Array& Q, Index n, const Deadline& deadline, std::string name)
    : name_(std::move(name)), deviations_(n) {
  if (Q.empty()) return;
  rows_ = symmetric_part(sparse_field(
      name_, Q, n, n,
      name_ == "Q" ? "a row and a column for each of c" : "a row and a column for each factor"));
  for_each_entry([&](Index i, Index j, double value) {
    if (i == j && value < 0) throw indefinite(fmt::format("{2}[{0}][{0}] is {1}", i, value, name_));
  });
  for_each_entry([&](Index i, Index j, double value) {
    if (i == j) deviations_[i] = std::sqrt(value);
  });
  refresh();
  check_semidefinite(deadline);
}

void Risk::refresh() {
  const Index n = rows_.count();
  if (4 * rows_.entries() > n * n) {
    dense_ = Matrix(n, n);
    for_each_entry([&](Index i, Index j, double value) { dense_[i][j] = value; });
  }
  largest_deviation_ = largest_size(deviations_);
}

std::vector<std::vector<Index>> Risk::coupled_blocks() const {
  const Index n = rows_.count();
  boost::disjoint_sets_with_storage<> blocks(n);
  std::vector<bool> has_variance(n);
  for_each_entry([&](Index i, Index j, double value) {
    if (value == 0) return;
    if (i == j) has_variance[i] = true;
    if (deviations_[i] == 0)
      throw indefinite(fmt::format("{2}[{0}][{0}] is 0 and {2}[{0}][{1}] is not", i, j, name_));
    if (j < i) blocks.union_set(i, j);
  });
  std::vector<std::vector<Index>> members(n);
  for (Index i = 0; i < n; ++i) {
    if (has_variance[i]) members[blocks.find_set(i)].push_back(i);
  }
  std::erase(members, std::vector<Index>());
  return members;
}

Matrix Risk::correlations_of(const std::vector<Index>& block, const Deadline& deadline) const {
  const Index size = std::ssize(block);
  if (size > largest_block) {
    throw InputError(
        name_,
        fmt::format(
            "couples {} variables, but may couple at most {} unless it is sparse and definite",
            size, largest_block));
  }
  Matrix correlations(size, size);
  for (Index k = 0; k < size; ++k) {
    deadline.poll();
    auto place = block.begin();
    rows_.for_each_in_row(block[k], [&](Index j, double value) {
      if (value == 0) return;
      place = std::find(place, block.end(), j);
      correlations[k][place - block.begin()] = value / deviations_[block[k]] / deviations_[j];
    });
  }
  return correlations;
}

quadratic::Block Risk::form_of(const std::vector<Index>& block) const {
  quadratic::Block part{.variables = block};
  for (const Index i : block) {
    rows_.for_each_in_row(i, [&](Index j, double value) {
      if (j >= i && value != 0) part.form.products.push_back({i, j, j > i ? 2 * value : value});
    });
  }
  return part;
}

bool Risk::is_sparse(const std::vector<Index>& block) const {
  Index entries = 0;
  for (const Index i : block) entries += rows_.start[i + 1] - rows_.start[i];
  return std::ssize(block) > largest_dense_block &&
         20 * entries < std::ssize(block) * std::ssize(block);
}

// A dense block rests on Demmel's bound on the backward error of Cholesky's method.
double Risk::definiteness_of(const std::vector<Index>& block, const Deadline& deadline) const {
  constexpr std::array shares{1e-4, 1e-9};
  if (is_sparse(block)) {
    const quadratic::Block part = form_of(block);
    quadratic::BlockMatrix matrix(part, 1, deadline);
    for (const double least : shares) {
      if (matrix.is_plausible() && matrix.has_factor_without(least + matrix.rounding()))
        return least;
    }
    return 0;
  }
  const Matrix correlations = correlations_of(block, deadline);
  const auto n = static_cast<double>(block.size());
  for (const double least : shares) {
    if (has_cholesky_factor(correlations, -least - n * (n + 8) * epsilon, deadline)) return least;
  }
  return 0;
}

bool Risk::is_diagonal() const {
  bool is_so = factors_.count() == 0;
  for_each_entry([&](Index i, Index j, double value) { is_so = is_so && (i == j || value == 0); });
  return is_so;
}

Vector Risk::spare_diagonal(const Deadline& deadline) const {
  constexpr int bisections = 6;
  Vector diagonal(deviations_.size());
  for_each_entry([&](Index i, Index j, double value) {
    if (i == j) diagonal[i] = value;
  });
  for (const std::vector<Index>& block : coupled_blocks()) {
    if (block.size() == 1) continue;
    const quadratic::Block part = form_of(block);
    quadratic::BlockMatrix matrix(part, 1, deadline);
    double share = 0;
    for (int k = 1; k <= bisections && matrix.is_plausible(); ++k) {
      const double more = share + std::ldexp(1.0, -k);
      if (matrix.has_factor_without(more + 2 * matrix.rounding())) share = more;
    }
    for (const Index j : block) diagonal[j] *= share;
  }
  return diagonal;
}

void Risk::add_factors(const Array& loadings, const Array& covariance, const Deadline& deadline) {
  if (loadings.empty() && covariance.empty()) return;
  if (loadings.empty()) throw InputError("factor_covariance", "needs loadings");
  const Index n = std::ssize(deviations_);
  const Index count = loadings.shape().size() == 2 ? loadings.shape()[1] : 1;
  factors_ = loadings_ =
      sparse_field("loadings", loadings, n, count, "a row for each of c, a column for each factor")
          .transposed(count);
  Risk of_factors(covariance, count, deadline, "factor_covariance");
  Vector sizes(n);
  for (Index k = 0; k < count; ++k) {
    loadings_.for_each_in_row(k, [&](Index j, double value) {
      sizes[j] = covariance.empty() ? std::hypot(sizes[j], value)
                                    : sizes[j] + std::abs(value) * of_factors.deviations_[k];
    });
  }
  if (!covariance.empty()) {
    factor_covariance_ = of_factors.rows_;
    if (of_factors.root_.count() == 0) {
      for (const std::vector<Index>& block : of_factors.coupled_blocks())
        of_factors.add_root(block, deadline);
    }
    factors_ = {};
    for (Index k = 0; k < of_factors.root_.count(); ++k) {
      of_factors.root_.for_each_in_row(k, [&](Index factor, double weight) {
        loadings_.for_each_in_row(factor,
                                  [&](Index j, double value) { factors_.add(j, weight * value); });
      });
      factors_.end_row();
    }
    doubt_ = std::max(doubt_, of_factors.doubt_ + 4 * static_cast<double>(count + 2) * epsilon);
  }
  double own_share = 1;
  for (Index j = 0; j < n; ++j) {
    const double own = std::exchange(deviations_[j], std::hypot(deviations_[j], sizes[j]));
    if (sizes[j] > 0) own_share = std::min(own_share, 0.99 * own / deviations_[j]);
  }
  definiteness_ *= own_share;
  refresh();
}

void Risk::check_semidefinite(const Deadline& deadline) {
  const std::vector<std::vector<Index>> blocks = coupled_blocks();
  double least = 0.99;
  for (const std::vector<Index>& block : blocks) {
    if (block.size() > 1 && least > 0) least = std::min(least, definiteness_of(block, deadline));
  }
  definiteness_ = std::sqrt(least / static_cast<double>(rows_.count() + 1));
  if (least > 0) return;
  for (const std::vector<Index>& block : blocks) add_root(block, deadline);
}

// Cholesky's method with the largest pivots first, until only rounding is left.
void Risk::add_root(const std::vector<Index>& block, const Deadline& deadline) {
  Matrix left = correlations_of(block, deadline);
  const Index size = left.rows();
  double rounding = 8 * epsilon;
  for (Vector row(size);; rounding += 2 * epsilon) {
    Index pivot = 0;
    for (Index k = 0; k < size; ++k) pivot = left[k][k] > left[pivot][pivot] ? k : pivot;
    if (!(left[pivot][pivot] > 100 * rounding)) break;
    for (Index k = 0; k < size; ++k) {
      row[k] = std::clamp(left[pivot][k] / std::sqrt(left[pivot][pivot]), -1.001, 1.001);
      root_.add(block[k], row[k] * deviations_[block[k]]);
    }
    root_.end_row();
    deadline.poll();
    for (Index k = 0; k < size; ++k) add_multiple(left[k], -row[k], row);
  }
  const double error = largest_size(left.values());
  if (!(error <= 1e-9)) throw indefinite(correlations_of(block, deadline), deadline);
  doubt_ = std::max(doubt_, error + rounding);
}

double Risk::linearise(Values w, Vector& slopes) const {
  const double rounding = static_cast<double>(std::ssize(w) + factors_.count() + 8) * epsilon;
  double reach = 1;
  double square = 0;
  if (root_.count() > 0 || rows_.count() == 0) {
    // Here w can be huge along directions of no risk, which its image under the root is not.
    slopes.assign(w.size(), 0);
    square = add_gram_product(root_, w, slopes) + add_gram_product(factors_, w, slopes);
  } else {
    multiply(w, slopes);
    square = dot(w, slopes);
    // No entry of Q is above the product of two deviations.
    for (std::size_t j = 0; j < w.size(); ++j) reach += std::abs(w[j]) * deviations_[j];
  }
  const double factor =
      1 / std::sqrt(std::max(square + 2 * rounding * (square + reach * reach), 1.0));
  for (double& slope : slopes) slope *= factor;
  return 2 * rounding * reach + std::sqrt(doubt_);
}

void Risk::multiply(Values x, Vector& product) const {
  product.assign(x.size(), 0);
  add_gram_product(factors_, x, product);
  if (dense_.rows() > 0) return add_combination(product, x, [&](Index j) { return dense_[j]; });
  for (Index j = 0; j < rows_.count(); ++j) {
    if (x[j] != 0)
      rows_.for_each_in_row(j, [&](Index i, double value) { product[i] += x[j] * value; });
  }
}

double Risk::deviation_of(Values x) const {
  Vector product;
  multiply(x, product);
  return std::sqrt(std::max(dot(x, product), 0.0));
}

double Risk::accurate_deviation_of(Values x) const {
  AccurateSum variance;
  for (Index i = 0; i < rows_.count(); ++i) {
    if (x[i] == 0) continue;
    rows_.for_each_in_row(i,
                          [&](Index j, double value) { variance.add_product(value, x[i], x[j]); });
  }
  Vector exposures(loadings_.count());
  for (Index k = 0; k < loadings_.count(); ++k) {
    AccurateSum exposure;
    loadings_.for_each_in_row(k, [&](Index j, double value) { exposure.add_product(value, x[j]); });
    exposures[k] = exposure.value();
  }
  if (factor_covariance_.count() == 0) variance.add_products(exposures, exposures);
  for (Index k = 0; k < factor_covariance_.count(); ++k) {
    factor_covariance_.for_each_in_row(
        k, [&](Index l, double value) { variance.add_product(value, exposures[k], exposures[l]); });
  }
  return std::sqrt(std::max(variance.value(), 0.0));
}

void Risk::scale(Values factors) {
  rows_.scale(factors, factors);
  for (SparseRows* part : {&root_, &factors_, &loadings_})
    part->scale(Vector(part->count(), 1), factors);
  for (std::size_t j = 0; j < factors.size(); ++j) deviations_[j] *= factors[j];
  refresh();
}

}  // namespace quadbound::mean_risk
