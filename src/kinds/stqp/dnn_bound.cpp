#include <cmath>

#include <fmt/format.h>

#include "core/memory.hpp"
#include "kinds/stqp/dnn_iteration.hpp"
#include "kinds/stqp/dnn_moments.hpp"
#include "kinds/stqp/dnn_rows.hpp"
#include "kinds/stqp/methods.hpp"

namespace quadbound::stqp {
namespace {

constexpr Index most_iterations = 1'000'000;
constexpr Index first_descent = 40;  // Earlier iterates round to poor points.

}  // namespace

void solve_relaxation(Context& context, const DnnProblems& problems,
                      const std::function<std::vector<StoredPlan>(DnnBatch&)>& round) {
  const std::unique_ptr<DnnBatch> batch = context.tree_backend.load(problems, context.deadline);
  if (!batch) return;
  const Index limit = context.options.iteration_limit.value_or(most_iterations);
  proof::Bracket& bracket = context.bracket;
  Index next_descent = first_descent;
  iterate_until(*batch, problems, limit, [&](const DnnCheckpoint& at) {
    bracket.offer_bound(at.best_bound);
    context.summary.details["iterations"] = {static_cast<double>(at.iteration)};
    if (at.has_failed()) {
      bracket.note_obstacle(Status::numerical_failure);
      return true;
    }
    const double slack = bracket.allowed_gap(at.best_bound);
    const bool has_converged = std::abs(at.report.estimate - at.best_bound) <= slack / 2 &&
                               at.estimate_error() <= slack / 2;
    const bool is_done = bracket.is_closed() || has_converged || at.iteration >= limit;
    if (!is_done && at.iteration < next_descent) return false;

    next_descent *= 3;
    std::vector<StoredPlan> plans = round(*batch);
    if (plans.empty()) return true;
    context.summary.details["rounded_objective"] = {
        context.to_user_units(context.tree_backend.tangent_at(plans.front()).value)};
    if (!bracket.is_closed()) improve(context, std::move(plans));
    if (!has_converged && !bracket.is_closed() && at.iteration >= limit) {
      context.warn(
          "the relaxation reached the iteration limit; the bound is valid, but short of its value");
    }
    return is_done || bracket.is_closed();
  });
}

bool dnn_fits(Context& context, const kernels::DnnShape& shape, TreeView tree) {
  if (shape.order > largest_dnn_order) {
    context.warn(
        fmt::format("the DNN bound was left out: its matrices have order {}, and the limit is {}",
                    shape.order, largest_dnn_order));
    return false;
  }
  const double bytes = context.tree_backend.dnn_bytes(shape, tree, 1);
  if (bytes <= context.memory * 3 / 4) return true;
  context.warn(
      fmt::format("the DNN bound was left out: it needs a memory limit of about {:.0f} MiB",
                  std::ceil(1.5 * bytes / mebibyte)));
  context.bracket.note_obstacle(Status::memory_limit);
  return false;
}

bool bound_by_dnn(Context& context) {
  const Model& model = context.model;
  const DnnLayout layout(model);
  if (!dnn_fits(context, layout.shape(), model.tree())) return false;
  solve_relaxation(
      context,
      {.shape = layout.shape(),
       .cost_size = model.cost_size(),
       .members = {{first_penalty, runs_of(model, layout, {}, nullptr, context.threads)}},
       .plan = model.has_limits() ? StoredPlan() : context.incumbent,
       .precision = first_precision(context)},
      [&](DnnBatch& batch) { return read_moments(model, batch, 0, 2).plans; });
  return true;
}

}  // namespace quadbound::stqp
