#pragma once

// This file has the linear relaxation of a model on a box. After the model's variables, it has a
// column for each product, held by McCormick's envelopes, and one for each convex block with cross
// terms, held by tangents. Its rows are the model's, the envelopes, the RLT rows and the cuts. All
// but the cuts keep their places from box to box, so that a basis carries over.

#include <map>
#include <memory>
#include <vector>

#include "engine/global/model.hpp"
#include "linalg/linear_program.hpp"

namespace quadbound::qcqp {

/// The cut is line(x) <= the value in a column.
struct Tangent {
  Index column;
  Quadratic line;
};
using Tangents = std::vector<std::shared_ptr<const Tangent>>;

class LinearRelaxation {
 public:
  LinearRelaxation(const Model& model, const Convexity& convexity, bool uses_rlt);

  [[nodiscard]] Index products() const { return std::ssize(products_); }
  [[nodiscard]] LinearProgram on(const Box& box, const Tangents& cuts) const;

  /// Where the columns of `lifted` are below a square or a convex block by more than `tolerance`.
  [[nodiscard]] Tangents separate(const Box& box, const Point& lifted, double tolerance) const;
  [[nodiscard]] Tangents tangents_at(const Box& box, Point x) const;

  /// For each variable, how much of the bound's error is due to its nonconvex products.
  [[nodiscard]] std::vector<double> branching_scores(const Point& lifted,
                                                     std::span<const double> duals) const;

  /// It says whether tangents on this box lack an allowance for rounding.
  [[nodiscard]] bool is_inexact_on(const Box& box) const;

 private:
  struct LiftedProduct {
    Index first;
    Index second;
    bool needs_floor = false;
    bool needs_ceiling = false;
  };
  /// This is a linear row that is multiplied by a variable, or by its distances from its bounds.
  struct RltRow {
    Index row;
    Index variable;
    std::vector<Index> columns;  ///< They are those of the products, for each of the row's terms.
  };

  void lift(const Quadratic& function, const std::vector<Block>& blocks, int limited_sign);
  void find_rlt_rows();
  void add_envelope(Index k, const Box& box, LinearProgram& program) const;
  void add_rlt_rows(const RltRow& rlt, const Box& box, LinearProgram& program) const;
  [[nodiscard]] Tangent square_tangent(Index k, double at) const;

  const Model& model_;
  std::map<std::pair<Index, Index>, Index> place_of_product_;
  std::vector<LiftedProduct> products_;
  std::vector<const Block*> blocks_;
  SparseRows functions_;  // It has the model's rows over the columns, and then the objective.
  std::vector<RltRow> rlt_rows_;
};

}  // namespace quadbound::qcqp
