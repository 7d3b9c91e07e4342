#include "kinds/stqp/path_cut.hpp"

#include <fmt/format.h>

#include "linalg/dense.hpp"

namespace quadbound::stqp {
namespace {

constexpr std::size_t most_named = 12;
constexpr std::size_t longest_reason = 2000;
constexpr double least_multiplier = 1e-12;

/// With several ranks, a node has its number in its rank's share, after those of the ranks before.
std::string node_name(const Model& model, Index stage, Index node) {
  if (stage == 0) return "the first stage";
  const Index number = model.spread(stage).first + model.stage(stage).source[node];
  return stage + 1 == model.stages() ? fmt::format("scenario {}", number)
                                     : fmt::format("node {} of stages[{}]", number, stage - 1);
}

std::string bound_name(const Model& model, Index stage, Index node, Index i, bool is_lower) {
  const std::vector<std::string>& names = model.limits(stage).names;
  const StageView& view = model.stage(stage);
  return fmt::format("{} {} {}",
                     names.empty() ? fmt::format("{}[{}]", stage == 0 ? 'x' : 'y', i) : names[i],
                     is_lower ? ">=" : "<=", is_lower ? view.lower(node, i) : view.upper(node, i));
}

std::string side_name(const Model& model, Index stage, Index node, Index row, bool is_lower) {
  const Vector numbers = model.limits(stage).user_row(model.stage(stage).source[node], row);
  return fmt::format("{} {} {}", model.limits(stage).row_name(row),
                     is_lower ? ">=" : "<=", numbers[numbers.size() - (is_lower ? 2 : 1)]);
}

std::string reason_of(const Model& model, Index stage, Index node,
                      std::vector<std::string> limits) {
  if (limits.size() > most_named) {
    limits[most_named - 1] = fmt::format("{} more", limits.size() - most_named + 1);
    limits.resize(most_named);
  }
  return fmt::format("in {}, {}", node_name(model, stage, node), fmt::join(limits, ", "));
}

}  // namespace

PathCut cut_from(const Model& model, Index stage, Index node, const kernels::LimitedNode& refuted,
                 const std::vector<PathCut>& cuts) {
  const StageView& view = model.stage(stage);
  const Index own_rows = 1 + view.limits.rows;
  Vector sum(view.above + view.size);
  double side = 0;
  double weight = 0;  // No entry and no decision exceeds 1, so this bounds every term.
  std::vector<std::string> limits;
  std::vector<std::string> reasons;
  for (Index r = 0; r < own_rows + std::ssize(cuts); ++r) {
    const kernels::PathRow row = r < own_rows ? refuted.own_row(r) : cuts[r - own_rows].row();
    const double multiplier = refuted.multiplier(r);
    const double its_side = multiplier > 0 ? row.lower : row.upper;
    if (std::abs(multiplier) < least_multiplier || std::isinf(its_side)) continue;
    for (Index j = 0; j < std::ssize(sum); ++j) sum[j] += multiplier * row.at(j);
    side += multiplier * its_side;
    weight += std::abs(multiplier) * (1 + std::abs(its_side));
    if (r >= own_rows) {
      reasons.push_back(cuts[r - own_rows].reason);
    } else if (r > 0 || view.is_last) {
      limits.push_back(r > 0 ? side_name(model, stage, node, r - 1, multiplier > 0)
                             : "the path sums to 1");
    }
  }
  for (Index i = 0; i < view.size; ++i) {
    const double entry = sum[view.above + i];
    const double end = entry > 0 ? view.upper(node, i) : view.lower(node, i);
    side -= entry * end;
    if (std::abs(entry) > least_multiplier * weight && end != (entry > 0 ? 1 : 0))
      limits.push_back(bound_name(model, stage, node, i, entry < 0));
  }
  // The decisions sum to at most 1, but the caps need not.
  const auto terms = static_cast<double>((view.size + 1) * (own_rows + std::ssize(cuts) + 2));
  side -= epsilon * terms * weight;

  sum.resize(view.above);
  const double largest = std::max(largest_size(sum), 1e-6 * weight);
  const double scale = largest > 0 ? 0.5 / power_of_two_below(largest) : 1;
  for (double& entry : sum) entry *= scale;
  if (!limits.empty()) reasons.push_back(reason_of(model, stage, node, std::move(limits)));
  std::string reason = fmt::format("{}", fmt::join(reasons, "; "));
  if (reason.size() > longest_reason)
    reason = reason.substr(0, reason.rfind("; ", longest_reason)) + "; ...";
  return {std::move(sum), scale * side, std::move(reason)};
}

std::optional<PathCut> cut_from_crossed_limits(const Model& model, Index stage, Index node) {
  const StageView& view = model.stage(stage);
  const auto refusal = [&](std::vector<std::string> limits) {
    return PathCut{Vector(view.above), 1, reason_of(model, stage, node, std::move(limits))};
  };
  for (Index i = 0; i < view.size; ++i) {
    if (view.lower(node, i) > view.upper(node, i))
      return refusal(
          {bound_name(model, stage, node, i, true), bound_name(model, stage, node, i, false)});
  }
  for (Index r = 0; r < view.limits.rows; ++r) {
    if (view.row(node, r).lower > view.row(node, r).upper)
      return refusal(
          {side_name(model, stage, node, r, true), side_name(model, stage, node, r, false)});
  }
  return std::nullopt;
}

PathCut agree_on_cut(const Ranks& ranks, const std::optional<PathCut>& own, double miss,
                     Index length) {
  const double largest = ranks.most(own ? miss : -1);
  const bool is_mine =
      ranks.least(own && miss == largest ? ranks.rank() : infinity) == ranks.rank();
  Vector numbers(length + 1);
  std::optional<std::string> reason;
  if (is_mine && own) {
    std::ranges::copy(own->entries, numbers.begin());
    numbers.back() = own->side;
    reason = own->reason;
  }
  ranks.sum(numbers);
  return {
      {numbers.begin(), numbers.end() - 1}, numbers.back(), ranks.first_text(reason).value_or("")};
}

}  // namespace quadbound::stqp
