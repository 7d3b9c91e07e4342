#include "kinds/mean_risk/separator.hpp"

namespace quadbound::mean_risk {
namespace {

constexpr std::size_t most_recent_rows = 16;
/// One search adds so many, and so fewer than it takes to push out the worst of them.
constexpr Index most_new_rows = 6;

}  // namespace

Vector tidied(const Model& model, Values x, const Box& limits) {
  Vector point(x.size());
  for (std::size_t j = 0; j < x.size(); ++j)
    point[j] = std::clamp(x[j], limits.lower[j], limits.upper[j]);
  for (const Index j : model.integers) {
    const double whole = std::floor(point[j] + 0.5);
    if (std::abs(point[j] - whole) < 1e-11 * (1 + std::abs(whole))) point[j] = whole;
  }
  return point;
}

RowRef Separator::worst_near(Values x, double least) const {
  const RowRef* worst = nullptr;
  for (const auto* rows : {&sources_.model.equations, &recent_}) {
    for (const RowRef& row : *rows) {
      const double excess = row->weight * row->excess(x);
      if (!((row->is_equation ? std::abs(excess) : excess) > least)) continue;
      least = std::abs(excess);
      worst = &row;
    }
  }
  return worst != nullptr ? *worst : nullptr;
}

void Separator::remember(RowRef row) {
  if (recent_.size() < most_recent_rows) return recent_.push_back(std::move(row));
  recent_[oldest_] = std::move(row);
  oldest_ = (oldest_ + 1) % most_recent_rows;
}

bool Separator::search_pool(Values x, double tolerance) {
  sources_.pool.measure(x, excesses_);
  const std::size_t first = used.size();
  for (Index k = 0; k < std::ssize(excesses_); ++k) {
    if (excesses_[k] > tolerance) used.push_back(k);
  }
  const std::span<Index> violated = std::span(used).subspan(first);
  const Index kept = std::min(most_new_rows, std::ssize(violated));
  std::partial_sort(
      violated.begin(), violated.begin() + kept, violated.end(),
      [&](Index a, Index b) { return std::pair(excesses_[a], b) > std::pair(excesses_[b], a); });
  for (const Index k : violated.first(kept)) remember(sources_.pool.row(k));
  used.resize(first + kept);
  return kept > 0;
}

void Separator::remember_violated(const std::vector<Cut>& cuts, Values x, double tolerance) {
  std::vector<std::pair<double, RowRef>> violated;
  for (const Cut& cut : cuts) {
    RowRef row = sources_.model.make_row(cut);
    if (const double excess = row->weight * row->excess(x); excess > tolerance)
      violated.emplace_back(-excess, std::move(row));
  }
  std::ranges::stable_sort(violated, {}, &std::pair<double, RowRef>::first);
  for (Index k = 0; k < std::min(most_new_rows, std::ssize(violated)); ++k)
    remember(violated[k].second);
}

RowRef Separator::worst_of_all(Values x, const Box& limits, double tolerance) {
  const Model& model = sources_.model;
  if (search_pool(x, tolerance)) {
    if (RowRef row = worst_near(x, tolerance)) return row;
  }
  if (model.graph && model.graph->can_have_cycles()) {
    const std::vector<Cut> cuts = model.graph->separate(x);
    remember_violated(cuts, x, tolerance);
    if (RowRef row = cuts.empty() ? nullptr : worst_near(x, tolerance)) return row;
  }
  if (!model.problem.oracle) return nullptr;
  const Vector user = model.to_user(tidied(model, x, limits));
  std::unique_lock turn(sources_.user_turns);
  const std::vector<Cut> cuts = model.problem.oracle(user);
  turn.unlock();
  for (const Cut& cut : cuts) check_cut(cut, model.variables());
  remember_violated(cuts, x, tolerance);
  return worst_near(x, tolerance);
}

}  // namespace quadbound::mean_risk
