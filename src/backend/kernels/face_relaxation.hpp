#pragma once

// This bounds a quadratic form on part of a polytope. Adding multiples of (z - lower)(z - upper)
// can only lower it there, and enough of them make it convex on the face. The tangent at any point
// then gives a bound, with any multipliers for the rows. One thread runs it.

#include "backend/kernels/diagonal_shift.hpp"
#include "backend/kernels/polytope_descent.hpp"

namespace quadbound::kernels {

/// It minimises z'Qz. Its items are the decisions and then the rows, and each has a range. The
/// decisions' lower limits are not negative, the first row says that they sum to 1, and no entry
/// of a row exceeds 1 in size.
struct PolytopeProblem {
  int size;
  int rows;
  const double* cost;  ///< This is Q, which is symmetric.
  const double* matrix;
  const double* lower;
  const double* upper;

  [[nodiscard]] QUADBOUND_KERNEL int items() const { return size + rows; }
  [[nodiscard]] QUADBOUND_KERNEL const double* cost_row(int i) const {
    return cost + Index{i} * size;
  }
  [[nodiscard]] QUADBOUND_KERNEL const double* row(int r) const { return matrix + Index{r} * size; }
};

/// This is a node of FaceSearch: a bound, each item's range, and whether the item is off its
/// limits.
struct FaceNode {
  double* record;
  int items;

  static QUADBOUND_KERNEL Index record_size(Index items) { return 1 + 3 * items; }
  [[nodiscard]] QUADBOUND_KERNEL double& bound() const { return record[0]; }
  [[nodiscard]] QUADBOUND_KERNEL double& lower(int j) const { return record[1 + j]; }
  [[nodiscard]] QUADBOUND_KERNEL double& upper(int j) const { return record[1 + items + j]; }
  [[nodiscard]] QUADBOUND_KERNEL double width(int j) const { return upper(j) - lower(j); }
  [[nodiscard]] QUADBOUND_KERNEL bool is_inside(int j) const {
    return record[1 + 2 * items + j] != 0;
  }
  QUADBOUND_KERNEL void keep_inside(int j) const { record[1 + 2 * items + j] = 1; }
};

/// A row whose range is no wider than this is an equation of the face.
inline constexpr double thin_row = 1e-9;

/// It works on the decisions that are not fixed, with their ranges mapped to [0, 1].
class FaceRelaxation {
 public:
  static QUADBOUND_KERNEL Index scratch_size(Index size, Index rows) {
    return PolytopeDescent::scratch_size(size, rows) + DiagonalShift::scratch_size(size) +
           size * (size + 5);
  }

  QUADBOUND_KERNEL FaceRelaxation(const PolytopeProblem& problem, FaceCurvature& curvature,
                                  Carver<double>& memory)
      : point(memory.take(problem.size)),
        problem_(problem),
        curvature_(curvature),
        shift_(problem.size, curvature, memory),
        descent_memory_(memory.take(PolytopeDescent::scratch_size(problem.size, problem.rows))),
        matrix_(memory.take(Index{problem.size} * problem.size)),
        free_(memory.take(problem.size)),
        widths_(memory.take(problem.size)),
        slopes_(memory.take(problem.size)),
        losses_(memory.take(problem.size)) {
    set_to_zero(SerialTeam{}, problem.size, point);
  }

  /// It returns a bound on the node, which is infinite if that is empty. It tries no harder than
  /// to reach `cutoff`. `cost_size` is at least every entry of Q.
  QUADBOUND_ROUTINE double solve(const FaceNode& node, double cutoff, double cost_size) {
    list_free_decisions(node);
    const FaceCurvature::Change change = convexify(node);
    PolytopeDescent descent(count_, problem_.rows, {count_, count_, matrix_, nullptr, nullptr},
                            magnification, descent_memory_);
    const double constant = pose(node, descent);
    double bound = -infinity;
    for (int round = 0, steps = 2 + count_; round < most_rounds; ++round, steps *= 2) {
      has_point = descent.run(steps) == 0;
      work += 200 + (descent.steps() + 2) * (2 * problem_.rows + 4.0) * (count_ + problem_.rows);
      for (int a = 0; a < count_; ++a) descent.value[a] = min(max(descent.value[a], 0.0), 1.0);
      if (!has_point) return least_of_tangent(descent, 0).value > 0 ? infinity : -infinity;
      const Tangent tangent = least_of_tangent(descent, 1);
      bound = constant + tangent.value - change.at(tangent.play) - rounding() * cost_size;
      const double reached = constant + descent.objective() / magnification;
      const bool falls_short = !shift_.is_negligible && cutoff - reached > reached - bound;
      if (bound >= cutoff || descent.steps() < steps || falls_short) break;
    }
    for (int i = 0; i < problem_.size; ++i) point[i] = node.lower(i);
    for (int a = 0; a < count_; ++a) {
      const double share = descent.value[a];
      point[decision(a)] += widths_[a] * share;
      losses_[decision(a)] = shift_.shifts[a] * share * (1 - share);
    }
    return bound;
  }

  /// After a solve that has found a point, it drops what is more than `room` above its bound.
  QUADBOUND_KERNEL void narrow_ranges(const FaceNode& node, double room) const {
    for (int a = 0; a < count_; ++a) {
      const int i = decision(a);
      const double reach = widths_[a] * room / abs(slopes_[a]) + rounding();
      if (!(reach < node.width(i))) continue;
      if (slopes_[a] > 0) {
        node.upper(i) = node.lower(i) + reach;
      } else {
        node.lower(i) = node.upper(i) - reach;
      }
    }
  }

  /// The shift of a decision has lowered the objective by this at the point.
  [[nodiscard]] QUADBOUND_KERNEL double loss(int i) const { return losses_[i]; }

