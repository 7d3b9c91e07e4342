#include "kinds/stqp/parts.hpp"

namespace quadbound::stqp {
namespace {

/// A first stage may lie just on a subtree's limit, which its rounding must not move it past.
constexpr double limit_room = 1e-10;

/// These are the dense blocks and limits of some nodes of one stage, node after node.
struct DenseStage {
  Index size;
  Index above;
  Index rows;
  Vector B, C, c, lower, upper, A, row_lower, row_upper;

  [[nodiscard]] std::array<Vector*, 8> arrays() {
    return {&B, &C, &c, &lower, &upper, &A, &row_lower, &row_upper};
  }

  /// It appends a node, with its blocks times `scale`.
  void add(const StageView& stage, Index k, double scale) {
    for (Index i = 0; i < size; ++i) {
      for (Index j = 0; j < above; ++j) B.push_back(scale * stage.coupling(k).at(i, j));
      for (Index j = 0; j < size; ++j) C.push_back(scale * stage.curvature(k).at(i, j));
      c.push_back(scale * stage.linear(k, i));
      lower.push_back(stage.limits.bounds != nullptr ? stage.lower(k, i) : 0);
      upper.push_back(stage.limits.bounds != nullptr ? stage.upper(k, i) : 1);
    }
    for (Index r = 0; r < rows; ++r) {
      const kernels::PathRow row = stage.row(k, r);
      A.insert(A.end(), row.entries, row.entries + above + size);
      row_lower.push_back(row.lower);
      row_upper.push_back(row.upper);
    }
  }

  /// It puts the first decisions at `x`, and divides the others by `mass`.
  void fix(Values x, double mass) {
    const Index fixed = std::ssize(x);
    const auto substitute = [&](Vector& matrix, Index width, const auto& take) {
      const Vector whole = std::exchange(matrix, {});
      for (Index row = 0; row * width < std::ssize(whole); ++row) {
        const Values entries = Values(whole).subspan(row * width, width);
        take(row, quadbound::dot(entries.first(fixed), x));
        matrix.insert(matrix.end(), entries.begin() + fixed, entries.end());
      }
    };
    substitute(B, above, [&](Index i, double used) { c[i] = mass * (c[i] + 2 * used); });
    substitute(A, above + size, [&](Index r, double used) {
      row_lower[r] = (row_lower[r] - used - limit_room) / mass;
      row_upper[r] = (row_upper[r] - used + limit_room) / mass;
    });
    above -= fixed;
    for (double& entry : B) entry *= mass * mass;
    for (double& entry : C) entry *= mass * mass;
    for (double& bound : lower) bound = (bound - limit_room) / mass;
    for (double& bound : upper) bound = (bound + limit_room) / mass;
  }

