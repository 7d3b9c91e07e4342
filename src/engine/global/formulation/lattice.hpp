#pragma once

#include "engine/global/context.hpp"
#include "engine/global/formulation/formulation.hpp"

namespace quadbound::qcqp {

/// If all costs are multiples of a step and on whole terms, a bound rounds up to the next.
class ObjectiveLattice {
 public:
  explicit ObjectiveLattice(const Formulation& formulation);
  explicit ObjectiveLattice(const Context& context);

  [[nodiscard]] bool exists() const { return step_ > 0; }
  [[nodiscard]] double round_up(double bound) const;
  /// A point that costs at least the result also costs at least `round_up(cutoff)`.
  [[nodiscard]] double ceiling_for(double cutoff) const;

 private:
  /// This is the cost of a whole number of at most this size.
  struct Paid {
    double cost;
    double reach;
  };
  /// `unit` is the cost that the user has written as 1.
  void find_step(std::span<const Paid> terms, double unit);

  double constant_;
  double step_ = 0;
  double error_ = 0;
};

}  // namespace quadbound::qcqp
