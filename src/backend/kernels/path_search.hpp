#pragma once

// This solves the paths of a tree with limits, each on its own and exactly.

#include "backend/kernels/face_search.hpp"

namespace quadbound::kernels {

/// This is a leaf's path as a PolytopeProblem, with each node's cost over its weight. After the
/// first row comes one on the first stage's sum, which starts free, and then the nodes' own.
class PathProblem {
 public:
  static QUADBOUND_KERNEL Index length_of(const StageView* tree, Index stages) {
    return tree[stages - 1].above + tree[stages - 1].size;
  }
  static QUADBOUND_KERNEL Index rows_of(const StageView* tree, Index stages) {
    return 2 + sum_of<Index>(SerialTeam{}, stages, [=](Index d) { return tree[d].limits.rows; });
  }
  static QUADBOUND_KERNEL Index scratch_size(Index length, Index rows) {
    return (length + 2) * (length + rows);
  }

  QUADBOUND_KERNEL PathProblem(const StageView* tree, Index stages, Index leaf,
                               Carver<double>& memory)
      : n_(length_of(tree, stages)),
        m_(rows_of(tree, stages)),
        first_(tree[0].size),
        cost_(memory.take(n_ * n_)),
        matrix_(memory.take(m_ * n_)),
        lower_(memory.take(n_ + m_)),
        upper_(memory.take(n_ + m_)) {
    set_to_zero(SerialTeam{}, n_ * n_, cost_);
    Index row = 0;
    set_row(row++, {nullptr, 1, 1}, n_);
    set_row(row++, {nullptr, -infinity, infinity}, first_);
    climb(tree, stages, leaf, [&](Index d, Index k) {
      const StageView& stage = tree[d];
      add_node(stage, k);
      for (Index r = 0; r < stage.limits.rows; ++r)
        set_row(row++, stage.row(k, r), stage.above + stage.size);
    });
  }

  /// The packed form is in the first stage's decisions and the mass that they leave. So are the
  /// ranges, with all lower ends first.
  QUADBOUND_KERNEL void add_first_stage(const double* form, const double* ranges) const {
    const auto share = [&](Index i) { return i < first_ ? i : first_; };
    for (Index i = 0; i < n_; ++i) {
      for (Index j = 0; j < n_; ++j) cost_[i * n_ + j] += form[packed(share(i), share(j))];
    }
    const double* const tops = ranges + first_ + 1;
    for (Index i = 0; i < first_; ++i) {
      lower_[i] = max(lower_[i], ranges[i]);
      upper_[i] = min(upper_[i], tops[i]);
    }
    lower_[n_ + 1] = 1 - tops[first_] - epsilon;
    upper_[n_ + 1] = 1 - ranges[first_] + epsilon;
  }

  [[nodiscard]] QUADBOUND_KERNEL PolytopeProblem view() const {
    return {narrow(n_), narrow(m_), cost_, matrix_, lower_, upper_};
  }

 private:
  QUADBOUND_KERNEL void set_row(Index r, PathRow row, Index length) const {
    for (Index j = 0; j < n_; ++j) matrix_[r * n_ + j] = j < length ? row.at(j) : 0;
    lower_[n_ + r] = row.lower;
    upper_[n_ + r] = row.upper;
  }

  /// The decisions sum to 1, which turns the linear terms into quadratic ones.
  QUADBOUND_KERNEL void add_node(const StageView& stage, Index k) const {
    const double scale = stage.factor[k] / stage.weight[k];
    for (Index own = 0; own < stage.size; ++own) {
      const Index i = stage.above + own;
      const auto add = [&](Index j, double entry) {
        cost_[i * n_ + j] += scale * entry;
        cost_[j * n_ + i] += scale * entry;
      };
      stage.coupling(k).for_each_in_row(own, add);
      stage.curvature(k).for_each_in_row(
          own, [&](Index j, double entry) { add(stage.above + j, entry / 2); });
      for (Index j = 0; j < n_ && stage.linears != nullptr; ++j) add(j, stage.linear(k, own) / 2);
      lower_[i] = max(stage.lower(k, own), 0.0);
      upper_[i] = stage.upper(k, own);
    }
  }

  Index n_;
  Index m_;
  Index first_;
  double* cost_;
  double* matrix_;
  double* lower_;
  double* upper_;
};

/// A path's result has these numbers, and then its best point, or zeros.
enum PathField { path_bound, path_value, path_work, path_is_open, path_header };

/// Item k is the k-th of some leaves, with a form of its own on the first stage.
struct SearchPaths {
  const StageView* tree;
  Index stages;
  Index count;
  const Index* leaves;
  const double* forms;
  const double* ranges;  ///< These two are as in PathProblem.
  double tolerance;
  double budget;
  double* results;

  static QUADBOUND_KERNEL Index scratch_size(const StageView* tree, Index stages) {
    const Index length = PathProblem::length_of(tree, stages);
    const Index rows = PathProblem::rows_of(tree, stages);
    return PathProblem::scratch_size(length, rows) + FaceSearch::scratch_size(length, rows);
  }

  template <class Team>
  QUADBOUND_KERNEL void operator()(const Team& team, Index k, double* scratch,
                                   double* /*sum*/) const {
    if (k < count) team.for_each(1, [&](int /*only*/) { solve(k, {scratch}); });
  }

 private:
  QUADBOUND_ROUTINE void solve(Index k, Carver<double> memory) const {
    const Index length = PathProblem::length_of(tree, stages);
    const PathProblem path(tree, stages, leaves[k], memory);
    path.add_first_stage(forms + k * triangle(tree[0].size + 1), ranges);
    FaceSearch search(path.view(), memory);
    search.run(tolerance, budget);
    double* const result = results + k * (path_header + length);
    result[path_bound] = search.bound();
    result[path_value] = search.value;
    result[path_work] = search.work();
    result[path_is_open] = search.open_nodes() > 0 ? 1 : 0;
    for (Index i = 0; i < length; ++i)
      result[path_header + i] = search.best() != nullptr ? search.best()[i] : 0;
  }
};

}  // namespace quadbound::kernels