  void append_to(Problem& problem, std::vector<Index> parent, Vector probabilities) {
    const Index count = std::ssize(c) / size;
    const auto shaped = [&](Array::Shape shape, Vector& values) {
      if (above > 0) shape.insert(shape.begin(), count);
      return Array(shape, std::move(values));
    };
    Rows limits;
    if (rows > 0)
      limits = {shaped({rows, above + size}, A), shaped({rows}, row_lower),
                shaped({rows}, row_upper)};
    if (above == 0) {
      problem = {Sense::min, shaped({size, size}, C), shaped({size}, c),
                 {},         shaped({size}, lower),   shaped({size}, upper),
                 limits};
      return;
    }
    problem.stages.push_back({shaped({size, above}, B), shaped({size, size}, C), shaped({size}, c),
                              std::move(probabilities), std::move(parent), shaped({size}, lower),
                              shaped({size}, upper), limits});
  }
};

DenseStage empty_like(const StageView& stage) {
  return {stage.size, stage.above, stage.limits.rows};
}

/// It adds a row over the first `length` decisions to a problem of one stage.
void add_row_to(Problem& problem, kernels::PathRow row, Index length) {
  const Index n = problem.A.shape()[0];
  Rows& rows = problem.rows;
  const auto numbers_of = [](const Array& array) {
    return Vector(array.values().begin(), array.values().end());
  };
  Vector entries = numbers_of(rows.A);
  Vector lower = numbers_of(rows.lower);
  Vector upper = numbers_of(rows.upper);
  for (Index j = 0; j < n; ++j) entries.push_back(j < length ? row.at(j) : 0);
  lower.push_back(row.lower);
  upper.push_back(row.upper);
  const Index count = std::ssize(lower);
  rows = {{{count, n}, entries}, {{count}, lower}, {{count}, upper}};
}

}  // namespace

Problem path_problem(const Model& model, Index leaf, std::span<const Values> weights) {
  const Index n = model.path_length();
  Matrix quadratic(n, n);
  Vector linear(n);
  Vector lower(n);
  Vector upper(n);
  std::vector<std::pair<kernels::PathRow, Index>> rows;
  kernels::climb(model.tree().data(), model.stages(), leaf, [&](Index d, Index k) {
    const StageView& stage = model.stage(d);
    DenseStage node = empty_like(stage);
    node.add(stage, k, stage.factor[k] / weights[d][k]);
    for (Index i = 0; i < stage.size; ++i) {
      const std::span<double> row = quadratic[stage.above + i];
      add_multiple(row, 2, Values(node.B).subspan(i * stage.above, stage.above));
      add_multiple(row.subspan(stage.above), 1, Values(node.C).subspan(i * stage.size, stage.size));
    }
    std::ranges::copy(node.c, &linear[stage.above]);
    std::ranges::copy(node.lower, &lower[stage.above]);
    std::ranges::copy(node.upper, &upper[stage.above]);
    for (Index r = 0; r < node.rows; ++r)
      rows.emplace_back(stage.row(k, r), stage.above + stage.size);
  });
  Problem problem{.A = {{n, n}, quadratic.values()},
                  .a = {{n}, linear},
                  .lower = {{n}, lower},
                  .upper = {{n}, upper}};
  for (const auto& [row, length] : rows) add_row_to(problem, row, length);
  return problem;
}

Problem subtree_problem(const Model& model, Index node, Values x, double mass) {
  Problem problem;
  const double weight = model.stage(1).weight[node];
  for (Index d = 1, first = node, end = node + 1, first_parent = 0; d < model.stages(); ++d) {
    const StageView& stage = model.stage(d);
    DenseStage nodes = empty_like(stage);
    std::vector<Index> parent;
    Vector probabilities;
    for (Index k = first; k < end; ++k) {
      nodes.add(stage, k, stage.factor[k] / stage.weight[k]);
      parent.push_back(stage.parent[k] - first_parent);
      probabilities.push_back(stage.weight[k] / weight);
    }
    nodes.fix(x, mass);
    nodes.append_to(problem, std::move(parent), std::move(probabilities));
    if (stage.is_last) break;
    first_parent = std::exchange(first, model.first_child(d, first));
    end = model.first_child(d, end);
  }
  return problem;
}

Problem mean_problem(const Model& model) {
  Problem problem;
  for (Index d = 0; d < model.stages(); ++d) {
    const StageView& stage = model.stage(d);
    DenseStage mean = empty_like(stage);
    mean.add(stage, 0, 0);
    for (Vector* sums : mean.arrays()) std::ranges::fill(*sums, 0);
    Vector total{0.0};
    for (Index k = 0; k < (model.counts(d) ? model.spread(d).own : 0); ++k) {
      const double probability = stage.factor[k] / model.units().factor;
      if (probability == 0) continue;
      DenseStage node = empty_like(stage);
      node.add(stage, k, model.units().factor);
      model.limits(d).unscale_rows(stage.source[k], node.A, node.row_lower, node.row_upper);
      for (std::size_t part = 0; part < node.arrays().size(); ++part)
        add_multiple(*mean.arrays()[part], probability, *node.arrays()[part]);
      total[0] += probability;
    }
    model.ranks().sum(total);
    for (Vector* sums : mean.arrays()) {
      model.ranks().sum(*sums);
      for (double& sum : *sums) sum /= total[0];
    }
    // A mean of equal limits is rounded, and must not cut off what they allow.
    for (double& bound : mean.lower) bound = bound > 0 ? bound - limit_room : 0;
    for (double& bound : mean.upper) bound += limit_room;
    for (double& side : mean.row_lower) side -= limit_room * std::abs(side);
    for (double& side : mean.row_upper) side += limit_room * std::abs(side);
    mean.append_to(problem, {0}, {});
  }
  return problem;
}

}  // namespace quadbound::stqp
