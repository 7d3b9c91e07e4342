#include "engine/proof/trace.hpp"

#include <algorithm>
#include <utility>

#include "engine/proof/gap.hpp"

namespace quadbound::proof {
namespace {

constexpr std::size_t longest_trace = 200;

}  // namespace

void Trace::append(const Progress& now) {
  const std::size_t count = entries_.size();
  if (count > 1 && least_step_ > 0 &&
      now.seconds <= (1 + least_step_) * entries_[count - 2].seconds)
    entries_.pop_back();
  entries_.push_back(now);
}

void Trace::add(const Progress& now) {
  const Progress last = entries_.empty() ? Progress{} : entries_.back();
  if (last.objective == now.objective && last.bound == now.bound) return;
  append(now);
  while (entries_.size() >= longest_trace) {
    least_step_ = std::max(2 * least_step_, 1e-3);
    for (const Progress& entry : std::exchange(entries_, {})) append(entry);
  }
}

void Trace::withdraw_bounds() {
  for (Progress& entry : entries_) entry.bound = entry.gap = std::nullopt;
}

std::vector<Progress> Trace::until(const Summary& result) const {
  std::vector<Progress> kept;
  kept.reserve(entries_.size() + 1);
  for (Progress entry : entries_) {
    if (!result.objective) entry.objective.reset();
    if (!result.bound) entry.bound.reset();
    if (entry.bound)
      entry.bound = result.sense == Sense::min ? std::min(*entry.bound, *result.bound)
                                               : std::max(*entry.bound, *result.bound);
    entry.gap.reset();
    if (entry.objective && entry.bound) entry.gap = relative_gap(*entry.objective, *entry.bound);
    if (entry.objective || entry.bound) kept.push_back(entry);
  }
  kept.push_back({result.nodes, result.objective, result.bound, result.gap, result.seconds});
  return kept;
}

}  // namespace quadbound::proof
