#pragma once

// A domain is the box of a node. It propagates bounds through a formulation, and can take them
// back.

#include <deque>

#include "engine/global/formulation/formulation.hpp"

namespace quadbound::qcqp {

/// These say which constraints must be looked at again when a bound moves. The constraints are
/// numbered: the rows, the products, the cones, and last the objective.
class Watches {
 public:
  explicit Watches(const Formulation& formulation);

  [[nodiscard]] std::span<const int> of(Index column, bool is_upper) const {
    const Index list = 2 * column + (is_upper ? 1 : 0);
    return {constraints_.data() + starts_[list], constraints_.data() + starts_[list + 1]};
  }
  /// These are the columns with a cost.
  [[nodiscard]] const std::vector<Term>& costs() const { return costs_; }

 private:
  std::vector<int> starts_;
  std::vector<int> constraints_;
  std::vector<Term> costs_;
};

class Domain {
 public:
  struct Change {
    Index column;
    Interval range;
  };

  /// Both must outlive it. It starts on the formulation's box.
  Domain(const Formulation& formulation, const Watches& watches);

  [[nodiscard]] const Box& box() const { return box_; }
  /// Only points that cost less are of interest from now on.
  void set_ceiling(double ceiling);

  /// It intersects the ranges. These two return false if no point is left, and the domain must then
  /// be taken back to a mark.
  bool tighten(Index column, Interval range);
  bool propagate();
  /// The next propagation looks at every constraint.
  void wake_all();

  /// It keeps a row that has refuted a node, for as long as it helps to refute others.
  void add_conflict(LinearRow row);
  bool propagate_conflicts();

  [[nodiscard]] std::size_t mark() const { return trail_.size(); }
  void undo(std::size_t mark);
  /// Each has the range that the column had before.
  [[nodiscard]] std::span<const Change> changes_since(std::size_t mark) const {
    return std::span(trail_).subspan(mark);
  }

  /// This is the work so far, in nominal nanoseconds.
  [[nodiscard]] double work() const { return work_; }

 private:
  void wake(int constraint);
  void clear_queue();
  /// It takes a bound that the caller has rounded outwards, if the gain is worth passing on.
  bool deduce(Index column, Interval range);
  bool propagate_side(std::span<const Term> terms, double sign, double side);
  bool propagate_row(const LinearRow& row);
  bool propagate_product(const ProductLink& product);
  bool propagate_square(const ProductLink& square);
  bool propagate_cone(const ConeLink& cone);
  bool propagate_constraint(int constraint);

  const Formulation& formulation_;
  const Watches& watches_;
  Box box_;
  std::vector<Change> trail_;
  std::vector<int> queue_;
  std::vector<char> is_queued_;
  double ceiling_ = infinity;
  std::deque<LinearRow> conflicts_;  // The most recently useful come first.
  Index conflict_entries_ = 0;
  Index entries_;
  double work_ = 0;
};

}  // namespace quadbound::qcqp
