#pragma once

#include "core/deadline.hpp"
#include "engine/convex/faces.hpp"
#include "engine/convex/solver.hpp"

namespace quadbound::convex {

/// This is one step of facial reduction: the program with each matrix cut down to its face, and the
/// way back. Whatever V is, V'FV is semidefinite if F is, and so the step only relaxes the program.
class FacialReduction {
 public:
  /// The program and the deadline must outlive it.
  FacialReduction(const Program& original, const Deadline& deadline);

  [[nodiscard]] bool has_reduced() const { return reduced_ != nullptr; }
  [[nodiscard]] const Program& program() const { return reduced_ ? *reduced_ : original_; }
  /// It turns a result for `program()` into one for the original.
  [[nodiscard]] Result restored(Result result) const;

 private:
  void map_rows();
  void add_entry(Index first_row, const BasisVector& left, const BasisVector& right);
  void end_row(double room);
  void move_reliefs(Vector& x, bool is_ray) const;
  void price_zeros(Vector& prices) const;

  const Program& original_;
  const Deadline& deadline_;
  Faces faces_;
  Vector relief_signs_;
  SparseRows map_;  // It makes the reduced rows from the original ones.
  SparseRows sum_;  // It holds the row that is being made.
  std::shared_ptr<Program> reduced_;
  bool is_exact_ = true;
};

}  // namespace quadbound::convex
