#pragma once

// This is the exact search for the least of a quadratic form on a polytope. Some minimiser lies
// inside a face on which the form is strictly convex. So each decision and each row is put at its
// lower limit, at its upper one, or inside, and a node ends when those inside are not convex.
// docs/stqp.md has the argument. One thread runs it, depth first.

#include "backend/kernels/face_relaxation.hpp"

namespace quadbound::kernels {

class FaceSearch {
 public:
  static QUADBOUND_KERNEL Index scratch_size(Index size, Index rows) {
    return FaceCurvature::scratch_size(size, rows) + FaceRelaxation::scratch_size(size, rows) +
           3 * size + triangle(size) + (2 * (size + rows) + 3) * FaceNode::record_size(size + rows);
  }

  /// It starts with the whole polytope as its one open node.
  QUADBOUND_KERNEL FaceSearch(const PolytopeProblem& problem, Carver<double> memory)
      : problem_(problem),
        n_(problem.size),
        curvature_(n_, problem.rows, memory),
        relaxation_(problem_, curvature_, memory),
        inside_(memory.take(n_)),
        direction_(memory.take(n_)),
        form_(memory.take(triangle(n_))),
        best_(memory.take(n_)),
        stack_(memory.next) {
    for (int e = 0; e < n_ * n_; ++e) cost_size_ = max(cost_size_, abs(problem.cost[e]));
    const FaceNode root = open_node(0);
    set_to_zero(SerialTeam{}, FaceNode::record_size(root.items), root.record);
    root.bound() = -infinity;
    for (int j = 0; j < root.items; ++j) {
      root.lower(j) = max(problem.lower[j] - play(j), -2.0);
      root.upper(j) = min(problem.upper[j] + play(j), 2.0);
    }
  }

  /// It looks for points below `value`, and drops the nodes that cannot gain more than `tolerance`.
  /// It ends after about so many nominal nanoseconds.
  QUADBOUND_KERNEL void run(double tolerance, double budget) {
    tolerance_ = tolerance;
    while (open_ > 0 && relaxation_.work < budget) visit(open_node(--open_));
  }

  /// This is proven for what is no longer open.
  [[nodiscard]] QUADBOUND_KERNEL double searched_bound() const {
    return min(value, least_dropped_) - margin();
  }
  [[nodiscard]] QUADBOUND_KERNEL double bound() const {
    return min(searched_bound(), least_of<double>(SerialTeam{}, open_, [&](int k) {
                 return open_node(k).bound() - margin();
               }));
  }
  /// A node's own bound is proven but for this.
  [[nodiscard]] QUADBOUND_KERNEL double margin() const {
    return problem_.items() * (flat_curvature + 8 * epsilon) * cost_size_;
  }

  [[nodiscard]] QUADBOUND_KERNEL int open_nodes() const { return open_; }
  [[nodiscard]] QUADBOUND_KERNEL FaceNode open_node(int k) const {
    return {stack_ + k * FaceNode::record_size(problem_.items()), problem_.items()};
  }
  /// It is null unless the search has lowered `value`.
  [[nodiscard]] QUADBOUND_KERNEL const double* best() const { return has_best_ ? best_ : nullptr; }
  [[nodiscard]] QUADBOUND_KERNEL double work() const { return relaxation_.work; }

  double value = infinity;

 private:
  /// A direction counts as concave up to this share of the costs, and as keeping a row up to this.
  static constexpr double flat_curvature = 1e-12;
  static constexpr double kept_row = 1e-13;
  /// A node is bounded again while its ranges shrink to this share.
  static constexpr double worthwhile_shrinking = 0.85;
  static constexpr int concave = -2;

  /// A minimiser takes at most one step for each item to reach its face, and rows drift in each.
  [[nodiscard]] QUADBOUND_KERNEL double play(int j) const {
    return j < n_ ? 0 : problem_.items() * kept_row;
  }
  [[nodiscard]] QUADBOUND_KERNEL bool may_be_lowest(const FaceNode& node, int j) const {
    return node.lower(j) <= problem_.lower[j] + play(j);
  }
  [[nodiscard]] QUADBOUND_KERNEL bool may_be_highest(const FaceNode& node, int j) const {
    return node.upper(j) >= problem_.upper[j] - play(j);
  }
  [[nodiscard]] QUADBOUND_KERNEL bool is_open(const FaceNode& node, int j) const {
    return !node.is_inside(j) && node.width(j) > (j < n_ ? 0 : thin_row);
  }

