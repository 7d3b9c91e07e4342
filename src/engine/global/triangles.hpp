#pragma once

// This file has triangle inequalities on the moments F of functions f that lie in [-1, 1], of which
// the first is the constant 1. Those that have the index 0 are products of two bounds: McCormick's
// envelopes, and the RLT rows.

#include <array>
#include <compare>
#include <span>
#include <vector>

#include "core/numbers.hpp"

namespace quadbound::qcqp {

/// The inequality is a F_ij + b F_ik + ab F_jk >= -1, for i < j < k and signs a and b.
struct Triangle {
  int i;
  int j;
  int k;
  int signs;  ///< Bit 0 is set if a is -1, and bit 1 if b is.

  friend auto operator<=>(const Triangle&, const Triangle&) = default;

  /// It calls `visit(one function, the other, the sign)` for the three products.
  template <class Visit>
  void for_each_product(const Visit& visit) const {
    const double a = (signs & 1) != 0 ? -1 : 1;
    const double b = (signs & 2) != 0 ? -1 : 1;
    visit(i, j, a);
    visit(i, k, b);
    visit(j, k, a * b);
  }
};

struct TriangleQuota {
  Index count;
  int on_a_pair;  ///< Further ones on the same entry of F add little.
  bool only_envelopes;
};

/// It finds the most violated. F is packed.
std::vector<Triangle> separate_triangles(std::span<const double> moments, int order,
                                         const TriangleQuota& quota);

}  // namespace quadbound::qcqp
