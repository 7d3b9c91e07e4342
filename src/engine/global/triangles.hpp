#pragma once

// Triangle inequalities on the moments Y = (1, s)(1, s)' of a point s in [-1, 1]^N. Those that have
// the index 0 are McCormick's envelopes.

#include <array>
#include <compare>
#include <span>
#include <vector>

#include "core/numbers.hpp"

namespace quadbound::qcqp {

/// a Y_ij + b Y_ik + ab Y_jk >= -1, for i < j < k and signs a and b.
struct Triangle {
  int i;
  int j;
  int k;
  int signs;  ///< bit 0 is set if a is -1, and bit 1 if b is

  friend auto operator<=>(const Triangle&, const Triangle&) = default;

  /// The packed entries of Y, and their coefficients.
  [[nodiscard]] std::array<Index, 3> entries() const;
  [[nodiscard]] std::array<double, 3> coefficients() const;
};

/// The most violated ones, with few on any one pair, since those add little and fill the factor in.
std::vector<Triangle> separate_triangles(std::span<const double> moments, int order,
                                         bool only_envelopes, Index most);

}  // namespace quadbound::qcqp
