#pragma once

// This is the simplex method for one program that lives through a search. Bounds change and rows
// are added without a new factor, which is why it is not Clp's: docs/branch-and-cut.md has the
// measurement. Nothing that it says is trusted, since bounds are proved from its prices.
//
// Its variables are the columns x and the slacks s = -Ax. It has the dual method with steepest
// edges and bound flipping (Koberstein, 2005). Costs are shifted to make a basis dual feasible, and
// the primal method then takes the shifts away.

#include "core/deadline.hpp"
#include "core/split_mix.hpp"
#include "engine/convex/simplex/basis_factor.hpp"
#include "engine/convex/simplex/simplex.hpp"
#include "engine/model/model.hpp"

namespace quadbound::lp {

inline constexpr double usual_tolerance = 1e-9;

struct PivotLimits {
  Index pivots = no_limit;
  double target = infinity;  ///< The dual method stops when its objective reaches this.
  Pivoting pivoting = Pivoting::dual;
  double tolerance = usual_tolerance;  ///< A variable may pass its bounds by this much.
};

class WarmSimplex {
 public:
  /// A trial solve changes this, and `restore` takes it back.
  struct State {
    BasisFactor factor;
    std::vector<int> basic;  ///< It has the variable at each position.
    Basis::Statuses statuses;
    Vector reduced_costs;
    Vector weights;  ///< These are the squared lengths of the rows of the basis's inverse.
    Vector prices;
    bool is_factored = false;
    bool has_duals = false;
  };

  /// The deadline must outlive it.
  WarmSimplex(LinearProgram program, const Deadline& deadline);

  [[nodiscard]] const LinearProgram& program() const { return program_; }
  [[nodiscard]] int rows() const { return static_cast<int>(program_.rows.count()); }
  [[nodiscard]] std::span<const Entry> column(Index j) const {
    return columns_[static_cast<int>(j)];
  }

  void set_bounds(const quadratic::Box& box);
  void set_costs(Values costs, double constant);
  /// It takes the costs, the bounds and the sides of a program with the same matrix.
  void set_vectors(const LinearProgram& other);
  /// Its slack is basic. No column may be in it twice.
  void add_row(std::span<const quadratic::Term> terms, quadratic::Interval sides);
  void keep_rows(const std::vector<bool>& is_kept);
  /// It keeps the first rows. A basis must be set or restored next.
  void truncate_rows(int kept);

  [[nodiscard]] Basis basis() const;
  /// Rows beyond the basis's end are basic. Any statuses will do, since a basis is repaired.
  void set_basis(const Basis& basis);
  [[nodiscard]] bool is_slack(Index row) const {
    return state_.statuses[columns_count_ + row] == Basis::basic;
  }

  [[nodiscard]] const State& state() const { return state_; }
  /// It removes the rows that were added since. No other may have been removed.
  void restore(const State& state);

  /// After `unbounded`, the point is far out on a ray.
  Outcome solve(const PivotLimits& limits = {});

  [[nodiscard]] Values x() const { return Values(values_).first(columns_count_); }
  /// It is an estimate unless the outcome was `optimal`.
  [[nodiscard]] double objective() const { return objective_; }
  /// A lower side's price is positive. After `infeasible`, they are the certificate.
  [[nodiscard]] Values prices() const { return state_.prices; }
  /// It returns the multipliers of the rows that isolate a basic variable in the tableau.
  const WorkVector& tableau_row(int position);

  /// These count all solves so far. The work is in nominal nanoseconds.
  [[nodiscard]] Index pivots() const { return pivots_; }
  [[nodiscard]] double work() const { return work_; }

 private:
  static constexpr unsigned char is_free = 0;
  static constexpr unsigned char at_upper_bound = 2;
  static constexpr signed char moves_freely = 2;
  static constexpr double dual_tolerance = 1e-9;

  static constexpr double widest_flip = 1e6;  // A flip across more would cost values their digits.

