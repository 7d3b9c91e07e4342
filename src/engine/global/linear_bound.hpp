#pragma once

#include "engine/convex/simplex/simplex.hpp"
#include "engine/global/context.hpp"
#include "engine/global/linear_relaxation.hpp"

namespace quadbound::qcqp {

struct LinearNode {
  Box box;
  Tangents cuts;
  convex::Basis basis;
};

/// It solves linear relaxations, for one thread.
class LinearBound {
 public:
  LinearBound(const Context& context, const LinearRelaxation& relaxation);

  /// It adds tangents for up to `rounds` rounds, while they help towards the cutoff. The node keeps
  /// those that bind, and the basis.
  convex::Result solve(LinearNode& node, double cutoff, int rounds);

  /// It removes the parts of the box that the reduced costs put above the ceiling.
  void apply_reduced_costs(const proof::DualBound& bound, double ceiling, Box& box) const;

  [[nodiscard]] double work() const { return simplex_.work(); }

 private:
  void verify(const LinearProgram& program, convex::Result& solution);

  const Context& context_;
  const LinearRelaxation& relaxation_;
  lp::Simplex simplex_;
  double exact_budget_ = proof::full_effort / 10;  // The first verdict may be the only one.
  bool tolerates_residuals_;  // Far out on a nonconvex variable, a tiny slope can hide anything.
};

}  // namespace quadbound::qcqp
