#pragma once

#include <mutex>

#include <quadbound/polynomial.hpp>

#include "core/numbers.hpp"
#include "engine/global/sos/expression.hpp"
#include "engine/global/sos/system.hpp"
#include "engine/proof/bracket.hpp"
#include "engine/proof/linearisation.hpp"
#include "linalg/dense.hpp"

namespace quadbound::polynomial {

using quadratic::Point;
using sos::Ranges;

struct Model {
  /// It throws an InputError that names the field at fault.
  explicit Model(const Problem& problem, const Deadline& deadline = no_deadline);

  /// The objective is minimised.
  [[nodiscard]] sos::System expand(const sos::Chart& chart) const;
  /// The terms as written suggest these sizes. They are found at the first call.
  [[nodiscard]] const Vector& variable_units() const;
  [[nodiscard]] double objective_scale() const;
  [[nodiscard]] proof::Linearisation linearise(Point x, proof::Tangents wanted) const;
  [[nodiscard]] proof::PointStandard standard(Values sizes, const proof::GapTolerance& gap) const;
  [[nodiscard]] Evaluation evaluate(std::span<const double> given) const;

  Ranges box;
  std::vector<bool> is_integer;
  sos::Expression objective;
  std::vector<sos::Comparison> constraints;
  proof::Units units;  ///< Its factor is 1 or -1.
  sos::System root;    ///< It is about the box's centre.

 private:
  /// An integer with two values is at one end of its range.
  void add_two_values(const sos::Chart& chart, sos::System& system) const;

  mutable std::once_flag has_units_;
  mutable Vector variable_units_;
};

/// Marandi's (3.11), with the weight 1 / N, steers x' = x^2 - u from 1 back to 1 in N steps.
Problem optimal_control(Index steps);

}  // namespace quadbound::polynomial
