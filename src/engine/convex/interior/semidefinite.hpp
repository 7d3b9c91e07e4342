#pragma once

#include "engine/convex/interior/standard_form.hpp"
#include "linalg/host.hpp"

namespace quadbound::convex {

/// This is a semidefinite cone at a pair (S, Z) inside it. Its Newton equation is that of Helmberg,
/// Kojima and Monteiro: dZ + sym(Z dS S^-1) = centring. It needs no eigenvectors, and a sparse dS
/// makes it cheaper. The functions take the vectors of every slot, and touch only their own.
class SemidefiniteCone {
 public:
  enum class Side { primal, dual };

  SemidefiniteCone(const Section& its_section, const Host& host);

  /// It returns false unless both are inside.
  bool move_to(Values s, Values z);

  /// It subtracts sym(Z dS S^-1) from the sum.
  void subtract_response(Values ds, std::span<double> sum);
  /// It writes the centring that takes the product of S and Z to `target`, less that of two steps.
  void centre(double target, Values ds, Values dz, std::span<double> centring);
  /// It estimates how far S or Z can move along a direction, up to `limit`.
  [[nodiscard]] double longest_step(Side side, Values direction, double limit);

  /// These are whole matrices.
  [[nodiscard]] const double* z() const { return z_.data(); }
  [[nodiscard]] const double* inverse_s() const { return inverse_s_.data(); }

  static constexpr double matrices = 6;  ///< It holds so many.

  Section section;
  void poll() const { host_.deadline.poll(); }

 private:
  void unpack(Values all, Vector& matrix) const;
  /// It subtracts sym(left dS S^-1) from the sum. `left` may be `second_`.
  void subtract_product(const Vector& left, Values ds, std::span<double> sum);

  Host host_;
  Index order_;
  Vector z_;
  Vector inverse_s_;
  Vector s_factor_;
  Vector z_factor_;
  Vector first_;  // These two are scratch.
  Vector second_;
};

}  // namespace quadbound::convex
