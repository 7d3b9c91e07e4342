#pragma once

#include <optional>

#include "engine/model/model.hpp"
#include "engine/proof/program_bound.hpp"

namespace quadbound::quadratic {

/// This is a convex model as a minimised program with cones. Its first variables and rows are the
/// model's. A quadratic row becomes a cone whose coefficients are rounded so that it can only grow.
struct ConvexForm {
  /// A cone stands for a row of the model. The row's price is `factor` times that of the cone's
  /// first entry, over that entry.
  struct ConeRow {
    Index row;
    Index first;
    double factor;
  };

  /// It returns nothing unless it can show that the model is convex. Integers do not count.
  static std::optional<ConvexForm> of(const Model& model, const Deadline& deadline);

  /// It takes the costs, the bounds and the sides of a model that is otherwise the same. It returns
  /// false, and must be made anew, if its cones or its penalties rest on them.
  bool take_vectors(const Model& model);

  /// It returns what the engines need instead of `program` if there are penalties: the same, with
  /// the equations' squares in its objective.
  [[nodiscard]] convex::Program penalised() const;

  /// It reads the model's multipliers from a result.
  [[nodiscard]] Duals duals_of(const Model& model, const convex::Result& result) const;

  convex::Program program;
  proof::Convexification convexification;
  /// If not, a cone may be smaller than its row by a rounding error, and no bound is certain.
  bool is_relaxation = true;
  std::vector<ConeRow> cone_rows;
  Index first_own_cone_row = 0;  ///< The model's own cones come last.
};

}  // namespace quadbound::quadratic
