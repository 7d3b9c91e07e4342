#include "mean_risk/risk.hpp"

#include <boost/pending/disjoint_sets.hpp>

#include <fmt/format.h>
#include <quadbound/error.hpp>

#include "core/fields.hpp"
#include "core/spectrum.hpp"

namespace quadbound::mean_risk {
namespace {

constexpr Index largest_block = 10'000;

InputError indefinite(const std::string& evidence) {
  return {"Q", "must be positive semidefinite, but " + evidence};
}

/// By Demmel's bound on the backward error of Cholesky's method, for a unit diagonal.
double doubt_about(Matrix correlations) {
  const Index n = correlations.rows();
  const double rounding = static_cast<double>(n * (n + 8)) * epsilon;
  if (has_cholesky_factor(correlations, -rounding)) return 0;
  for (const double shift : {rounding, 1e-12, 1e-11, 1e-10, 1e-9}) {
    if (has_cholesky_factor(correlations, shift)) return shift + rounding;
  }
  if (n > 1000) throw indefinite("it has a negative eigenvalue");
  Vector values(n);
  find_spectrum(n, correlations.data(), values.data(), nullptr);
  throw indefinite(
      fmt::format("with its diagonal scaled to 1 it has the eigenvalue {:.3g}", values[0]));
}

}  // namespace

Risk::Risk(const Array& Q, Index n) : deviations_(n) {
  if (Q.empty()) return;
  const SparseRows given = sparse_field("Q", Q, n, n, "a row and a column for each of c");
  const SparseRows turned = given.transposed(n);
  for (Index i = 0; i < n; ++i) {
    for (const SparseRows* half : {&given, &turned}) {
      half->for_each_in_row(i, [&](Index j, double value) { rows_.add(j, value / 2); });
    }
    rows_.end_row();
  }
  for_each_entry([](Index i, Index j, double value) {
    if (i == j && value < 0) throw indefinite(fmt::format("Q[{0}][{0}] is {1}", i, value));
  });
  refresh();
  check_semidefinite();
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

void Risk::check_semidefinite() {
  const Index n = rows_.count();
  boost::disjoint_sets_with_storage<> blocks(n);
  for_each_entry([&](Index i, Index j, double value) {
    if (value == 0) return;
    if (deviations_[i] == 0)
      throw indefinite(fmt::format("Q[{0}][{0}] is 0 and Q[{0}][{1}] is not", i, j));
    if (j < i) blocks.union_set(i, j);
  });
  std::vector<std::vector<Index>> members(n);
  std::vector<Index> place(n);
  for (Index i = 0; i < n; ++i) {
    std::vector<Index>& block = members[blocks.find_set(i)];
    place[i] = std::ssize(block);
    block.push_back(i);
  }
  for (const std::vector<Index>& block : members) {
    const Index size = std::ssize(block);
    if (size > largest_block) {
      throw InputError(
          "Q", fmt::format("couples {} variables, but may couple at most {}", size, largest_block));
    }
    if (size < 2) continue;
    Matrix correlations(size, size);
    for (const Index i : block) {
      rows_.for_each_in_row(i, [&](Index j, double value) {
        if (value != 0) correlations[place[i]][place[j]] = value / deviations_[i] / deviations_[j];
      });
    }
    doubt_ = std::max(doubt_, doubt_about(std::move(correlations)));
  }
}

void Risk::multiply(Values x, Vector& product) const {
  product.assign(x.size(), 0);
  for (Index j = 0; j < rows_.count(); ++j) {
    if (x[j] == 0) continue;
    if (dense_.rows() > 0) {
      add_multiple(product, x[j], dense_[j]);
    } else {
      rows_.for_each_in_row(j, [&](Index i, double value) { product[i] += x[j] * value; });
    }
  }
}

double Risk::deviation_of(Values x) const {
  Vector product;
  multiply(x, product);
  return std::sqrt(std::max(dot(x, product), 0.0));
}

void Risk::scale(Values factors) {
  rows_.scale(factors, factors);
  refresh();
}

}  // namespace quadbound::mean_risk
