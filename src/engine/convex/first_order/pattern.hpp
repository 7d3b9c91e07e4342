#pragma once

#include <memory>
#include <span>
#include <vector>

#include "engine/convex/first_order/step_system.hpp"
#include "engine/convex/solver.hpp"

namespace quadbound::convex {

/// This is what programs of one pattern share: the schedule of the linear solves and the layout
/// of a record. It writes the records that the kernels work on.
class Pattern {
 public:
  /// It throws std::bad_alloc if one factor alone needs more than `memory` bytes.
  Pattern(const Program& sample, LinearSolve method, double memory, const Deadline& deadline);
  Pattern(const Pattern&) = delete;
  Pattern& operator=(const Pattern&) = delete;

  void project_exactly() { shape_.always_projects_exactly = true; }

  [[nodiscard]] const kernels::ConicShape& shape() const { return shape_; }
  [[nodiscard]] const SparseRows& product_pattern() const { return products_; }
  /// It returns, for one member on one CPU core, in nominal nanoseconds.
  [[nodiscard]] double iteration_work() const;
  [[nodiscard]] double loading_work() const;

  void fill(const Program& program, std::span<const double> weights, const Iterate& start,
            double* record, double* product_values) const;
  /// It is the start of a record, up to its weights. Only P makes the factor depend on the penalty.
  void fill_factor(const Program& program, std::span<const double> weights, double penalty,
                   double* record) const;

 private:
  void lay_out(const Program& sample);
  void list_products(const Program& sample);

  std::unique_ptr<StepSystem> system_;
  std::vector<kernels::ConeView> cones_;
  SparseRows products_;
  std::vector<int> transposed_source_;  // It has each entry's place in A, for the entries of A'.
  kernels::ConicShape shape_{};
};

/// It returns the weights of the variables and then of the rows. They are the squares of the
/// factors that would equilibrate the program, and are alike within a cone.
std::vector<double> equilibrating_weights(const Program& program);

}  // namespace quadbound::convex