  /// This is a nonbasic variable whose reduced cost a dual step moves towards zero.
  struct Breakpoint {
    int variable;
    double rate;
    double room;  ///< This is the reduced cost, with the sign that is feasible.
    double ratio;
  };
  struct DualStep {
    int entering = -1;
    double rate = 0;
    double gain = 0;
  };
  /// The position is negative if the entering variable reaches its other bound, or nothing blocks.
  struct PrimalStep {
    int position = -1;
    double length = infinity;
    bool leaves_at_upper = false;
  };

  /// It exchanges the two bounds in a status.
  static unsigned char opposite(unsigned char status) {
    if (status == at_upper_bound) return Basis::at_lower_bound;
    return status == Basis::at_lower_bound ? at_upper_bound : status;
  }
  /// It returns a number in [0, 1) that looks random.
  static double scatter(Index seed) { return SplitMix(seed).uniform(); }

  [[nodiscard]] int variables() const { return columns_count_ + rows(); }
  [[nodiscard]] double flip_width(int variable) const {
    const double width = upper_[variable] - lower_[variable];
    return width <= widest_flip ? width : infinity;
  }
  [[nodiscard]] double excess_at(int position) const {
    const double value = basic_values_[position];
    return std::max(basic_lower_[position] - value, value - basic_upper_[position]);
  }
  void note_value(int position) {
    if (excess_at(position) <= limits_.tolerance || is_suspect_[position] != 0) return;
    is_suspect_[position] = 1;
    suspects_.push_back(position);
  }
  void lay_out_columns();
  void truncate_program(int kept);
  void note_positions();
  void load_bounds();
  void load_costs();
  void refactor();
  /// It makes a new factor, and computes all values from it.
  void renew(bool flips);
  void put_at(int variable, unsigned char status);
  void place_nonbasics(bool flips);
  void shift_cost(int variable, double reduced_cost);
  void compute_primals();
  void compute_duals();
  void add_column(int variable, double factor, WorkVector& sum) const;
  void compute_pivot_row(int position);
  void compute_pivot_column(int variable);
  /// It says whether the row and the column agree on the pivot.
  [[nodiscard]] bool is_sound(int position, int entering) const;
  void move_along_column(double step);
  void update_weights(int position);
  void exchange(int position, int entering, bool leaves_at_upper);
  [[nodiscard]] bool must_stop() const;
  Outcome alternate();

  Outcome run_dual();
  int choose_leaving();
  void sort_near_breakpoints(double slope, double first_ratio);
  DualStep choose_entering(double excess);
  void flip_passed();
  void perturb_costs();

  Outcome run_primal();
  [[nodiscard]] int choose_improving(Values weights) const;
  [[nodiscard]] PrimalStep choose_blocking(int entering, double direction) const;

  LinearProgram program_;
  const Deadline& deadline_;
  int columns_count_;
  EntryLists columns_;
  State state_;
  std::vector<int> positions_;  // Each basic column has its position here.
  Markowitz markowitz_;

  // These are for each variable, and are set as a solve starts.
  Vector lower_;
  Vector upper_;
  Vector costs_;
  Vector values_;
  std::vector<signed char> moves_;  // This is the sign in which it can leave its bound, or 0.
  // These are for each position.
  Vector basic_values_;
  Vector basic_lower_;
  Vector basic_upper_;
  std::vector<int> suspects_;  // Only these positions may be outside their bounds.
  std::vector<int> is_suspect_;

  WorkVector row_multipliers_;
  WorkVector pivot_column_;
  WorkVector spare_;
  Vector row_sums_;
  std::vector<Entry> pivot_row_;  // It has the variables that can move.
  std::vector<Breakpoint> breakpoints_;

  PivotLimits limits_;
  Index last_pivot_ = 0;
  double largest_shift_ = 0;
  double objective_ = 0;
  Index pivots_ = 0;
  double work_ = 0;
};

}  // namespace quadbound::lp
