#include "stqp/dnn_iteration.hpp"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>

namespace quadbound::stqp {
double tune(const char* name, double fallback) {
  const char* text = std::getenv(name);
  return text ? std::atof(text) : fallback;
}
namespace {

double next_penalty(const DnnCheckpoint& at) {
  const DnnReport& report = at.report;
  static const double mode = tune("MODE", 0), kappa = tune("KAPPA", 1), power = tune("POWER", 0.5),
                      decay = tune("DECAY", 500);
  const double dual_move = std::sqrt(
      std::max(report.residual * report.residual - report.primal_move * report.primal_move, 0.0));
  double ratio = 1;
  if (mode == 0) ratio = kappa * dual_move / report.primal_move;
  if (mode == 1) ratio = kappa * report.dual_size / report.primal_size / at.penalty;
  if (mode == 2)
    ratio = kappa * (dual_move / report.primal_size) /
            (at.penalty * report.primal_move / report.dual_size);
  if (!(ratio >= 0)) return at.penalty;
  const double fading = power / (1 + static_cast<double>(at.iteration) / decay);
  return std::clamp(at.penalty * std::pow(std::clamp(ratio, 0.1, 10.0), fading), 1e-8, 1e6);
}

}  // namespace

void iterate_until(DnnBatch& batch, std::vector<double> penalties, Index limit,
                   const std::function<bool(const DnnCheckpoint&)>& is_done) {
  std::vector<DnnCheckpoint> active;
  for (Index member = 0; member < std::ssize(penalties); ++member) {
    active.push_back({member, 0, {}, -infinity, penalties[member]});
  }
  std::vector<DnnReport> reports(penalties.size());
  for (Index iteration = 0; batch.certify(reports);) {
    std::vector<DnnCheckpoint> unfinished;
    for (DnnCheckpoint at : active) {
      at.iteration = iteration;
      at.report = reports[at.member];
      at.best_bound = std::max(at.best_bound, at.report.bound);
      static const bool trace = tune("TRACE", 0);
      if (trace)
        std::fprintf(stderr,
                     "m%ld it %ld bound %.9f est %.9f res %.2e move %.2e W %.2e S %.2e rho %.2e\n",
                     at.member, iteration, at.report.bound, at.report.estimate, at.report.residual,
                     at.report.primal_move, at.report.primal_size, at.report.dual_size, at.penalty);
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
    const Index count = std::min(std::clamp<Index>(iteration / 4, 10, 40), limit - iteration);
    if (active.empty() || !batch.iterate(count)) return;
    iteration += count;
  }
}

}  // namespace quadbound::stqp
