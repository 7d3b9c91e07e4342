#include <numeric>

#include <Eigen/Eigenvalues>

#include "linalg/blas.hpp"
#include "linalg/square.hpp"

namespace quadbound {
namespace {

constexpr Index largest_by_eigen = 64;
constexpr Index largest_by_lapack = 1200;  // It cannot be polled, and takes a fifth of a second.

/// Eigen's solver cannot be polled, so this takes its steps one by one (Golub and Van Loan, 8.3).
class PolledEigensolver {
 public:
  PolledEigensolver(Eigen::MatrixXd matrix, bool wants_vectors, const Deadline& deadline)
      : a_(std::move(matrix)), n_(a_.rows()), off_(n_ - 1), weights_(n_ - 1), deadline_(deadline) {
    const double scale = std::max(a_.cwiseAbs().maxCoeff(), std::numeric_limits<double>::min());
    a_ /= scale;
    tridiagonalise();
    if (wants_vectors) form_basis();
    has_converged = values.allFinite() && off_.allFinite() && diagonalise();
    values *= scale;
  }

  Eigen::VectorXd values;  ///< They are in no order.
  Eigen::MatrixXd vectors;
  bool has_converged;

 private:
  /// Each column keeps its Householder vector below the diagonal.
  void tridiagonalise() {
    for (Index k = 0, rest = n_ - 1; rest > 0; ++k, --rest) {
      deadline_.poll();
      auto v = a_.col(k).tail(rest);
      v.makeHouseholderInPlace(weights_[k], off_[k]);
      v[0] = 1;
      auto corner = a_.bottomRightCorner(rest, rest);
      Eigen::VectorXd w = corner.selfadjointView<Eigen::Lower>() * (weights_[k] * v);
      w -= weights_[k] / 2 * w.dot(v) * v;
      corner.selfadjointView<Eigen::Lower>().rankUpdate(v, w, -1);
    }
    values = a_.diagonal();
  }

  void form_basis() {
    vectors.setIdentity(n_, n_);
    for (Index k = n_ - 2, rest = 1; k >= 0; --k, ++rest) {
      deadline_.poll();
      const auto v = a_.col(k).tail(rest);
      for (Index j = k + 1; j < n_; ++j)
        vectors.col(j).tail(rest) -= weights_[k] * v.dot(vectors.col(j).tail(rest)) * v;
    }
  }

  bool diagonalise() {
    constexpr Index most_steps_for_a_value = 30;
    const auto is_split = [&](Index k) {
      const double size = std::abs(values[k]) + std::abs(values[k + 1]);
      if (std::abs(off_[k]) <= epsilon * std::sqrt(size)) off_[k] = 0;
      return off_[k] == 0;
    };
    for (Index last = n_ - 1, steps = 0; last > 0;) {
      Index first = last;
      while (first > 0 && !is_split(first - 1)) --first;
      if (first == last) {
        --last;
        continue;
      }
      if (++steps > most_steps_for_a_value * n_) return false;
      deadline_.poll();
      Eigen::internal::tridiagonal_qr_step<Eigen::ColMajor>(
          values.data(), off_.data(), first, last, vectors.size() > 0 ? vectors.data() : nullptr,
          n_);
    }
    return true;
  }

  Eigen::MatrixXd a_;
  Index n_;
  Eigen::VectorXd off_;  // This is the subdiagonal.
  Eigen::VectorXd weights_;
  const Deadline& deadline_;
};

}  // namespace

void find_spectrum_polled(Index order, const double* matrix, double* values, double* vectors,
                          const Deadline& deadline) {
  const Eigen::Map<const Eigen::MatrixXd> given(matrix, order, order);
  const PolledEigensolver solver(given.selfadjointView<Eigen::Lower>(), vectors != nullptr,
                                 deadline);
  std::fill_n(values, order, NAN);
  if (!solver.has_converged) return;
  std::vector<Index> ranked(order);
  std::iota(ranked.begin(), ranked.end(), 0);
  std::ranges::stable_sort(ranked, {}, [&](Index k) { return solver.values[k]; });
  for (Index k = 0; k < order; ++k) {
    values[k] = solver.values[ranked[k]];
    if (vectors != nullptr)
      std::copy_n(solver.vectors.col(ranked[k]).data(), order, vectors + k * order);
  }
}

void find_spectrum(Index order, const double* matrix, double* values, double* vectors,
                   const Deadline& deadline) {
  deadline.poll(16 * static_cast<double>(order * order));
  if (order > largest_by_lapack)
    return find_spectrum_polled(order, matrix, values, vectors, deadline);
  bool has_converged = false;
  if (order > largest_by_eigen) {
    Vector copy(matrix, matrix + order * order);
    has_converged = blas::find_spectrum({copy.data(), order, order}, values, vectors);
  } else {
    const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(
        Eigen::Map<const Eigen::MatrixXd>(matrix, order, order),
        vectors != nullptr ? Eigen::ComputeEigenvectors : Eigen::EigenvaluesOnly);
    std::copy_n(solver.eigenvalues().data(), order, values);
    if (vectors != nullptr) std::copy_n(solver.eigenvectors().data(), order * order, vectors);
    has_converged = solver.info() == Eigen::Success;
  }
  if (!has_converged) std::fill_n(values, order, NAN);
}

}  // namespace quadbound
