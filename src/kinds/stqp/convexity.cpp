#include <atomic>

#include <Eigen/Cholesky>

#include "core/parallel.hpp"
#include "kinds/stqp/methods.hpp"
#include "kinds/stqp/objective.hpp"

namespace quadbound::stqp {
namespace {

constexpr Index longest_path = 1500;  // A factorisation must not hold up the deadline.

/// This is the lower triangle of a path's matrix, without its linear terms.
void fill_path_matrix(const Model& model, Index leaf, Eigen::MatrixXd& matrix) {
  matrix.setZero();
  model.climb(leaf, [&](Index d, Index k) {
    const StageView& stage = model.stage(d);
    const double scale = stage.factor[k] / stage.weight[k];
    for (Index i = 0; i < stage.size; ++i) {
      const Index row = stage.above + i;
      stage.coupling(k).for_each_in_row(
          i, [&](Index j, double value) { matrix(row, j) = scale * value; });
      stage.curvature(k).for_each_in_row(
          i, [&](Index j, double value) { matrix(row, stage.above + j) = scale * value; });
    }
  });
}

/// It says whether every path's curvature, along the edges from its first vertex and with `shift`
/// added to the diagonal, has a Cholesky factor.
bool has_convex_paths(const Context& context, double shift) {
  const Model& model = context.model;
  const Index order = model.path_length();
  std::atomic<bool> convex = true;
  const auto test_leaves = [&](Index begin, Index end) {
    if (!convex) return;
    Eigen::MatrixXd path(order, order);
    Eigen::MatrixXd edges = Eigen::MatrixXd::Zero(order - 1, order - 1);
    for (Index leaf = begin; leaf < end && convex; ++leaf) {
      fill_path_matrix(model, leaf, path);
      for (Index j = 1; j < order; ++j) {
        for (Index i = j; i < order; ++i)
          edges(i - 1, j - 1) = path(i, j) - path(i, 0) - path(j, 0) + path(0, 0);
        edges(j - 1, j - 1) += shift;
      }
      if (Eigen::LLT<Eigen::Ref<Eigen::MatrixXd>>(edges).info() != Eigen::Success) convex = false;
    }
    if (context.own_deadline.passed()) convex = false;
  };
  for_each_chunk(context.threads, model.leaves().count, chunk_for(order * order * order / 4),
                 test_leaves);
  return model.ranks().all(convex);
}

}  // namespace

bool bound_by_convexity(Context& context) {
  const Model& model = context.model;
  const auto order = static_cast<double>(model.path_length());
  const double bytes = 2 * sizeof(double) * order * order * context.threads;
  if (model.path_length() > longest_path || model.ranks().most(bytes) > context.memory)
    return false;

  // A factor exists only if the least eigenvalue is above -2 shift, rounding included.
  const double shift = 8 * epsilon * (order + 2) * (order + 2) * model.cost_size() + 1e-300;
  if (!has_convex_paths(context, shift)) return false;

  const Point point = to_point(model, context.incumbent, context.threads);
  const Point slopes = gradient(model, point, context.threads);
  const double gap = dot(slopes, point, context.threads, model.ranks()) -
                     extreme_vertex(model, slopes, 1, context.threads).value;
  const double margin =
      8 * shift + static_cast<double>(model.leaves().size + 4) * model.rounding_margin();
  context.bracket.offer_bound(context.bracket.value() - gap - margin);
  return true;
}

}  // namespace quadbound::stqp
