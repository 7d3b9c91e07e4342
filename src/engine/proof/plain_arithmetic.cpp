#include "engine/proof/plain_arithmetic.hpp"

namespace quadbound::proof {
namespace {

constexpr double plain_underflow = 1e-290;

/// A sum of n products errs by at most n epsilon / 2 times the sum of their sizes, and a little.
struct SizedSum {
  double value = 0;
  double size = 0;

  void add(double term) {
    value += term;
    size += std::abs(term);
  }
  [[nodiscard]] double error(Index terms) const {
    return epsilon * static_cast<double>(terms + 4) * size + (size > 0 ? plain_underflow : 0);
  }
};

}  // namespace

PlainMisses plain_misses(const convex::Program& program, Values x, const convex::Result& iterate) {
  PlainMisses misses;
  for (Index i = 0; i < program.rows.count(); ++i) {
    SizedSum activity;
    program.rows.for_each_in_row(i, [&](Index j, double entry) { activity.add(entry * x[j]); });
    const double lower = program.row_lower[i];
    const double upper = program.row_upper[i];
    const double miss = std::max(lower - activity.value, activity.value - upper);
    const double most = miss + activity.error(program.rows.start[i + 1] - program.rows.start[i]);
    const double side = std::max(1.0, std::min(std::abs(lower), std::abs(upper)));
    if (!(most <= misses.violation * side))
      misses.violation = most < infinity ? most / side : infinity;
    if (miss > 0) misses.gain += std::abs(iterate.price(i)) * miss;
  }
  return misses;
}

double least_of_parabola(double slope, double square, quadratic::Interval range) {
  // The tangent at any place lies below, and so rounding the best place does no harm.
  const double best = -slope / square;
  const double place = std::clamp(best, range.lower, range.upper);
  const bool is_outside = std::abs(place - best) > 4 * epsilon * std::abs(best);
  const double value = is_outside ? place * (slope + square * place / 2) : best * slope / 2;
  return value - 4 * epsilon * (std::abs(place * slope) + square * place * place + std::abs(value));
}

/// As in program_bound.cpp, products give way to their tangent at the iterate, and separate squares
/// stay.
PlainBound plain_bound(const convex::Program& program, const convex::Result& iterate) {
  const Index n = program.variables();
  const SparseRows& curvature = program.curvature;
  std::vector<SizedSum> slopes(n);
  SizedSum bound;
  bound.add(program.constant);
  for (Index i = 0; i < program.rows.count(); ++i) {
    const double price = iterate.price(i);
    const double side = price > 0 ? program.row_lower[i] : program.row_upper[i];
    if (price == 0 || std::isinf(side)) continue;
    bound.add(price * side);
    program.rows.for_each_in_row(i, [&](Index j, double entry) { slopes[j].add(-price * entry); });
  }
  const Index terms = program.rows.count() + n;
  double spread = 0;
  for (Index j = 0; j < n; ++j) {
    SizedSum& slope = slopes[j];
    slope.add(program.cost[j]);
    const int first = j < curvature.count() ? curvature.start[j] : 0;
    const int entries = j < curvature.count() ? curvature.start[j + 1] - first : 0;
    const bool is_separate =
        entries == 1 && curvature.column[first] == j && curvature.value[first] > 0;
    if (entries > 0 && !is_separate) {
      SizedSum bend;
      curvature.for_each_in_row(j, [&](Index k, double entry) { bend.add(entry * iterate.x[k]); });
      slope = {slope.value + bend.value, slope.size + bend.size};
      bound.add(-bend.value * iterate.x[j] / 2);
      bound.size += bend.size * std::abs(iterate.x[j]);
    }
    const auto least_at = [&](double rate) {
      if (is_separate)
        return least_of_parabola(rate, curvature.value[first],
                                 {program.lower[j], program.upper[j]});
      return rate == 0 ? 0 : rate * (rate > 0 ? program.lower[j] : program.upper[j]);
    };
    // The least value is concave in the slope.
    const double radius = slope.error(terms);
    const double below = least_at(slope.value - radius);
    const double above = least_at(slope.value + radius);
    if (!std::isfinite(below + above)) return {};
    bound.add(std::min(below, above));
    spread += std::abs(above - below);
  }
  const double error = bound.error(terms + 2 * n);
  return std::isfinite(error) ? PlainBound{bound.value - error, error + spread} : PlainBound{};
}

}  // namespace quadbound::proof
