#include "kinds/stqp/dnn_iteration.hpp"

#include <algorithm>
#include <cmath>

namespace quadbound::stqp {
namespace {

constexpr double pull_exponent = 0.1;   // The penalty drifts back towards its first value.
constexpr double least_penalty = 1e-5;  // A penalty beyond these only amplifies rounding.
constexpr double most_penalty = 1e4;    // It mirrors the least one.
/// Under limits the bound lags behind an estimate that has come to rest. A lower penalty moves the
/// dual instead.
constexpr double polish_factor = 2;
constexpr Index first_polish = 40;
constexpr double polish_residual = 3e-3;  // Above it, a lower penalty sets the iterates swinging.
constexpr Index shortest_round = 10;      // A certificate costs several iterations.
constexpr Index longest_round = 40;       // A node should stop soon after it could.
/// Rounding to floats costs a bound about a tenth of this share of the largest coefficient.
constexpr double finest_single_gap = 2e-6;
constexpr double single_noise = 1e-6;   // Rounding alone leaves a residual of some tenths of this.
constexpr double slow_residual = 1e-5;  // Below it, a lack of progress may be due to rounding.
constexpr Index stalled_iterations = 200;  // Progress is a halving of the residual within so many.

/// It tells when a member has got all that it can from single precision.
class StallWatch {
 public:
  bool has_stalled(const DnnCheckpoint& at) {
    if (at.report.residual < last_residual_ / 2) {
      last_residual_ = at.report.residual;
      last_iteration_ = at.iteration;
    }
    const double size = 1 + at.report.dual_size / at.penalty;
    return at.report.residual < single_noise * size ||
           (last_residual_ < slow_residual * size &&
            at.iteration >= last_iteration_ + stalled_iterations);
  }

 private:
  double last_residual_ = infinity;
  Index last_iteration_ = 0;
};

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

/// A lag that is far more than the penalty times the residual has another cause.
bool lags_by_penalty(const DnnCheckpoint& at) {
  const double lag = at.report.estimate - at.report.bound;
  return at.iteration >= first_polish && at.report.residual < polish_residual && lag > at.drift &&
         lag < 10 * at.penalty * at.report.residual;
}

}  // namespace

Precision first_precision(const Context& context) {
  const double gap = context.bracket.allowed_gap(context.bracket.value());
  return gap >= finest_single_gap * context.model.cost_size() / 2 ? Precision::fp32
                                                                  : Precision::fp64;
}

void iterate_until(DnnBatch& batch, const DnnProblems& problems, Index limit,
                   const std::function<bool(const DnnCheckpoint&)>& is_done) {
  std::vector<DnnCheckpoint> active;
  for (const DnnMember& member : problems.members)
    active.push_back({std::ssize(active), 0, 0, {}, -infinity, member.penalty});
  std::vector<DnnReport> reports(active.size());
  std::vector<StallWatch> watches(active.size());
  Precision precision = problems.precision;
  for (Index iteration = 0; batch.certify(reports);) {
    std::vector<DnnCheckpoint> unfinished;
    for (DnnCheckpoint at : active) {
      at.recent_iterations = iteration - at.iteration;
      at.iteration = iteration;
      at.precision = precision;
      const double move = std::abs(reports[at.member].estimate - at.report.estimate);
      if (iteration > 0) {
        const double pace = move / static_cast<double>(at.recent_iterations);
        // It remembers, since an estimate that swings passes through rest.
        at.drift =
            std::max(pace * static_cast<double>(iteration), at.drift < infinity ? at.drift / 2 : 0);
      }
      at.report = reports[at.member];
      at.best_bound = std::max(at.best_bound, at.report.bound);
      if (is_done(at)) {
        batch.retire(at.member);
        continue;
      }
      if (iteration > 0) {
        const bool waits_for_bound = problems.shape.caps != nullptr && lags_by_penalty(at);
        at.penalty = waits_for_bound ? std::max(at.penalty / polish_factor, least_penalty)
                                     : next_penalty(at);
      }
      batch.set_penalty(at.member, at.penalty);
      unfinished.push_back(at);
    }
    active = std::move(unfinished);
    const auto has_stalled = [&](const DnnCheckpoint& at) {
      return watches[at.member].has_stalled(at);
    };
    if (precision == Precision::fp32 && std::ranges::any_of(active, has_stalled)) {
      precision = Precision::fp64;
      batch.raise_precision();
    }
    // A certificate costs several iterations, so they thin out as the run grows.
    const Index count = std::min(std::clamp<Index>(iteration / 4, shortest_round, longest_round),
                                 limit - iteration);
    if (active.empty() || !batch.iterate(count)) return;
    iteration += count;
  }
}

}  // namespace quadbound::stqp
