#include "engine/global/tree/branching_rule.hpp"

#include "engine/global/branching.hpp"

namespace quadbound::qcqp {
namespace {

constexpr int integer_lookahead = 8;  // Trials end after so many that find nothing better.
constexpr int spatial_lookahead = 3;
constexpr Index trial_pivots = 60;
constexpr double upward_bias = 0.7;        // Rounding up fixes more of the other integers.
constexpr double unpriced_product = 1e-2;  // A product counts a little even if its rows are slack.
constexpr double idle_child_share = 0.05;  // In space, one idle child must not rule a split out.
constexpr double gain_of_an_inference = 1e-9;  // This decides among children that gain nothing.
constexpr double gain_spread = 10;
constexpr double midpoint_pull = 0.25;

double score_of(bool is_spatial, double down, double up) {
  const double floor = is_spatial ? idle_child_share * (down + up) : 0;
  return search::product_score(down + floor, up + floor);
}

}  // namespace

void BranchingRule::record(const BranchingHistory::Gain& gain) {
  if (gain.step.distance == 0) return;
  history_.record(gain);
  gains_.push_back(gain);
}

bool BranchingRule::can_split_column(Index column) const {
  const Index variable = solver_.formulation.variable_of(column);
  const Interval range = solver_.box()[column];
  if (variable < 0) return false;
  return solver_.formulation.is_whole[column] ? range.width() >= 1
                                              : can_split(solver_.context, range, variable);
}

double BranchingRule::share_left(Index column) const {
  const double width = solver_.box()[column].width();
  return width < infinity
             ? width / std::min(solver_.formulation.box[column].width() + 1e-300, 1e3 + width)
             : 1;
}

Branch BranchingRule::split(Index column, double value) const {
  const Index variable = solver_.formulation.variable_of(column);
  const Interval range = solver_.box()[column];
  if (solver_.formulation.is_whole[column]) {
    const auto [down, up] = search::split_integer(variable, range, value);
    return {column,
            {down.range, up.range},
            {down.step, up.step},
            false,
            value + upward_bias > up.range.lower};
  }
  const double pulled =
      range.is_finite() ? value + midpoint_pull * (range.lower + range.width() / 2 - value) : value;
  const std::array<Interval, 2> ranges = split_range(solver_.context, range, variable, pulled);
  return {column, ranges, {{{variable, false}, {variable, true}}}, true, value > ranges[1].lower};
}

std::vector<BranchingRule::Option> BranchingRule::integer_options() const {
  std::vector<Option> options;
  for (const Index j : solver_.groundwork.integers) {
    const double value = solver_.x()[j];
    if (!solver_.is_fractional(j) || solver_.box()[j].clamp(value) != value) continue;
    const Index variable = solver_.formulation.variable_of(j);
    options.push_back(
        {split(j, value), history_.integer.score(variable, value), history_.is_reliable(variable)});
  }
  return options;
}

std::vector<BranchingRule::Option> BranchingRule::spatial_options() const {
  const Formulation& formulation = solver_.formulation;
  const Values x = solver_.x();
  const Values prices = solver_.relaxation.prices();
  const std::span<const Cut> rows = solver_.relaxation.rows();
  Vector misses(formulation.size());
  for (const ProductLink& product : formulation.products) {
    if (!solver_.is_broken(product)) continue;
    // This is what a unit more in the column would cost through the model's own rows.
    double price = formulation.columns[product.column].cost;
    double size = std::abs(price);
    for (const auto& [i, value] : solver_.relaxation.simplex().column(product.column)) {
      if (rows[i]->is_cut) continue;
      price -= prices[i] * value;
      size += std::abs(value);
    }
    const double error = x[product.first] * x[product.second] - x[product.column];
    const double cost = std::max(price * error, -0.1 * price * error) +
                        unpriced_product * (size + 1e-3) * std::abs(error);
    // With a binary factor, its value alone makes the product exact.
    const bool has_binary =
        formulation.is_binary(product.first) || formulation.is_binary(product.second);
    for (const Index j : {product.first, product.second}) {
      if (!has_binary || formulation.is_binary(j)) misses[j] += cost;
    }
  }
  // A variable that has gained nothing so far must still get its turn once it is far off.
  const auto expected_gain = [&](search::Step step) {
    const double own = history_.spatial.gain(step);
    step.variable = solver_.context.model.variables();
    const double usual = history_.spatial.gain(step);
    return std::clamp(own, usual / gain_spread, usual * gain_spread);
  };
  std::vector<Option> options;
  for (Index j = 0; j < formulation.size(); ++j) {
    if (!(misses[j] > 1e-14) || !can_split_column(j)) continue;
    Branch branch = split(j, solver_.box()[j].clamp(x[j]));
    branch.is_spatial = true;
    for (search::Step& step : branch.steps) step.distance = misses[j] * share_left(j);
    options.push_back(
        {branch, score_of(true, expected_gain(branch.steps[0]), expected_gain(branch.steps[1])),
         history_.is_reliable(formulation.variable_of(j), true)});
  }
  solver_.tally.work += 30 * static_cast<double>(formulation.products.size());
  return options;
}

double BranchingRule::try_child(Index column, Interval range, bool is_spatial, double value) {
  const std::size_t mark = solver_.domain.mark();
  double gain = infinity;
  if (solver_.try_change({column, range})) {
    const int rounds = is_spatial ? 2 : 0;  // A narrower range counts only through new envelopes.
    const Verdict verdict = solver_.evaluate({.most = rounds, .pivots = trial_pivots});
    if (verdict != Verdict::pruned) {
      const double rise = solver_.relaxation.objective() - value;
      gain = (rise > 0 && rise < infinity ? rise : 0) +
             gain_of_an_inference * static_cast<double>(solver_.domain.mark() - mark);
    }
    if (verdict == Verdict::solved && !solver_.groundwork.integers.empty() && solver_.is_whole())
      solver_.try_point();
    solver_.relaxation.restore();
  }
  solver_.domain.undo(mark);
  return gain;
}

BranchingChoice BranchingRule::choose(double trial_work) {
  std::vector<Option> options = integer_options();
  if (options.empty()) options = spatial_options();
  if (options.empty()) return {};
  std::ranges::stable_sort(options, std::greater(), &Option::score);
  solver_.tally.work += 100 * static_cast<double>(options.size());
  const bool is_spatial = options[0].branch.is_spatial;
  const double value = solver_.relaxation.objective();
  const double end = solver_.work() + trial_work;

  const Option* best = nullptr;
  bool has_saved = false;
  int idle = 0;
  for (Option& option : options) {
    if (idle >= (is_spatial ? spatial_lookahead : integer_lookahead)) break;
    const Branch& branch = option.branch;
    if (!option.is_reliable && options.size() > 1 && solver_.work() < end &&
        !solver_.context.deadline.passed()) {
      if (!std::exchange(has_saved, true)) solver_.relaxation.save();
      std::array<double, 2> gains{};
      for (const int side : {0, 1}) {
        gains[side] = try_child(branch.column, branch.ranges[side], is_spatial, value);
        record({branch.steps[side], is_spatial, std::min(gains[side], solver_.ceiling() - value)});
        if (gains[side] < infinity) continue;
        const Domain::Change other{branch.column, branch.ranges[1 - side]};
        return {.has_narrowed = true, .is_pruned = !solver_.narrow({&other, 1})};
      }
      option.score = score_of(is_spatial, gains[0], gains[1]);
    }
    const bool is_better = best == nullptr || option.score > best->score;
    idle = is_better ? 0 : idle + 1;
    if (is_better) best = &option;
  }
  return {best->branch};
}

std::optional<Branch> BranchingRule::split_whole_point(Values x) const {
  Index best = -1;
  double best_distance = -1;
  for (const Index j : solver_.groundwork.integers) {
    const double distance = search::distance_to_whole(x[j]);
    if (!can_split_column(j) || distance <= best_distance ||
        (distance == 0 && !solver_.box()[j].is_finite()))
      continue;
    best = j;
    best_distance = distance;
  }
  if (best < 0) return std::nullopt;
  return split(best, x[best]);
}

std::optional<Branch> BranchingRule::split_widest() const {
  Index best = -1;
  const auto consider = [&](Index j) {
    if (can_split_column(j) && (best < 0 || share_left(j) > share_left(best))) best = j;
  };
  std::ranges::for_each(solver_.groundwork.integers, consider);
  for (const ProductLink& product : solver_.formulation.products) {
    if (!solver_.formulation.needs_splitting(product)) continue;
    consider(product.first);
    consider(product.second);
  }
  if (best < 0) return std::nullopt;
  return split(best, centre_of({solver_.box()[best]})[0]);
}

}  // namespace quadbound::qcqp
