#pragma once

// These heuristics move one variable at a time, and need no relaxation.

#include "core/random.hpp"
#include "engine/global/context.hpp"

namespace quadbound::qcqp {

/// It keeps the value of every function of a model at a point, and each one's slope in each of its
/// variables, so that a move is valued from that variable's entries alone.
class Walker {
 public:
  /// This is a variable in one function. The objective is the function after the rows.
  struct Incidence {
    int function;
    int variable;
    double square;
    double slope;  ///< It leaves out the square.
  };

  Walker(const Model& model, const Box& box, const Deadline& deadline);

  /// It rounds the integers.
  void start_at(const Point& x);
  void move(Index variable, double value);

  [[nodiscard]] const Point& x() const { return x_; }
  [[nodiscard]] double objective() const { return values_.back(); }
  [[nodiscard]] std::span<const int> violated() const { return violated_; }
  /// These are the variables that can move.
  [[nodiscard]] std::span<const Index> movable() const { return movable_; }
  [[nodiscard]] std::span<const Incidence> in_row(int row) const {
    return {incidences_.data() + starts_[row], incidences_.data() + starts_[row + 1]};
  }

  [[nodiscard]] double objective_change(Index variable, double value) const;
  /// It returns the change in the rows' penalties, each times its weight if there are any.
  [[nodiscard]] double penalty_change(Index variable, double value, Values weights) const;
  /// It returns the nearest value that meets the row, or comes nearest to that.
  [[nodiscard]] double repairing_value(const Incidence& incidence) const;
  /// It returns another value of the variable, by chance.
  [[nodiscard]] double random_step(Index variable, Random& random) const;

  mutable double work = 0;  ///< It is in nominal nanoseconds.

 private:
  /// A move of the variable changes the slope of this incidence.
  struct Coupling {
    int incidence;
    double coefficient;
  };

  [[nodiscard]] double change_of(const Incidence& incidence, double value) const {
    const double old = x_[incidence.variable];
    return (value - old) * (incidence.slope + incidence.square * (value + old));
  }
  [[nodiscard]] double penalty(int row, double value) const;
  void note_row(int row);

  const Model& model_;
  Box box_;
  std::vector<Incidence> incidences_;
  Vector linear_;  // These are the slopes at zero.
  std::vector<int> starts_;
  std::vector<std::vector<int>> in_rows_;  // These are each variable's incidences in rows.
  std::vector<int> in_objective_;
  std::vector<std::vector<Coupling>> couplings_;
  std::vector<Interval> sides_;
  Vector row_scales_;
  std::vector<Index> movable_;

  Point x_;
  Vector values_;
  std::vector<int> violated_;
  std::vector<int> places_;  // Each row has its place among the violated here, or -1.
};

/// This is the feasibility jump of Luteberget and Sartor (2023). It takes the move that lowers the
/// rows' weighted violation most, and where none does, the violated rows gain weight. It returns
/// true if the walker has come to a feasible point.
bool jump_to_feasibility(Walker& walker, Index rows, Random& random, double budget,
                         const Deadline& deadline);

/// This is simulated annealing among feasible points. A step moves one variable, and then others
/// until the rows hold again, which on assignments makes swaps and on orders insertions. The walker
/// must be at a feasible point. It returns the best point that it has seen.
Point anneal(Walker& walker, Random& random, double budget, const Deadline& deadline);

}  // namespace quadbound::qcqp
