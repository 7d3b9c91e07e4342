#pragma once

// A formulation is a model as branch and cut sees it: a mixed-integer linear program, some of whose
// columns are tied together by products and cones. Every feasible point of the model's box has a
// counterpart in it that costs no more, until presolve drops points that others dominate.

#include <memory>
#include <string>
#include <vector>

#include "engine/global/model.hpp"
#include "engine/proof/integer_cuts.hpp"

namespace quadbound::qcqp {

using proof::LinearRow, proof::Literal, proof::RowSum;

struct LiftedRow : LinearRow {
  bool is_cut = false;    ///< The other rows imply it, so it only strengthens the relaxation.
  bool is_local = false;  ///< It holds only in the box of the node that has made it.
};

/// The column is first * second, which may be a square.
struct ProductLink {
  Index column;
  Index first;
  Index second;
  /// These say whether the model is broken by a column below the product, and by one above it.
  bool needs_floor = false;
  bool needs_ceiling = false;
  bool has_tangents = true;  ///< A square with a perspective needs only that cone's.
};

/// It says that base^2 <= top * scale. The last two are at least 0.
struct ConeLink {
  Index base;
  Index top;
  Index scale;
};

/// The lower triangle, row by row, of a positive semidefinite matrix.
struct MatrixLink {
  struct Entry {
    Index column;
    double unit;
    double offset;
  };
  std::vector<Entry> entries;
};

/// Where the literal is 1, the column is within the range.
struct Implication {
  Literal cause;
  Index column;
  Interval range;
};

/// Presolve has removed this column. Its value is (side - terms'x) / coefficient, in its range.
struct Removal {
  Index origin;
  Interval range;
  std::vector<Term> terms;  ///< These are by origin.
  double side = 0;
  double coefficient = 1;
};

struct Column {
  Index origin;  ///< This is its place before presolve, where the model's variables come first.
  double cost = 0;
  bool is_branched = false;  ///< It must be whole, and nothing else makes it so.
};

struct Formulation {
  std::vector<Column> columns;
  Box box;
  std::vector<bool> is_whole;
  double constant = 0;
  std::vector<LiftedRow> rows;
  std::vector<ProductLink> products;
  std::vector<ConeLink> cones;
  std::vector<MatrixLink> matrices;
  std::vector<Implication> implications;

  Index variables = 0;  ///< The model has so many.
  /// Each further column has its value here, as a function of those before it. A cone's top has
  /// none.
  std::shared_ptr<const std::vector<Quadratic>> definitions;
  std::vector<std::shared_ptr<const std::vector<Removal>>> removals;
  double objective_unit = 1;  ///< This is the user's 1.
  bool is_inexact = false;    ///< A convex form lacks an allowance for rounding.
  Vector witness;             ///< An audit follows this optimal point, by columns.

  [[nodiscard]] Index size() const { return std::ssize(columns); }
  [[nodiscard]] proof::IntegerBox integer_box() const { return {box, is_whole}; }
  [[nodiscard]] bool is_binary(Index j) const { return integer_box().is_binary(j); }
  /// It returns the model's variable, or -1.
  [[nodiscard]] Index variable_of(Index j) const {
    return columns[j].origin < variables ? columns[j].origin : -1;
  }
  [[nodiscard]] bool is_linear() const {
    return products.empty() && cones.empty() && matrices.empty();
  }
  /// Cuts and whole values are not enough to enforce such a product.
  [[nodiscard]] bool needs_splitting(const ProductLink& product) const;
  /// It says whether one that does has a factor with an infinite range.
  [[nodiscard]] bool has_unbounded_product() const;
  [[nodiscard]] Index integers() const;
  [[nodiscard]] Index entries() const;
  [[nodiscard]] double objective(Values x) const;

  /// It returns the model's point for values of the columns.
  [[nodiscard]] Point point_of(Values x) const;
  /// It returns the columns' values at a point of the model.
  [[nodiscard]] Vector columns_of(const Point& point) const;
  /// It narrows the model's box to the ranges of the columns that are left.
  void narrow(Box& model_box) const;

  /// It calls `visit` with a reference to each column that a link names.
  template <class Visit>
  void for_each_linked(const Visit& visit) {
    for (ProductLink& product : products) {
      for (Index* j : {&product.column, &product.first, &product.second}) visit(*j);
    }
    for (ConeLink& cone : cones) {
      for (Index* j : {&cone.base, &cone.top, &cone.scale}) visit(*j);
    }
    for (MatrixLink& matrix : matrices) {
      for (MatrixLink::Entry& entry : matrix.entries) visit(entry.column);
    }
  }
};

}  // namespace quadbound::qcqp