  QUADBOUND_KERNEL bool drops(const FaceNode& node) {
    if (node.bound() < value - tolerance_) return false;
    least_dropped_ = min(least_dropped_, node.bound());
    return true;
  }

  QUADBOUND_ROUTINE void visit(const FaceNode& node) {
    int item = -1;
    for (double extent = infinity; !drops(node);) {
      if (!propagate(node) || (item = test_convexity(node)) == concave) return;
      const auto sum = sum_of<double>(SerialTeam{}, n_, [&](int i) { return node.width(i); });
      if (!(sum < worthwhile_shrinking * extent))
        return branch(node, item >= 0 ? item : weakest_item(node));
      extent = sum;
      const double bound = relaxation_.solve(node, value - tolerance_, cost_size_);
      node.bound() = max(node.bound(), bound);
      if (!relaxation_.has_point) continue;
      offer(relaxation_.point);
      if (bound < value - tolerance_) relaxation_.narrow_ranges(node, value - bound);
    }
  }

  /// The rows narrow the ranges. It returns false if one is empty.
  QUADBOUND_KERNEL bool propagate(const FaceNode& node) {
    const double rounding = 4 * epsilon * (n_ + 2) * n_;
    for (int pass = 0; pass <= problem_.rows; ++pass) {
      const int r = pass % problem_.rows;
      const int j = n_ + r;
      const double* const row = problem_.row(r);
      double least = -rounding;
      double most = rounding;
      for (int i = 0; i < n_; ++i) {
        least += min(row[i] * node.lower(i), row[i] * node.upper(i));
        most += max(row[i] * node.lower(i), row[i] * node.upper(i));
      }
      const double rise = node.upper(j) - least;
      const double fall = most - node.lower(j);
      if (rise < 0 || fall < 0) return false;
      if (least > problem_.lower[j] + play(j) && most < problem_.upper[j] - play(j))
        node.keep_inside(j);
      for (int i = 0; i < n_; ++i) {
        if (abs(row[i]) * node.width(i) <= min(rise, fall)) continue;
        const double upper = node.lower(i) + (row[i] > 0 ? rise : fall) / abs(row[i]) + rounding;
        const double lower = node.upper(i) - (row[i] > 0 ? fall : rise) / abs(row[i]) - rounding;
        node.upper(i) = min(node.upper(i), upper);
        node.lower(i) = max(node.lower(i), lower);
        if (node.width(i) < 0) return false;
      }
    }
    for (int j = 0; j < node.items; ++j) {
      if (node.width(j) < 0) return false;
      if (!may_be_lowest(node, j) && !may_be_highest(node, j)) node.keep_inside(j);
    }
    relaxation_.work += 100 + 6 * n_ * problem_.rows;
    return true;
  }

