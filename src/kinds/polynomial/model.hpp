#pragma once

#include <mutex>

#include <quadbound/polynomial.hpp>

#include "engine/global/sos/expression.hpp"
#include "engine/global/sos/system.hpp"
#include "engine/proof/bracket.hpp"
#include "engine/proof/linearisation.hpp"
#include "linalg/dense.hpp"

namespace quadbound::polynomial {

using quadratic::Point;
using sos::Ranges;

/// A problem whose texts are read.
struct Model {
  /// Throws an InputError that names the field at fault.
  explicit Model(const Problem& problem, const Deadline& deadline = no_deadline);

  /// With the objective minimised.
  [[nodiscard]] sos::System expand(const sos::Chart& chart) const;
  /// For each variable, the size that the terms as written suggest. They are found at the first
  /// call.
  [[nodiscard]] const Vector& variable_units() const;
  /// As in proof::Units.
  [[nodiscard]] double objective_scale() const;
  [[nodiscard]] proof::Linearisation linearise(Point x, proof::Tangents wanted) const;
  [[nodiscard]] proof::PointStandard standard(Values sizes, const proof::GapTolerance& gap) const;
  [[nodiscard]] Evaluation evaluate(std::span<const double> x) const;

  Ranges box;
  sos::Expression objective;
  std::vector<sos::Comparison> constraints;
  proof::Units units;  ///< with the factor 1 or -1
  sos::System root;    ///< about the box's centre

 private:
  mutable std::once_flag has_units_;
  mutable Vector variable_units_;
};

}  // namespace quadbound::polynomial
