// This file has triangle inequalities on the moments Y = (1, s)(1, s)' of a point s in [-1, 1]^N.
// Those that have the index 0 are McCormick's envelopes.

#include <algorithm>
#include <utility>

#include "backend/kernels/small_matrix.hpp"
#include "engine/global/moment_relaxation.hpp"

namespace quadbound::qcqp {

using kernels::packed;

constexpr double least_violation = 1e-4;  // ADMM's own error is as large.

std::array<Index, 3> Triangle::entries() const {
  return {packed(i, j), packed(i, k), packed(j, k)};
}

std::array<double, 3> Triangle::coefficients() const {
  const double a = (signs & 1) != 0 ? -1 : 1;
  const double b = (signs & 2) != 0 ? -1 : 1;
  return {a, b, a * b};
}

std::vector<Triangle> separate_triangles(std::span<const double> moments, int order,
                                         bool only_envelopes, Index most) {
  std::vector<std::pair<double, Triangle>> violated;
  for (int k = 2; k < order; ++k) {
    for (int j = 1; j < k; ++j) {
      const double jk = moments[packed(j, k)];
      for (int i = 0; i < (only_envelopes ? 1 : j); ++i) {
        const double ij = moments[packed(i, j)];
        const double ik = moments[packed(i, k)];
        const std::array sums{ij + ik + jk, -ij + ik - jk, ij - ik - jk, -ij - ik + jk};
        const auto least = std::ranges::min_element(sums);
        if (*least > -1 - least_violation) continue;
        violated.push_back({*least, {i, j, k, static_cast<int>(least - sums.begin())}});
      }
    }
  }
  std::sort(violated.begin(), violated.end());

  constexpr int most_on_a_pair = 2;
  std::vector<int> uses(moments.size());
  std::vector<Triangle> chosen;
  for (const auto& [sum, triangle] : violated) {
    if (std::ssize(chosen) == most) break;
    const std::array<Index, 3> entries = triangle.entries();
    const auto pairs = std::span(entries).last(triangle.i == 0 ? 1 : 3);
    if (std::ranges::any_of(pairs, [&](Index e) { return uses[e] >= most_on_a_pair; })) continue;
    for (const Index e : pairs) ++uses[e];
    chosen.push_back(triangle);
  }
  return chosen;
}

}  // namespace quadbound::qcqp
