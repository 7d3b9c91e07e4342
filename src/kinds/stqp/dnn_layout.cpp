#include "kinds/stqp/dnn_layout.hpp"

#include <utility>

namespace quadbound::stqp {

DnnLayout::DnnLayout(const Model& model, const std::vector<Index>& slots) {
  for (Index d = 0; d < model.stages(); ++d) {
    const Index first = d == 0 ? 0 : order();
    blocks_.push_back({first, model.stage(d).shares(), slots.empty() ? 0 : slots[d]});
    for (Index i = 0; i < model.stage(d).size; ++i) pivots_.push_back(first + i);
  }
}

kernels::DnnShape DnnLayout::shape() const {
  return {.order = order(),
          .rank = std::ssize(pivots_),
          .shared_order = blocks_.size() > 1 ? blocks_.back().first : order(),
          .stages = std::ssize(blocks_),
          .blocks = blocks_.data(),
          .pivots = pivots_.data(),
          .reach = 1};
}

Lift DnnLayout::lift(const std::vector<Row>& rows) const {
  std::vector<double> transposed(pivots_.size() * order());
  for (std::size_t i = 0; i < pivots_.size(); ++i) {
    double* const image = &transposed[i * order()];  // This is the image of decision i.
    image[pivots_[i]] = 1;
    for (const kernels::DnnBlock& block : blocks_) {
      if (block.end() <= pivots_[i]) image[block.mass()] = 1;
    }
    // The decisions sum to 1, which makes the threshold linear. The two sides of a split are exact
    // negatives of each other, so rounding cannot lose a point between them.
    for (const Row& row : rows) {
      const kernels::DnnBlock& block = blocks_[row.stage];
      image[block.first_row() + row.slot] =
          row.side * (image[block.first + row.coordinate] - row.threshold);
    }
  }
  return make_lift(std::move(transposed), std::ssize(pivots_), order());
}

std::vector<kernels::Origin> DnnLayout::origins(const DnnLayout& earlier,
                                                const std::vector<Row>& rows) const {
  std::vector<kernels::Origin> origins(order());
  for (Index d = 0; d < std::ssize(blocks_); ++d) {
    for (Index i = 0; i < block(d).simplex; ++i) {
      const Index old = earlier.block(d).first + i;
      origins[block(d).first + i] = {old, 0, 1, old};
    }
  }
  for (const Row& row : rows) {
    const kernels::DnnBlock& old = earlier.block(row.stage);
    origins[block(row.stage).first_row() + row.slot] = {
        old.first + row.coordinate, row.threshold, row.side,
        row.slot < old.rows ? old.first_row() + row.slot : kernels::Origin::none};
  }
  return origins;
}

}  // namespace quadbound::stqp