  double* const point;  ///< The next solve starts from it.
  bool has_point = false;
  double work = 0;  ///< This is in nominal nanoseconds.

 private:
  static constexpr double magnification = 1024;  // It makes the descent's least slope finer.
  static constexpr int most_rounds = 7;
  static constexpr double least_weight = 0.2;  // The point will move once the shifts have changed.

  struct Tangent {
    double value;
    double play;  ///< No point of the node moves an equation farther than this from the descent's.
  };

  [[nodiscard]] QUADBOUND_KERNEL int decision(int a) const { return static_cast<int>(free_[a]); }
  [[nodiscard]] QUADBOUND_KERNEL double share_of(const FaceNode& node, int a) const {
    return min(max((point[decision(a)] - node.lower(decision(a))) / widths_[a], 0.0), 1.0);
  }
  [[nodiscard]] QUADBOUND_KERNEL double rounding() const {
    return 8 * epsilon * problem_.items() * problem_.items();
  }

  QUADBOUND_KERNEL void list_free_decisions(const FaceNode& node) {
    count_ = 0;
    for (int i = 0; i < problem_.size; ++i) {
      losses_[i] = 0;
      if (node.width(i) <= 0) continue;
      widths_[count_] = node.width(i) * (1 + 2 * epsilon);
      free_[count_++] = i;
    }
  }

  /// A shift costs the bound most where the last point lies far from both ends of the range.
  QUADBOUND_KERNEL FaceCurvature::Change convexify(const FaceNode& node) {
    curvature_.start(count_);
    for (int r = 0; r < problem_.rows; ++r) {
      if (node.width(problem_.size + r) <= thin_row)
        curvature_.hold([&](int a) { return problem_.row(r)[decision(a)] * widths_[a]; });
    }
    for (int a = 0; a < count_; ++a) {
      const double* const row = problem_.cost_row(decision(a));
      for (int b = 0; b < count_; ++b)
        matrix_[a * count_ + b] = widths_[a] * widths_[b] * row[decision(b)];
      const double share = share_of(node, a);
      shift_.weights[a] = share * (1 - share) + least_weight;
    }
    FaceCurvature::Change change = shift_.find(matrix_);
    for (int a = 0; a < count_; ++a) {
      matrix_[a * (count_ + 1)] += shift_.shifts[a];
      change.rounding += rounding() * shift_.shifts[a];
    }
    work += count_ * count_ * (shift_.is_negligible ? 8 + count_ / 4.0 : 30 + 3.0 * count_);
    return change;
  }

  /// It returns the objective's constant.
  QUADBOUND_KERNEL double pose(const FaceNode& node, PolytopeDescent& descent) const {
    const auto at_corner = [&](const double* row) {
      return sum_of<double>(SerialTeam{}, problem_.size,
                            [&](int i) { return row[i] * node.lower(i); });
    };
    for (int a = 0; a < count_; ++a) {
      const int i = decision(a);
      descent.linear[a] =
          magnification * (2 * widths_[a] * at_corner(problem_.cost_row(i)) - shift_.shifts[a]);
      descent.lower[a] = 0;
      descent.upper[a] = 1;
      descent.value[a] = share_of(node, a);
    }
    for (int r = 0; r < problem_.rows; ++r) {
      const double* const row = problem_.row(r);
      for (int a = 0; a < count_; ++a)
        descent.matrix[r * count_ + a] = row[decision(a)] * widths_[a];
      const double used = at_corner(row);
      descent.lower[count_ + r] = node.lower(problem_.size + r) - used;
      descent.upper[count_ + r] = node.upper(problem_.size + r) - used;
    }
    return sum_of<double>(SerialTeam{}, problem_.size, [&](int i) {
      return node.lower(i) == 0 ? 0 : node.lower(i) * at_corner(problem_.cost_row(i));
    });
  }

  /// It minimises the Lagrangian's tangent over the ranges. With no weight on the objective, a
  /// positive value proves that the node is empty.
  QUADBOUND_KERNEL Tangent least_of_tangent(const PolytopeDescent& descent, double weight) const {
    const double scale = weight > 0 ? 1 / magnification : 1;
    Tangent tangent{0, 0};
    for (int a = 0; a < count_; ++a) {
      const double pull = weight * sum_of<double>(SerialTeam{}, count_, [&](int b) {
                            return matrix_[a * count_ + b] * descent.value[b];
                          });
      slopes_[a] = 2 * pull + weight * scale * descent.linear[a];
      tangent.value -= pull * descent.value[a];
    }
    for (int r = 0; r < problem_.rows; ++r) {
      const int j = count_ + r;
      const double multiplier = scale * descent.reduced[j];
      double activity = 0;
      for (int a = 0; a < count_; ++a) {
        slopes_[a] -= multiplier * descent.matrix[r * count_ + a];
        activity += descent.matrix[r * count_ + a] * descent.value[a];
      }
      tangent.value += multiplier * (multiplier > 0 ? descent.lower[j] : descent.upper[j]) -
                       rounding() * abs(multiplier);
      if (descent.upper[j] - descent.lower[j] > 2 * thin_row) continue;
      tangent.play = max(
          tangent.play, rounding() + max(descent.upper[j] - activity, activity - descent.lower[j]));
    }
    for (int a = 0; a < count_; ++a) tangent.value += min(slopes_[a], 0.0);
    return tangent;
  }

  const PolytopeProblem& problem_;
  FaceCurvature& curvature_;
  DiagonalShift shift_;
  double* descent_memory_;
  double* matrix_;
  double* free_;  // These decisions are not fixed.
  double* widths_;
  double* slopes_;
  double* losses_;
  int count_ = 0;
};

}  // namespace quadbound::kernels
