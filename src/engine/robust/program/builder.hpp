#pragma once

// This file writes a conic program from affine functions.
//
// Beside the bounds that it must keep, each variable has a known range. That is not imposed, but
// holds some optimal solution, and so the program's multipliers can prove a bound.

#include "core/deadline.hpp"
#include "engine/convex/program.hpp"
#include "engine/robust/program/affine.hpp"

namespace quadbound::robust {

class Builder {
 public:
  /// It throws std::bad_alloc when the program outgrows `memory` bytes.
  explicit Builder(double memory = infinity, const Deadline& deadline = no_deadline)
      : memory_(memory), deadline_(deadline) {}

  Affine variable(Interval imposed, Interval known);
  Affine helper(Interval known) { return variable(whole_line, known); }
  /// It adds free variables of at most this size, as a full symmetric matrix by rows.
  Affines symmetric_helpers(Index order, double reach);

  [[nodiscard]] const Ranges& known() const { return known_; }
  [[nodiscard]] double reach(const Affine& function) const;
  /// It bounds their Euclidean norm.
  [[nodiscard]] double reach(const Affines& functions) const;

  /// It returns its place among the scalar rows.
  Index require_zero(Affine function) { return add_row(std::move(function), 0); }
  void require_nonnegative(Affine function) { add_row(std::move(function), infinity); }
  /// It requires left * right >= the sum of the squares, with neither negative.
  void require_product(const Affine& left, const Affine& right, Affines squared);
  /// `entry(i, j)` is asked for j <= i.
  void require_semidefinite(Index order, const std::function<Affine(Index, Index)>& entry);
  /// It requires [matrix, vector; vector', corner] to be semidefinite.
  void require_bordered(const Affines& matrix, const Affines& vector, const Affine& corner);

  // Each of these gives a function that is at least the value, and can equal it.
  Affine largest(const Affines& functions);
  Affine size(const Affine& function);
  Affine norm(Affines functions);
  Affine sum_of_squares(Affines functions);
  // These two go through a tree of helpers, which keeps the factor sparse when each function has
  // variables of its own.
  Affine long_sum(Affines functions);
  Affine long_norm(Affines functions);

  /// It returns the place among the cones' rows at which the next cone will start.
  [[nodiscard]] Index cone_rows() const { return cone_rows_; }

  /// The program has the imposed bounds.
  [[nodiscard]] convex::Program program(const Affine& objective) const;
  /// A product's cone loses digits when its factors differ in size. This scales them by their
  /// values at x. It returns true if some were far apart.
  bool balance_at(Values x);

 private:
  struct Row {
    Affine function;
    double upper;
  };
  struct Cone {
    convex::Cone shape;
    Affines entries;
    double balance = 0;  ///< It divides a product's first factor, and multiplies its second.
  };

  void charge(double terms);
  Index add_row(Affine function, double upper);
  void add_cone(Cone cone);
  Affine in_groups(Affines functions, const std::function<Affine(Affines)>& join);

  double memory_;
  const Deadline& deadline_;
  Ranges imposed_;
  Ranges known_;
  std::vector<Row> rows_;
  std::vector<Cone> cones_;
  Index cone_rows_ = 0;
};

}  // namespace quadbound::robust
