#include "kinds/mean_risk/risk.hpp"

#include <boost/pending/disjoint_sets.hpp>

#include <fmt/format.h>
#include <quadbound/error.hpp>

#include "linalg/accurate_sum.hpp"
#include "linalg/fields.hpp"
#include "linalg/square.hpp"

namespace quadbound::mean_risk {
namespace {

constexpr Index largest_block = 10'000;

InputError indefinite(const std::string& evidence) {
  return {"Q", "must be positive semidefinite, but " + evidence};
}

/// A proven lower bound on the least eigenvalue, or 0. It rests on Demmel's bound on the backward
/// error of Cholesky's method, for a unit diagonal.
double definiteness_of(const Matrix& correlations, const Deadline& deadline) {
  const auto n = static_cast<double>(correlations.rows());
  for (const double least : {1e-4, 1e-9}) {
    if (has_cholesky_factor(correlations, -least - n * (n + 8) * epsilon, deadline)) return least;
  }
  return 0;
}

InputError indefinite(Matrix correlations, const Deadline& deadline) {
  if (correlations.rows() > 1000) return indefinite("it has a negative eigenvalue");
  Vector values(correlations.rows());
  find_spectrum(correlations.rows(), correlations.data(), values.data(), nullptr, deadline);
  return indefinite(
      fmt::format("with its diagonal scaled to 1 it has the eigenvalue {:.3g}", values[0]));
}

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

}  // namespace

Risk::Risk(const Array& Q, Index n, const Deadline& deadline) : deviations_(n) {
  if (Q.empty()) return;
  rows_ = symmetric_part(sparse_field("Q", Q, n, n, "a row and a column for each of c"));
  for_each_entry([](Index i, Index j, double value) {
    if (i == j && value < 0) throw indefinite(fmt::format("Q[{0}][{0}] is {1}", i, value));
  });
  refresh();
  check_semidefinite(deadline);
}

void Risk::refresh() {
  const Index n = rows_.count();
  if (4 * rows_.entries() > n * n) dense_ = Matrix(n, n);
  for_each_entry([&](Index i, Index j, double value) {
    if (i == j) deviations_[i] = std::sqrt(value);
    if (dense_.rows() > 0) dense_[i][j] = value;
  });
  largest_deviation_ = largest_size(deviations_);
}

std::vector<std::vector<Index>> Risk::coupled_blocks() const {
  const Index n = rows_.count();
  boost::disjoint_sets_with_storage<> blocks(n);
  for_each_entry([&](Index i, Index j, double value) {
    if (value == 0) return;
    if (deviations_[i] == 0)
      throw indefinite(fmt::format("Q[{0}][{0}] is 0 and Q[{0}][{1}] is not", i, j));
    if (j < i) blocks.union_set(i, j);
  });
  std::vector<std::vector<Index>> members(n);
  for (Index i = 0; i < n; ++i) {
    if (deviations_[i] > 0) members[blocks.find_set(i)].push_back(i);
  }
  std::erase(members, std::vector<Index>());
  return members;
}

Matrix Risk::correlations_of(const std::vector<Index>& block, const Deadline& deadline) const {
  const Index size = std::ssize(block);
  if (size > largest_block) {
    throw InputError(
        "Q", fmt::format("couples {} variables, but may couple at most {}", size, largest_block));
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

void Risk::check_semidefinite(const Deadline& deadline) {
  const std::vector<std::vector<Index>> blocks = coupled_blocks();
  double least = 0.99;
  for (const std::vector<Index>& block : blocks) {
    if (block.size() > 1 && least > 0)
      least = std::min(least, definiteness_of(correlations_of(block, deadline), deadline));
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
  const double rounding = static_cast<double>(w.size() + 8) * epsilon;
  double reach = 1;
  double square = 0;
  if (root_.count() > 0) {
    // Here w can be huge along directions of no risk, which its image under the root is not.
    slopes.assign(w.size(), 0);
    for (Index k = 0; k < root_.count(); ++k) {
      const double part = root_.dot(k, w);
      square += part * part;
      root_.for_each_in_row(k, [&](Index j, double value) { slopes[j] += part * value; });
    }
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
  return std::sqrt(std::max(variance.value(), 0.0));
}

void Risk::scale(Values factors) {
  rows_.scale(factors, factors);
  root_.scale(Vector(root_.count(), 1), factors);
  refresh();
}

}  // namespace quadbound::mean_risk
