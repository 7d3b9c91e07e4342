#pragma once

// Each iteration of ADMM solves a system with the matrix [P / rho + W, A'; A, -1 / W]. This file
// prepares it for the kernels, once for all programs of one pattern.

#include <memory>
#include <span>
#include <vector>

#include "core/deadline.hpp"
#include "engine/convex/program.hpp"

namespace quadbound::convex {

enum class LinearSolve {
  by_factor,
  /// A few steps of conjugate gradients suit many short inequalities, whose factor would fill in
  /// although their matrix is well conditioned. P must be zero.
  by_gradients,
};

class StepSystem {
 public:
  /// It throws std::bad_alloc if one factor alone needs more than `memory` bytes.
  static std::unique_ptr<StepSystem> of(const Program& sample, LinearSolve method, double memory,
                                        const Deadline& deadline);
  virtual ~StepSystem() = default;

  /// It points the shape to the schedule of the solves.
  void describe(kernels::ConicShape& shape) const;
  /// So many values stand at ConicLayout::factor.
  [[nodiscard]] virtual Index entries() const = 0;
  /// These are for one member on one CPU core, in nominal nanoseconds.
  [[nodiscard]] virtual double solving_work() const = 0;
  [[nodiscard]] virtual double filling_work() const = 0;

  /// It returns false if the matrix has no factor. Several threads may call it at once.
  virtual bool fill(const Program& program, std::span<const double> weights, double penalty,
                    double* entries, double* inverse_pivots) const = 0;

 protected:
  /// Each row lists the unknowns that it reads, and has the places of their entries as its values.
  struct SweepArrays {
    SweepArrays() = default;
    explicit SweepArrays(const SparseRows& rows)
        : start(rows.start), unknown(rows.column), entry(rows.value.begin(), rows.value.end()) {}

    [[nodiscard]] kernels::Sweep view() const {
      return {start.data(), unknown.data(), entry.data()};
    }

    std::vector<int> start;
    std::vector<int> unknown;
    std::vector<int> entry;
  };

  std::vector<int> unknown_of_row_;
  std::vector<int> level_start_;
  SweepArrays forward_;
  SweepArrays backward_;
  int gradient_steps_ = 0;
};

/// It returns the diagonal of W + A'WA.
std::vector<double> column_weights(const Program& program, std::span<const double> weights);

/// It calls `visit(row, column, value)` for the lower triangle of P.
template <class Visit>
void for_each_curvature(const Program& program, const Visit& visit) {
  for (Index i = 0; i < program.curvature.count(); ++i) {
    program.curvature.for_each_in_row(i, [&](Index j, double value) {
      if (j <= i) visit(i, j, value);
    });
  }
}

/// It does the same for [P, A'; A, 0].
template <class Visit>
void for_each_coefficient(const Program& program, const Visit& visit) {
  for_each_curvature(program, visit);
  for (Index i = 0; i < program.rows.count(); ++i) {
    program.rows.for_each_in_row(
        i, [&](Index j, double value) { visit(program.variables() + i, j, value); });
  }
}

}  // namespace quadbound::convex
