#include "stqp/global_search.hpp"

#include <vector>

#include "stqp/closed_form.hpp"
#include "stqp/convexity.hpp"
#include "stqp/dnn_search.hpp"
#include "stqp/envelope.hpp"
#include "stqp/local_search.hpp"
#include "stqp/support_search.hpp"

namespace quadbound::stqp {
namespace {

/// The exact searches are far cheaper when they succeed at once, and the DNN root is a long batch.
/// So they may first do the work of this many DNN iterations.
constexpr double head_start = 60;

}  // namespace

void solve_globally(Context& context) {
  const auto is_over = [&] { return context.bracket.is_closed() || context.deadline.passed(); };
  context.bracket.offer_bound(closed_form_bounds(context.model, context.threads).harmonic);
  search_locally(context, Effort::brief);
  if (is_over()) return;
  bound_by_convexity(context);
  if (is_over()) return;

  std::vector<tree::Contender> contenders;
  if (auto search = context.model.stages() == 1 ? make_support_search(context)
                                                : make_envelope_search(context)) {
    contenders.push_back({std::move(search)});
  } else {
    bound_by_envelope(context);
    if (is_over()) return;
  }
  if (auto search = make_dnn_search(context)) {
    contenders.push_back({std::move(search), head_start * dnn_iteration_work(context.model)});
  }
  if (contenders.empty()) search_locally(context, Effort::thorough);
  tree::run(contenders, context.bracket, context.options, context.deadline);
}

PartResult solve_part(const Context& context, const Model& part, double share) {
  Options options = context.options;
  options.on_progress = nullptr;
  options.starts.reset();
  options.abs_gap = GapTolerance::from(options, context.model.units().largest_coefficient).absolute;
  Context inner({context.backend, context.deadline, context.threads, share * context.memory}, part,
                options);
  solve_globally(inner);
  return {std::min(inner.bracket.bound(), inner.bracket.value()), std::move(inner.incumbent),
          inner.bracket.nodes()};
}

}  // namespace quadbound::stqp
