#pragma once

#include <vector>

#include "kinds/stqp/dnn_layout.hpp"

namespace quadbound::test {

/// Copies of a problem's root relaxation, for tests of a back end. Member m has the penalty
/// 1 + m / 4, and each starts from zero.
class Relaxations {
 public:
  Relaxations(const stqp::Problem& problem, Index members);

  /// Refers to this object.
  [[nodiscard]] DnnProblems problems() const;
  [[nodiscard]] const stqp::Model& model() const { return model_; }

 private:
  stqp::Model model_;
  stqp::DnnLayout layout_;
  Lift lift_;
  Index members_;
};

/// Certifies, iterates and certifies again.
std::vector<DnnReport> reports_after(Backend& backend, const DnnProblems& problems,
                                     Index iterations);

}  // namespace quadbound::test
