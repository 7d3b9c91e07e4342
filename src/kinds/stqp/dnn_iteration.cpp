#include <algorithm>
#include <cmath>

#include "kinds/stqp/dnn_items.hpp"

namespace quadbound::stqp {
namespace {

constexpr double pull_exponent = 0.1;   // The penalty drifts back towards its first value.
constexpr double least_penalty = 1e-5;  // A penalty beyond these only amplifies rounding.
constexpr double most_penalty = 1e4;    // It mirrors the least one.
constexpr Index shortest_round = 10;    // A certificate costs several iterations.
constexpr Index longest_round = 40;     // A node should stop soon after it could.

/// It keeps the residual's two parts in balance: the one that moves W, and the one that moves S.
/// The changes fade, so that the iteration converges.
double next_penalty(const DnnCheckpoint& at) {
  constexpr double wanted_ratio = 0.7;  // The first part should be this share of the second.
  constexpr double fading_iterations = 1000;
  const double primal_move = at.report.primal_move;
  const double dual_move =
      std::sqrt(std::max(at.report.residual * at.report.residual - primal_move * primal_move, 0.0));
  const double change = wanted_ratio * dual_move / primal_move;
  if (std::isnan(change)) return at.penalty;
  const double power = 1 / (1 + static_cast<double>(at.iteration) / fading_iterations);
  // When the iterates spiral, the ratio does not answer to the penalty, which would drift away.
  const double pull = std::pow(first_penalty / at.penalty, pull_exponent);
  return std::clamp(at.penalty * std::pow(pull * std::clamp(change, 0.1, 10.0), power),
                    least_penalty, most_penalty);
}

}  // namespace

void iterate_until(DnnBatch& batch, std::vector<double> penalties, Index limit,
                   const std::function<bool(const DnnCheckpoint&)>& is_done) {
  std::vector<DnnCheckpoint> active;
  for (Index member = 0; member < std::ssize(penalties); ++member) {
    active.push_back({member, 0, 0, {}, -infinity, penalties[member]});
  }
  std::vector<DnnReport> reports(penalties.size());
  for (Index iteration = 0; batch.certify(reports);) {
    std::vector<DnnCheckpoint> unfinished;
    for (DnnCheckpoint at : active) {
      at.recent_iterations = iteration - at.iteration;
      at.iteration = iteration;
      at.report = reports[at.member];
      at.best_bound = std::max(at.best_bound, at.report.bound);
      if (is_done(at)) {
        batch.retire(at.member);
        continue;
      }
      if (iteration > 0) at.penalty = next_penalty(at);
      batch.set_penalty(at.member, at.penalty);
      unfinished.push_back(at);
    }
    active = std::move(unfinished);
    // A certificate costs several iterations, so they thin out as the run grows.
    const Index count = std::min(std::clamp<Index>(iteration / 4, shortest_round, longest_round),
                                 limit - iteration);
    if (active.empty() || !batch.iterate(count)) return;
    iteration += count;
  }
}

}  // namespace quadbound::stqp