  /// It returns `concave` if the decisions inside have a concave direction that no row can stop, or
  /// else a row that is open and could stop one, or else -1.
  QUADBOUND_KERNEL int test_convexity(const FaceNode& node) {
    int count = 0;
    for (int i = 0; i < n_; ++i) {
      if (node.is_inside(i)) inside_[count++] = i;
    }
    if (count < 2) return -1;
    const auto entry = [&](const double* row, Index a) {
      return row[static_cast<int>(inside_[a])];
    };
    const auto cost = [&](Index a, Index b) {
      return entry(problem_.cost_row(static_cast<int>(inside_[a])), b);
    };
    curvature_.start(count);
    for (int r = 0; r < problem_.rows; ++r) {
      if (!node.is_inside(n_ + r) && !is_open(node, n_ + r))
        curvature_.hold([&](int a) { return entry(problem_.row(r), a); });
    }
    const double flat = flat_curvature * cost_size_;
    for_each_entry(SerialTeam{}, count, [&](Index e, Index a, Index b) {
      form_[e] = cost(a, b) - (a == b ? flat / (4 * count) : 0);
    });
    FaceCurvature::Change change = curvature_.confine(form_);
    relaxation_.work += count * count * (8 + count / 6.0);
    const int pivot = curvature_.factorise(form_, cost_size_ + 1, change);
    if (pivot == count) return -1;

    // The direction is only a proposal until it has been checked on the problem's own numbers.
    curvature_.write_concave_direction(pivot, direction_);
    const auto along = [&](const auto& term) {
      const Sums<2> sums = sums_of<2>(SerialTeam{}, count, [&](Index a) {
        return Sums<2>{{term(a) * direction_[a], abs(term(a) * direction_[a])}};
      });
      return Sums<2>{{sums.values[0], epsilon * (count + 1) * sums.values[1]}};
    };
    double bend = 0;
    for (int a = 0; a < count; ++a) {
      const auto [pull, error] = along([&](Index b) { return cost(a, b); }).values;
      bend += direction_[a] * pull + 2 * abs(direction_[a]) * error;
    }
    if (!(bend <= flat)) return -1;
    int stopping = concave;
    for (int r = 0; r < problem_.rows; ++r) {
      const auto [move, error] = along([&](Index a) { return entry(problem_.row(r), a); }).values;
      if (node.is_inside(n_ + r) || abs(move) + error <= kept_row) continue;
      if (is_open(node, n_ + r)) return n_ + r;
      stopping = -1;
    }
    return stopping;
  }

  QUADBOUND_KERNEL void offer(const double* point) {
    const auto times_point = [&](const double* row) {
      return sum_of<double>(SerialTeam{}, n_, [&](int j) { return row[j] * point[j]; });
    };
    const auto cost = sum_of<double>(SerialTeam{}, n_, [&](int i) {
      return point[i] == 0 ? 0 : point[i] * times_point(problem_.cost_row(i));
    });
    if (!(cost < value)) return;
    for (int r = 0; r < problem_.rows; ++r) {
      const double activity = times_point(problem_.row(r));
      if (max(problem_.lower[n_ + r] - activity, activity - problem_.upper[n_ + r]) > thin_row)
        return;
    }
    value = cost;
    has_best_ = true;
    copy(SerialTeam{}, n_, point, best_);
  }

  /// It takes the open decision whose shift costs the bound most, or else an open row.
  [[nodiscard]] QUADBOUND_KERNEL int weakest_item(const FaceNode& node) const {
    int weakest = -1;
    double most = -1;
    for (int j = 0; j < node.items; ++j) {
      const double score = j < n_ ? relaxation_.loss(j) + 1e-15 * node.width(j) : 1e-14;
      if (!is_open(node, j) || score <= most) continue;
      most = score;
      weakest = j;
    }
    return weakest;
  }

  /// The children take the node's place on the stack.
  QUADBOUND_KERNEL void branch(const FaceNode& node, int j) {
    if (j < 0) {
      least_dropped_ = min(least_dropped_, node.bound());
      return;
    }
    ++open_;
    const bool is_nearer_top = j < n_ && problem_.upper[j] - relaxation_.point[j] <
                                             relaxation_.point[j] - problem_.lower[j];
    for (int k = 0; k < 2; ++k) {
      const bool is_top = (k == 1) == is_nearer_top;
      if (!(is_top ? may_be_highest(node, j) : may_be_lowest(node, j))) continue;
      const FaceNode child = open_node(open_++);
      copy(SerialTeam{}, FaceNode::record_size(node.items), node.record, child.record);
      const double limit = is_top ? problem_.upper[j] : problem_.lower[j];
      child.lower(j) = max(child.lower(j), limit - play(j));
      child.upper(j) = min(child.upper(j), limit + play(j));
    }
    node.keep_inside(j);
  }

  PolytopeProblem problem_;
  int n_;
  FaceCurvature curvature_;
  FaceRelaxation relaxation_;
  double* inside_;
  double* direction_;
  double* form_;
  double* best_;
  double* stack_;
  int open_ = 1;
  bool has_best_ = false;
  double cost_size_ = 0;
  double tolerance_ = 0;
  double least_dropped_ = infinity;
};

}  // namespace quadbound::kernels
