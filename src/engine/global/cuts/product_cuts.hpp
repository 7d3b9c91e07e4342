#pragma once

// These cuts tie the columns of products to each other, and to the linear rows.

#include "engine/global/cuts/separation.hpp"

namespace quadbound::qcqp {

/// It finds the column of a product.
class ProductIndex {
 public:
  struct Partner {
    Index factor;
    Index column;
  };

  /// A binary column is its own square.
  explicit ProductIndex(const Formulation& formulation);

  /// They are sorted by the factor.
  [[nodiscard]] std::span<const Partner> partners_of(Index column) const {
    return partners_[column];
  }
  /// It returns -1 if there is none.
  [[nodiscard]] Index find(Index first, Index second) const;

 private:
  std::vector<std::vector<Partner>> partners_;
};

/// The reformulation-linearisation technique multiplies a row by a variable's distance from one of
/// its bounds. A product that has no column is replaced by its envelope.
class RltSeparator {
 public:
  RltSeparator(const Formulation& formulation, const ProductIndex& index);

  [[nodiscard]] bool is_empty() const { return multiples_.empty(); }
  void separate(Separation& separation) const;

 private:
  struct RowTimesColumn {
    Index row;
    Index factor;
    std::size_t products;  ///< The columns of the row's products begin here.
    bool is_complete;
  };

  void separate_side(const RowTimesColumn& multiple, double side_sign, double bound_sign,
                     Separation& separation) const;
  void separate_equation(const RowTimesColumn& multiple, Separation& separation) const;

  std::vector<RowTimesColumn> multiples_;
  std::vector<Index> products_;
};

/// Columns in [0, 1] and their products form a graph. Along a cycle, the probabilities that
/// neighbours differ cannot add up as an odd number of differences would (Barahona and Mahjoub).
class OddCycleSeparator {
 public:
  explicit OddCycleSeparator(const Formulation& formulation);

  [[nodiscard]] bool is_empty() const { return edges_.empty(); }
  /// Where the budget does not reach all nodes, `turn` chooses among them.
  void separate(Separation& separation, Index turn) const;

 private:
  class Search;

  struct Node {
    Index column;
    double scale;  ///< The column times this is in [0, 1].
    std::vector<int> edges;
  };
  struct Edge {
    int first;
    int second;
    Index product;  ///< It is -1 if a row keeps the product at 0.
  };

  void add_edge(Edge edge);

  std::vector<Node> nodes_;
  std::vector<Edge> edges_;
};

/// It finds the eigenvector cuts of the moment matrices of 1 and a few columns, all of whose
/// products have columns.
void separate_minors(const ProductIndex& index, Separation& separation);

}  // namespace quadbound::qcqp
