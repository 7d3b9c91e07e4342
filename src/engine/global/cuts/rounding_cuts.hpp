#pragma once

// These separators propose sums of rows for mixed-integer rounding, which `proof` then derives. A
// continuous column is measured from its variable bound where that is nearer than its own, and on
// rows of flows that gives the flow covers (Marchand and Wolsey, 2001).

#include <deque>

#include "engine/convex/simplex/warm_simplex.hpp"
#include "engine/global/cuts/separation.hpp"

namespace quadbound::qcqp {

/// It serves one round, on the formulation's own box.
class RoundingSeparator {
 public:
  /// `rows` are those of the simplex method.
  RoundingSeparator(Separation& separation, lp::WarmSimplex& simplex, std::span<const Cut> rows,
                    bool uses_variable_bounds);

  /// It rounds single rows, and sums of a few in which continuous columns cancel.
  void separate_paths();
  /// It rounds the rows of the tableau whose basic columns are fractional.
  void separate_gomory();

 private:
  struct VariableBound {
    const LinearRow* row = nullptr;
    double coefficient = 0;
    bool is_from_upper = false;
    double distance = infinity;
  };
  /// This is a whole variable's distance from a bound. A slack has the column -1.
  struct Item {
    Index column;
    double coefficient;
    double value;
    double range;
  };

  void note_variable_bound(const LinearRow& row);
  [[nodiscard]] double bound_distance(Index column) const;
  [[nodiscard]] proof::Multiple multiple_of(Index row, double factor) const;
  void aggregate(const proof::Multiple& multiple);
  void clear();
  /// It returns the next multiple of a path, if a continuous column is far from its bounds.
  [[nodiscard]] std::optional<proof::Multiple> next_on_path(
      std::span<const proof::Multiple> path) const;

  /// It returns true if the sum gives a cut.
  bool round(std::vector<proof::Multiple> multiples);
  bool measure(std::span<const proof::Multiple> multiples);
  [[nodiscard]] double efficacy(double divisor) const;
  void flip(Item& item);
  /// It returns 0 if none gives a cut.
  double choose_divisor();

  Separation& separation_;
  const Formulation& formulation_;
  lp::WarmSimplex& simplex_;
  std::span<const Cut> rows_;
  Vector activities_;
  std::vector<VariableBound> variable_bounds_;
  std::deque<LinearRow> implied_rows_;

  Vector coefficients_;
  std::vector<Index> support_;
  std::vector<bool> is_in_support_;
  std::vector<bool> is_from_upper_;
  std::vector<Item> items_;
  double side_ = 0;
  // These sum the continuous terms: the negative ones' values, and the squares of each sign.
  double continuous_value_ = 0;
  double negative_squares_ = 0;
  double positive_squares_ = 0;
};

}  // namespace quadbound::qcqp
