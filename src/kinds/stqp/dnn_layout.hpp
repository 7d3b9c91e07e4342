#pragma once

#include <vector>

#include "backend/dnn_batch.hpp"
#include "kinds/stqp/model.hpp"

namespace quadbound::stqp {

/// A row branches on one lifted coordinate of one node: side * (coordinate - threshold) >= 0.
struct Row {
  Index stage;
  Index node;        ///< It is numbered over all ranks.
  Index coordinate;  ///< It is numbered like the node's shares.
  double threshold;
  double side;     ///< This is 1 or -1.
  Index slot = 0;  ///< It takes this one of its stage's row coordinates.
};

/// It lays out a path's lifted coordinates. Nodes of one stage share that stage's row slots, so
/// branching in many scenarios costs no more order than branching in one. Unused slots are zero.
/// The sides of a stage's limits come before its slots.
class DnnLayout {
 public:
  /// `slots` has one entry for each stage, or none.
  explicit DnnLayout(const Model& model, const std::vector<Index>& slots = {});

  /// Refers to this object.
  [[nodiscard]] kernels::DnnShape shape() const;
  [[nodiscard]] const kernels::DnnBlock& block(Index stage) const { return blocks_[stage]; }
  [[nodiscard]] Index order() const { return blocks_.back().end(); }
  [[nodiscard]] Index entries() const { return kernels::triangle(order()); }

  /// It returns the lift of this leaf's path, to which these rows apply.
  [[nodiscard]] Lift lift(const std::vector<Row>& rows, Index leaf = 0) const;
  /// It says how such a path's coordinates follow from those of a layout with fewer rows.
  [[nodiscard]] std::vector<kernels::Origin> origins(const DnnLayout& earlier,
                                                     const std::vector<Row>& rows) const;

 private:
  [[nodiscard]] Index first_slot(Index stage) const {
    return block(stage).first_row() + std::ssize(model_->limits(stage).sides_in_use);
  }
  void find_caps();
  void lift_limits(Index stage, Index node, Vector& transposed) const;

  const Model* model_;
  std::vector<kernels::DnnBlock> blocks_;
  std::vector<Index> pivots_;
  Vector caps_;
};

}  // namespace quadbound::stqp
