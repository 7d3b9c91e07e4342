#include "engine/global/triangles.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "backend/kernels/small_matrix.hpp"

namespace quadbound::qcqp {
namespace {

using kernels::packed;

constexpr double least_violation = 1e-4;  // ADMM's own error is as large.
/// While some are violated by far more, those below this only slow the iterations down.
constexpr double clear_violation = 0.012;

/// It returns the least left side over the signs.
double least_side(double ij, double ik, double jk) {
  return std::min(jk - std::abs(ij + ik), -jk - std::abs(ij - ik));
}

/// It returns the most violated triangles among those in which j and k are the last two indices.
std::vector<std::pair<double, Triangle>> worst_for_each_pair(std::span<const double> moments,
                                                             int order,
                                                             const TriangleQuota& quota) {
  std::vector<std::pair<double, Triangle>> violated;
  std::vector<double> sides(order);
  for (int k = 2; k < order; ++k) {
    const double* const row_k = &moments[packed(k, 0)];
    for (int j = 1; j < k; ++j) {
      const double* const row_j = &moments[packed(j, 0)];
      const double jk = row_k[j];
      const int count = quota.only_envelopes ? 1 : j;
      for (int i = 0; i < count; ++i) sides[i] = least_side(row_j[i], row_k[i], jk);
      const auto first = std::ssize(violated);
      double worst_kept = -1 - least_violation;
      for (int i = 0; i < count; ++i) {
        if (sides[i] >= worst_kept) continue;
        const bool are_alike = jk - std::abs(row_j[i] + row_k[i]) == sides[i];
        const bool flips_a = (are_alike ? row_j[i] + row_k[i] : row_j[i] - row_k[i]) > 0;
        const bool flips_b = flips_a == are_alike;
        violated.push_back({sides[i], {i, j, k, (flips_a ? 1 : 0) + (flips_b ? 2 : 0)}});
        if (std::ssize(violated) - first <= quota.on_a_pair) continue;
        std::sort(violated.begin() + first, violated.end());
        violated.pop_back();
        worst_kept = violated.back().first;
      }
    }
  }
  return violated;
}

}  // namespace

std::vector<Triangle> separate_triangles(std::span<const double> moments, int order,
                                         const TriangleQuota& quota) {
  std::vector<std::pair<double, Triangle>> violated = worst_for_each_pair(moments, order, quota);
  std::sort(violated.begin(), violated.end());

  std::vector<int> uses(moments.size());
  std::vector<Triangle> chosen;
  for (const auto& [side, triangle] : violated) {
    if (std::ssize(chosen) == quota.count ||
        -1 - side < std::min(clear_violation, (-1 - violated[0].first) / 2))
      break;
    const auto [i, j, k, signs] = triangle;
    const std::array entries{packed(i, j), packed(i, k), packed(j, k)};
    const auto pairs = std::span(entries).last(i == 0 ? 1 : 3);
    if (std::ranges::any_of(pairs, [&](Index e) { return uses[e] >= quota.on_a_pair; })) continue;
    for (const Index e : pairs) ++uses[e];
    chosen.push_back(triangle);
  }
  return chosen;
}

}  // namespace quadbound::qcqp
