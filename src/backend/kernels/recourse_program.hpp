#pragma once

// This is the problem that all scenarios share, as the recourse kernels see it. It is scaled and
// minimised. Each product of two variables has a column of its own, unless they are all in the
// objective and make it convex.

#include "backend/kernels/team.hpp"

namespace quadbound::kernels {

/// McCormick's envelope of a product has so many rows, each with the product and its two factors.
inline constexpr int envelope_rows = 4;
inline constexpr int envelope_entries = 3 * envelope_rows;

/// The columns are a copy of the first stage, the scenario's own variables, and the products. The
/// envelopes are the last rows. Each row's activity is a further variable, after the columns.
struct RecourseShape {
  int first_stage = 0;
  int own = 0;
  int products = 0;
  int rows = 0;
  int entries = 0;
  int integers = 0;  ///< So many of its own variables are integers.
  int places = 0;    ///< So many numbers differ between scenarios.
  int bends = 0;     ///< A convex objective's Hessian has so many entries,
  int curved = 0;    ///< and there are no more independent directions in which it curves.
  /// They say whether a scenario changes more than sides, bounds and the first stage's entries.
  bool has_random_costs = false;
  bool has_random_matrix = false;

  [[nodiscard]] QUADBOUND_KERNEL int first_product() const { return first_stage + own; }
  [[nodiscard]] QUADBOUND_KERNEL int columns() const { return first_product() + products; }
  [[nodiscard]] QUADBOUND_KERNEL int variables() const { return columns() + rows; }
  [[nodiscard]] QUADBOUND_KERNEL int model_rows() const { return rows - envelope_rows * products; }

  // A scenario's numbers are the entries by rows, then these.
  [[nodiscard]] QUADBOUND_KERNEL int costs_at() const { return entries; }
  [[nodiscard]] QUADBOUND_KERNEL int lower_at() const { return entries + columns(); }
  [[nodiscard]] QUADBOUND_KERNEL int upper_at() const { return lower_at() + variables(); }
  [[nodiscard]] QUADBOUND_KERNEL int constant_at() const { return upper_at() + variables(); }
  [[nodiscard]] QUADBOUND_KERNEL int numbers() const { return constant_at() + 1; }
};

/// These are the bits of a column's role.
inline constexpr int role_integer = 1;
inline constexpr int role_splits = 2;  ///< Each product has a factor with this bit.

/// It names the parts of two arrays, which have them in this order.
struct RecourseProgram : RecourseShape {
  QUADBOUND_KERNEL RecourseProgram(const RecourseShape& shape, Carver<const int> indices,
                                   Carver<const double> reals)
      : RecourseShape(shape),
        row_start(indices.take(rows + 1)),
        entry_column(indices.take(entries)),
        column_start(indices.take(columns() + 1)),
        column_row(indices.take(entries)),
        column_entry(indices.take(entries)),
        roles(indices.take(columns())),
        factors(indices.take(2 * Index{products})),
        place_number(indices.take(places)),
        bend_start(indices.take(bends > 0 ? columns() + 1 : 0)),
        bend_column(indices.take(bends)),
        core(reals.take(numbers())),
        units(reals.take(columns())),
        tolerances(reals.take(variables())),
        place_scale(reals.take(places)),
        bend_value(reals.take(bends)),
        moduli(reals.take(bends > 0 ? columns() + 1 : 0)) {}

  const int* row_start;
  const int* entry_column;
  const int* column_start;
  const int* column_row;
  const int* column_entry;  ///< This is where each entry of a column stands among the rows'.
  const int* roles;
  const int* factors;
  const int* place_number;  ///< This is where a place stands among a scenario's numbers.
  const int* bend_start;  ///< The Hessian is stored by rows, each of which starts at its diagonal.
  const int* bend_column;
  const double* core;   ///< These are the numbers of a scenario that changes nothing.
  const double* units;  ///< A column's value times its unit is the user's.
  const double* tolerances;
  const double* place_scale;
  const double* bend_value;
  const double* moduli;  ///< These are as in scenarios::Curvature, and its loss comes last.

  /// It calls `visit(term)` for the terms of row j of the Hessian times a vector.
  template <class Visit>
  QUADBOUND_KERNEL void for_each_bend(int j, const double* vector, const Visit& visit) const {
    for (int e = bend_start[j]; e < bend_start[j + 1]; ++e)
      visit(bend_value[e] * vector[bend_column[e]]);
  }
  [[nodiscard]] QUADBOUND_KERNEL double bend(int j, const double* vector) const {
    double sum = 0;
    for_each_bend(j, vector, [&](double term) { sum += term; });
    return sum;
  }
  [[nodiscard]] QUADBOUND_KERNEL double own_bend(int j) const {
    return bend_start[j] < bend_start[j + 1] ? bend_value[bend_start[j]] : 0;
  }

  [[nodiscard]] QUADBOUND_KERNEL bool is_integer(int j) const {
    return (roles[j] & role_integer) != 0;
  }
  [[nodiscard]] QUADBOUND_KERNEL bool splits(int j) const { return (roles[j] & role_splits) != 0; }
};

/// One thread of the team does the work, once all have read what it may overwrite.
template <class Team, class Work>
QUADBOUND_KERNEL void once(const Team& team, const Work& work) {
  team.sync();
  team.for_each(1, [&](int /*only*/) { work(); });
}

struct Choice {
  double score;
  double item;
};

/// It returns the first item with the highest positive score, or -1.
template <class Team, class Score>
QUADBOUND_KERNEL int best_of(const Team& team, int count, const Score& score) {
  const Choice best = team.reduce(
      count, Choice{0, -1},
      [&](int k) {
        return Choice{score(k), static_cast<double>(k)};
      },
      [](const Choice& left, const Choice& right) {
        if constexpr (!Team::is_serial) {
          if (right.score == left.score && right.item < left.item) return right;
        }
        return right.score > left.score ? right : left;
      });
  return static_cast<int>(best.item);
}

}  // namespace quadbound::kernels
