#include "engine/robust/entry.hpp"

#include "core/names.hpp"
#include "core/options.hpp"
#include "engine/search/frame.hpp"
#include "engine/search/running.hpp"

namespace quadbound::robust {

void enter(const Entry& entry, const Options& options, Summary& summary) try {
  const search::Frame frame(options, backend_as_in(options));
  require_known("method", "method", options.method, entry.methods);
  require_steps(options, {});
  proof::Units units = entry.prepare();
  units.size = 0;  // each bound has its own margin
  proof::Bracket bracket(options, units, frame.deadline());
  Context context{options, frame.resources(), bracket};
  search::run_resumably([&] { entry.method(context); }, options,
                        {Command::solve, entry.fingerprint, entry.point}, bracket, summary);
  std::optional<Evaluation> point;
  if (const double value = bracket.value() / units.factor; std::isfinite(value))
    point = entry.judge ? entry.judge(value) : Evaluation{value};
  frame.conclude(bracket, point, context.has_used_backend, summary);
} catch (const Overdue& overdue) {
  summary = search::unbegun(overdue, entry.sense, options);
}

bool offer_start(const Evaluation& found, Context& context, Summary& summary, double sign) {
  return search::accepts_start(found.violation, summary) &&
         context.bracket.offer_value(sign * found.objective);
}

void offer_bound(const Solved& solved, Context& context, Summary& summary) {
  proof::Bracket& bracket = context.bracket;
  // A point is proof against a verdict that holds only to a tolerance.
  if (solved.bound == infinity && bracket.value() < infinity) return;
  if (!solved.is_proven && solved.bound > bracket.value() + bracket.slack(bracket.value())) return;
  if (!(solved.bound > bracket.bound()) || (!solved.is_proven && bracket.is_closed())) return;
  bracket.offer_bound(solved.bound);
  summary.certified = solved.is_proven;
}

}  // namespace quadbound::robust
