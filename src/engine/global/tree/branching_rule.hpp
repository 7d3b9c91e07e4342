#pragma once

// This is reliability branching, on integers and on the factors of products. A candidate's children
// are solved on trial until its pseudo-costs can be trusted.

#include "engine/global/tree/node_solver.hpp"

namespace quadbound::qcqp {

/// This is what a search has learnt about branching, by the model's variables.
struct BranchingHistory {
  struct Gain {
    search::Step step;
    bool is_spatial;
    double gain;
  };

  explicit BranchingHistory(Index variables) : integer(variables), spatial(variables) {}

  void record(const Gain& gain) {
    (gain.is_spatial ? spatial : integer).record(gain.step, gain.gain);
  }

  /// So many gains in each direction make a variable's pseudo-costs reliable.
  static constexpr double reliable_observations = 4;
  [[nodiscard]] bool is_reliable(Index variable, bool is_spatial = false) const {
    return (is_spatial ? spatial : integer).observations(variable) >= reliable_observations;
  }

  search::PseudoCosts integer;
  search::PseudoCosts spatial;  ///< Their distance is the cost of the products that are missed.
};

struct Branch {
  Index column;
  std::array<Interval, 2> ranges;
  std::array<search::Step, 2> steps;
  bool is_spatial = false;
  bool prefers_up = false;
};

struct BranchingChoice {
  std::optional<Branch> branch;
  /// A trial has pruned one child, and the node is narrowed to the other. It must be solved again.
  bool has_narrowed = false;
  bool is_pruned = false;
};

class BranchingRule {
 public:
  /// Each gain goes into the history, and onto the list.
  BranchingRule(NodeSolver& solver, BranchingHistory& history,
                std::vector<BranchingHistory::Gain>& gains)
      : solver_(solver), history_(history), gains_(gains) {}

  void record(const BranchingHistory::Gain& gain);

  /// The relaxation must be solved. Trials may take `trial_work`, and leave its basis as it was.
  BranchingChoice choose(double trial_work);
  /// A point can be whole to the simplex method's tolerance, and yet break a row with a big M once
  /// it is rounded. This splits the integer that is furthest from whole, if any is not fixed.
  [[nodiscard]] std::optional<Branch> split_whole_point(Values x) const;
  /// When a relaxation says nothing, this halves the range that has shrunk least.
  [[nodiscard]] std::optional<Branch> split_widest() const;

 private:
  struct Option {
    Branch branch;
    double score;
    bool is_reliable;
  };

  [[nodiscard]] bool can_split_column(Index column) const;
  [[nodiscard]] double share_left(Index column) const;
  [[nodiscard]] Branch split(Index column, double value) const;
  [[nodiscard]] std::vector<Option> integer_options() const;
  [[nodiscard]] std::vector<Option> spatial_options() const;
  /// It returns the child's gain, which is infinite if it is pruned.
  double try_child(Index column, Interval range, bool is_spatial, double value);

  NodeSolver& solver_;
  BranchingHistory& history_;
  std::vector<BranchingHistory::Gain>& gains_;
};

}  // namespace quadbound::qcqp
