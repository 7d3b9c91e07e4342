#include "engine/proof/derived_box.hpp"

namespace quadbound::proof {
namespace {

constexpr int most_derivation_passes = 20;

/// It reads sign * row <= limit, and returns true if a side has become finite.
bool derive_from(const SparseRows& rows, Index i, double sign, double limit, const Box& given,
                 Box& box) {
  if (limit == infinity) return false;
  const auto least_of = [&](Index j, double entry) {
    return entry == 0 ? 0 : sign * entry * (sign * entry > 0 ? box.lower[j] : box.upper[j]);
  };
  double room = limit;
  double size = std::abs(limit);
  int open_terms = 0;
  for (int e = rows.start[i]; e < rows.start[i + 1]; ++e) {
    const double least = least_of(rows.column[e], rows.value[e]);
    if (least == -infinity && ++open_terms > 1) return false;
    if (least == -infinity) continue;
    room -= least;
    size += std::abs(least);
  }
  room += epsilon * (rows.start[i + 1] - rows.start[i] + 4) * size + (size > 0 ? 1e-300 : 0);
  bool has_gained = false;
  rows.for_each_in_row(i, [&](Index j, double entry) {
    const double least = least_of(j, entry);
    const bool is_upper = sign * entry > 0;
    if (entry == 0 || (open_terms > 0 && least > -infinity) ||
        std::isfinite(is_upper ? given.upper[j] : given.lower[j]))
      return;
    double side = (open_terms > 0 ? room : room + least) / (sign * entry);
    side += (is_upper ? 2 : -2) * epsilon * std::abs(side);
    if (!(std::abs(side) < 1e100)) return;
    double& own = is_upper ? box.upper[j] : box.lower[j];
    has_gained = has_gained || std::isinf(own);
    // Sides that would cross show that no point is left, and then any box will do.
    own = is_upper ? std::max(std::min(own, side), box.lower[j])
                   : std::min(std::max(own, side), box.upper[j]);
  });
  return has_gained;
}

}  // namespace

Box derived_box(const convex::Program& program, double ceiling, const Deadline& deadline) {
  const Box given{program.lower, program.upper};
  Box box = given;
  SparseRows objective;
  for (Index j = 0; j < program.variables(); ++j) {
    if (program.cost[j] != 0) objective.add(j, program.cost[j]);
  }
  objective.end_row();
  const double most_cost =
      ceiling - program.constant + 2 * epsilon * (std::abs(ceiling) + std::abs(program.constant));
  const Index scalar_rows = program.first_cone_row();
  bool has_gained = true;
  for (int pass = 0; pass < most_derivation_passes && has_gained; ++pass) {
    deadline.poll();
    has_gained = false;
    const auto derive = [&](const SparseRows& rows, Index i, double sign, double limit) {
      has_gained = derive_from(rows, i, sign, limit, given, box) || has_gained;
    };
    // A cone's first entry, and a matrix's diagonal, are not negative.
    program.for_each_cone([&](const convex::Cone& cone, Index first) {
      for (Index k = 0; k < (cone.is_matrix() ? cone.order : 1); ++k) {
        const Index i = first + kernels::packed(k, k);
        derive(program.rows, i, -1, -program.row_lower[i]);
      }
    });
    // A chain of rows is then followed in one pass, whichever way it runs.
    for (Index k = 0; k < scalar_rows; ++k) {
      const Index i = pass % 2 == 0 ? k : scalar_rows - 1 - k;
      derive(program.rows, i, 1, program.row_upper[i]);
      derive(program.rows, i, -1, -program.row_lower[i]);
    }
    derive(objective, 0, 1, most_cost);
  }
  return box;
}

}  // namespace quadbound::proof
