// This file finds bounds (6) to (8) of Bomze, Gabl, Maggioni and Pflug on each path's own problem,
// in one pass over the stored entries. Their weighted sums bound the wait-and-see value, so the
// optimum.

#include <algorithm>

#include "core/parallel.hpp"
#include "kinds/stqp/methods.hpp"

namespace quadbound::stqp {
namespace {

/// What the bounds need to know of the leading block of a path's matrix Q. Linear terms are folded
/// in: Q_ij gains the mean of the linear coefficients of i and j.
struct PathMatrix {
  std::vector<double> half_linear;
  std::vector<double> diagonal;
  double least_half_linear = infinity;
  double least_diagonal = infinity;
  double largest_diagonal = -infinity;
  double least_entry = infinity;
  // This is the least nesterov entry of Q_ij + (Q_ii + Q_jj) / 2.
  double least_nesterov_entry = infinity;

  void append(const StageView& stage, Index node) {
    const double scale = stage.factor[node] / stage.weight[node];
    const kernels::MatrixView curvature = stage.curvature(node);
    for (Index i = 0; i < stage.size; ++i) {
      const double linear = scale * stage.linear(node, i);
      double entry = linear;
      curvature.for_each_in_row(
          i, [&](Index j, double value) { entry += j == i ? scale * value : 0; });
      half_linear.push_back(linear / 2);
      diagonal.push_back(entry);
      least_half_linear = std::min(least_half_linear, linear / 2);
      least_diagonal = std::min(least_diagonal, entry);
      largest_diagonal = std::max(largest_diagonal, entry);
    }
    for (Index i = 0; i < stage.size; ++i) {
      scan_row(stage.coupling(node), i, stage.above + i, 0, scale);
      scan_row(curvature, i, stage.above + i, stage.above, scale);
    }
  }

  void scan_row(const kernels::MatrixView& block, Index i, Index row, Index first_column,
                double scale) {
    double least = infinity;
    double least_nesterov = infinity;
    Index stored = 0;
    block.for_each_in_row(i, [&](Index j, double value) {
      const double entry = scale * value + half_linear[first_column + j];
      least = std::min(least, entry);
      least_nesterov = std::min(least_nesterov, entry + diagonal[first_column + j] / 2);
      ++stored;
    });
    if (stored < block.columns) {  // The zeros of a sparse row, all at once.
      least = std::min(least, least_half_linear);
      least_nesterov = std::min(least_nesterov, least_half_linear + least_diagonal / 2);
    }
    least_entry = std::min(least_entry, least + half_linear[row]);
    least_nesterov_entry =
        std::min(least_nesterov_entry, least_nesterov + half_linear[row] + diagonal[row] / 2);
  }

  [[nodiscard]] ClosedFormBounds bounds() const {
    ClosedFormBounds bounds{least_entry, least_nesterov_entry - largest_diagonal, least_entry};
    if (least_diagonal > least_entry) {  // Otherwise (8) would divide by zero, and (6) is exact.
      double sum = 0;
      for (const double entry : diagonal) sum += 1 / (entry - least_entry);
      bounds.harmonic += 1 / sum;
    }
    return bounds;
  }
};

}  // namespace

ClosedFormBounds closed_form_bounds(const Model& model, int threads,
                                    std::vector<double>* of_leaves) {
  std::vector<PathMatrix> parents(1);
  for (const StageView& stage : model.tree().first(model.stages() - 1)) {
    std::vector<PathMatrix> paths(stage.count);
    for (Index k = 0; k < stage.count; ++k) {
      paths[k] = parents[stage.parent[k]];
      paths[k].append(stage, k);
    }
    parents = std::move(paths);
  }

  const StageView& leaves = model.leaves();
  if (of_leaves != nullptr) of_leaves->resize(leaves.count);
  const auto add = [](ClosedFormBounds& sum, double weight, const ClosedFormBounds& term) {
    sum.least_entry += weight * term.least_entry;
    sum.nesterov += weight * term.nesterov;
    sum.harmonic += weight * term.harmonic;
  };
  const auto sum_leaves = [&](Index begin, Index end) {
    ClosedFormBounds sum;
    PathMatrix path;
    for (Index k = begin; k < end; ++k) {
      path = parents[leaves.parent[k]];
      path.append(leaves, k);
      const ClosedFormBounds bounds = path.bounds();
      add(sum, leaves.weight[k], bounds);
      if (of_leaves != nullptr) (*of_leaves)[k] = bounds.harmonic;
    }
    return sum;
  };
  const double margin = model.counts(0) ? model.rounding_margin() : 0;
  ClosedFormBounds total{-margin, -margin, -margin};
  const Index chunk = chunk_for(leaves.size * model.path_length());
  for (const ClosedFormBounds& part : map_chunks(threads, leaves.count, chunk, sum_leaves))
    add(total, 1, part);
  std::array sums{total.least_entry, total.nesterov, total.harmonic};
  model.ranks().sum(sums);
  return {sums[0], sums[1], sums[2]};
}

void bound_in_closed_form(Context& context) {
  const ClosedFormBounds bounds = closed_form_bounds(context.model, context.threads);
  context.bracket.offer_bound(std::max({bounds.least_entry, bounds.nesterov, bounds.harmonic}));
  context.summary.details["closed_forms"] = {context.to_user_units(bounds.least_entry),
                                             context.to_user_units(bounds.nesterov),
                                             context.to_user_units(bounds.harmonic)};
}

}  // namespace quadbound::stqp
