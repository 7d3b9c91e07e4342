#include "engine/global/branching.hpp"

namespace quadbound::qcqp {
namespace {

double share_left(const Context& context, const Box& box, Index j) {
  if (!box[j].is_finite()) return 1;
  return box[j].width() / std::min(context.box[j].width() + 1e-300, 1e3 + box[j].width());
}

}  // namespace

double fractionality(const Model& model, Index variable, double value) {
  const double distance = std::abs(value - std::round(value));
  return model.is_integer[variable] && distance > 1e-9 ? distance : 0;
}

bool can_split(const Context& context, const Box& box, Index variable) {
  const Interval range = box[variable];
  if (context.model.is_integer[variable]) return range.width() >= 1;
  if (!range.is_finite()) return std::abs(range.clamp(0)) < 1e6;
  return range.width() > 1e-8 * std::max(range.reach(), 1e-2);
}

std::array<Interval, 2> split_range(const Context& context, const Box& box, Index variable,
                                    double value) {
  const auto [lower, upper] = box[variable];
  if (context.dominance.is_two_valued(variable)) return {{{lower, lower}, {upper, upper}}};
  if (context.model.is_integer[variable]) {
    const double last = Interval{lower, upper - 1}.clamp(std::floor(value + 1e-9));
    return {{{lower, last}, {last + 1, upper}}};
  }
  const double width = upper - lower;
  double at = 0;
  if (width < infinity) {
    at = Interval{lower + width / 5, upper - width / 5}.clamp(value);
  } else if (lower > -infinity || upper < infinity) {
    const double end = lower > -infinity ? lower : upper;
    at = end + (lower > -infinity ? 1 : -1) * (1 + 3 * std::abs(end));
  }
  return {{{lower, at}, {at, upper}}};
}

std::vector<Index> rank_by_blame(const Context& context, const Box& box,
                                 std::vector<double> blame) {
  std::vector<Index> ranked;
  for (Index j = 0; j < std::ssize(box); ++j) {
    if (!(blame[j] > 1e-14) || !can_split(context, box, j)) continue;
    blame[j] *= share_left(context, box, j);
    ranked.push_back(j);
  }
  std::ranges::stable_sort(ranked, [&](Index i, Index j) { return blame[i] > blame[j]; });
  return ranked;
}

Index widest_variable(const Context& context, const Box& box) {
  std::vector<double> alike(box.size());
  for (std::size_t j = 0; j < box.size(); ++j) {
    alike[j] = context.convexity.is_nonconvex[j] || context.model.is_integer[j] ? 1 : 0;
  }
  const std::vector<Index> ranked = rank_by_blame(context, box, std::move(alike));
  return ranked.empty() ? -1 : ranked[0];
}

void PseudoCosts::record(const Observation& observation) {
  for (const Index k : {observation.variable, std::ssize(sums_) - 1}) {
    sums_[k][observation.direction] += observation.gain_per_unit;
    ++counts_[k][observation.direction];
  }
}

bool PseudoCosts::is_reliable(Index variable) const {
  return std::min(counts_[variable][0], counts_[variable][1]) >= 2;
}

std::array<double, 2> PseudoCosts::expected_gains(Index variable, double value) const {
  const double below = value - std::floor(value);
  std::array<double, 2> gains{below, 1 - below};
  for (const int direction : {0, 1}) {
    const Index k = counts_[variable][direction] > 0 ? variable : std::ssize(sums_) - 1;
    gains[direction] *= (sums_[k][direction] + 1e-6) / std::max(counts_[k][direction], 1.0);
  }
  return gains;
}

}  // namespace quadbound::qcqp
