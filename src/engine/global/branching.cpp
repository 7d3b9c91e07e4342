#include "engine/global/branching.hpp"

namespace quadbound::qcqp {
namespace {

constexpr double integer_tolerance = 1e-9;  // The simplex method is no more accurate.
constexpr double farthest_split = 1e6;      // An infinite range is not split beyond this.
constexpr double narrowest_range = 1e-8;    // A relaxation cannot resolve a narrower range.
constexpr double least_part = 5;            // A child gets at least one part in so many.
constexpr double least_score = 1e-14;       // A smaller score is rounding.

double share_left(const Context& context, const Box& box, Index j) {
  if (!box[j].is_finite()) return 1;
  return box[j].width() / std::min(context.box[j].width() + 1e-300, 1e3 + box[j].width());
}

}  // namespace

double fractionality(const Model& model, Index variable, double value) {
  const double distance = search::distance_to_whole(value);
  return model.is_integer[variable] && distance > integer_tolerance ? distance : 0;
}

bool can_split(const Context& context, Interval range, Index variable) {
  if (context.model.is_integer[variable]) return range.width() >= 1;
  if (!range.is_finite()) return std::abs(range.clamp(0)) < farthest_split;
  return range.width() > narrowest_range * std::max(range.reach(), 1e-2);
}

std::array<Interval, 2> split_range(const Context& context, Interval range, Index variable,
                                    double value) {
  const auto [lower, upper] = range;
  if (context.dominance.is_two_valued(variable)) return {{{lower, lower}, {upper, upper}}};
  if (context.model.is_integer[variable]) {
    const auto [down, up] = search::split_integer(variable, range, value);
    return {down.range, up.range};
  }
  const double width = upper - lower;
  double at = 0;
  if (width < infinity) {
    at = Interval{lower + width / least_part, upper - width / least_part}.clamp(value);
  } else if (lower > -infinity || upper < infinity) {
    const double end = lower > -infinity ? lower : upper;
    at = end + (lower > -infinity ? 1 : -1) * (1 + 3 * std::abs(end));
  }
  return {{{lower, at}, {at, upper}}};
}

std::vector<Index> rank_by_score(const Context& context, const Box& box,
                                 std::vector<double> scores) {
  std::vector<Index> ranked;
  for (Index j = 0; j < std::ssize(box); ++j) {
    if (!(scores[j] > least_score) || !can_split(context, box[j], j)) continue;
    scores[j] *= share_left(context, box, j);
    ranked.push_back(j);
  }
  std::ranges::stable_sort(ranked, [&](Index i, Index j) { return scores[i] > scores[j]; });
  return ranked;
}

Index widest_variable(const Context& context, const Box& box) {
  std::vector<double> alike(box.size());
  for (std::size_t j = 0; j < box.size(); ++j)
    alike[j] = context.convexity.is_nonconvex[j] || context.model.is_integer[j] ? 1 : 0;
  const std::vector<Index> ranked = rank_by_score(context, box, std::move(alike));
  return ranked.empty() ? -1 : ranked[0];
}

}  // namespace quadbound::qcqp
