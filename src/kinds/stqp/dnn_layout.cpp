#include "kinds/stqp/dnn_layout.hpp"

#include <utility>

#include "linalg/dense.hpp"

namespace quadbound::stqp {

namespace {

/// The row of a wide cap is large wherever the decision is small. Many such rows would outweigh the
/// simplex, whose sum alone fixes the scale of W, and the iterates would swing. So they are damped.
double damping_of(const StageLimits& limits, StageLimits::Side side) {
  constexpr double widest_undamped = 0.1;
  if (side.is_lower || side.item >= std::ssize(limits.reach)) return 1;
  return std::sqrt(widest_undamped / std::max(limits.reach[side.item], widest_undamped));
}

}  // namespace

DnnLayout::DnnLayout(const Model& model, const std::vector<Index>& slots) : model_(&model) {
  for (Index d = 0; d < model.stages(); ++d) {
    const Index first = d == 0 ? 0 : order();
    blocks_.push_back({first, model.stage(d).shares(),
                       std::ssize(model.limits(d).sides_in_use) + (slots.empty() ? 0 : slots[d])});
    for (Index i = 0; i < model.stage(d).size; ++i) pivots_.push_back(first + i);
  }
  if (model.has_limits()) find_caps();
}

/// The row of a bound is at most the decision's cap.
void DnnLayout::find_caps() {
  caps_.assign(order(), 1);
  for (Index d = 0; d < model_->stages(); ++d) {
    const StageLimits& limits = model_->limits(d);
    const Index size = model_->stage(d).size;
    for (Index i = 0; i < size; ++i) caps_[block(d).first + i] = std::max(limits.reach[i], 0.0);
    for (Index coordinate = block(d).first_row(); const auto side : limits.sides_in_use) {
      caps_[coordinate++] =
          side.item < size ? damping_of(limits, side) * caps_[block(d).first + side.item] : 1;
    }
  }
}

kernels::DnnShape DnnLayout::shape() const {
  return {.order = order(),
          .rank = std::ssize(pivots_),
          .shared_order = blocks_.size() > 1 ? blocks_.back().first : order(),
          .stages = std::ssize(blocks_),
          .blocks = blocks_.data(),
          .pivots = pivots_.data(),
          .reach = 1,
          .caps = caps_.empty() ? nullptr : caps_.data()};
}

/// The decisions sum to 1, which makes a side linear. Each row is scaled to entries of at most 1.
void DnnLayout::lift_limits(Index stage, Index node, Vector& transposed) const {
  const StageView& nodes = model_->stage(stage);
  const Index rank = std::ssize(pivots_);
  Index coordinate = block(stage).first_row();
  Vector image(rank);
  for (const auto [item, is_lower] : model_->limits(stage).sides_in_use) {
    const bool is_bound = item < nodes.size;
    const kernels::PathRow row =
        is_bound ? kernels::PathRow{nullptr, nodes.lower(node, item), nodes.upper(node, item)}
                 : nodes.row(node, item - nodes.size);
    const double side = is_lower ? row.lower : row.upper;
    for (Index i = 0; i < rank; ++i) {
      const bool is_on_path = is_bound ? i == nodes.above + item : i < nodes.above + nodes.size;
      image[i] = std::isinf(side) ? 0 : (is_lower ? 1 : -1) * ((is_on_path ? row.at(i) : 0) - side);
    }
    const double largest = is_bound ? std::max(largest_size(image), 1.0) : largest_size(image);
    const double damping = damping_of(model_->limits(stage), {item, is_lower});
    for (Index i = 0; i < rank && largest > 0; ++i)
      transposed[i * order() + coordinate] = damping * image[i] / largest;
    ++coordinate;
  }
}

Lift DnnLayout::lift(const std::vector<Row>& rows, Index leaf) const {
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
      image[first_slot(row.stage) + row.slot] =
          row.side * (image[block.first + row.coordinate] - row.threshold);
    }
  }
  kernels::climb(model_->tree().data(), model_->stages(), leaf,
                 [&](Index d, Index k) { lift_limits(d, k, transposed); });
  return make_lift(std::move(transposed), std::ssize(pivots_), order());
}

std::vector<kernels::Origin> DnnLayout::origins(const DnnLayout& earlier,
                                                const std::vector<Row>& rows) const {
  std::vector<kernels::Origin> origins(order());
  for (Index d = 0; d < std::ssize(blocks_); ++d) {
    for (Index i = 0; i < first_slot(d) - block(d).first; ++i) {
      const Index old = earlier.block(d).first + i;
      origins[block(d).first + i] = {old, 0, 1, old};
    }
  }
  for (const Row& row : rows) {
    const kernels::DnnBlock& old = earlier.block(row.stage);
    const Index old_slot = earlier.first_slot(row.stage) + row.slot;
    origins[first_slot(row.stage) + row.slot] = {
        old.first + row.coordinate, row.threshold, row.side,
        old_slot < old.end() ? old_slot : kernels::Origin::none};
  }
  return origins;
}

}  // namespace quadbound::stqp
