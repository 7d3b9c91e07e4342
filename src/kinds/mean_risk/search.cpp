#include "kinds/mean_risk/search.hpp"

#include <fmt/format.h>

#include "kinds/mean_risk/dive_search.hpp"
#include "kinds/mean_risk/ellas.hpp"
#include "kinds/mean_risk/lifted.hpp"
#include "kinds/mean_risk/sweep.hpp"

namespace quadbound::mean_risk {
namespace {

/// With less of the variances to pull out, secants only add their own error.
constexpr double least_spare_share = 0.05;
constexpr Index most_lifted_variables = 2000;

bool fits_lifted(const Model& model, double memory) {
  constexpr double iterates_at_once = 14;
  return model.variables() <= most_lifted_variables &&
         iterates_at_once * LiftedRelaxation::iterate_bytes(model.variables()) <= memory / 4;
}

}  // namespace

void require_suitable(const std::string& method, Command command, const Model& model) {
  if (method == "auto" || method == "ellas") return;
  const auto require = [&](bool holds, std::string_view need) {
    if (!holds) throw InputError("method", fmt::format("{} {}", method, need));
  };
  require(command == Command::solve, "is a search, and so no method of bound");
  require(model.is_binary(), "needs every variable to be 0 or 1");
  require(method != "sweep" || can_sweep(model), "needs a diagonal Q, and takes no oracle");
  require(method != "lifted" || model.variables() <= most_lifted_variables,
          fmt::format("takes at most {} variables", most_lifted_variables));
}

void run_search(Context& context) {
  const Model& model = context.model;
  proof::Bracket& bracket = context.bracket;
  const bool has_room =
      std::ranges::equal(model.limits.lower, model.limits.upper, std::less_equal());
  if (!has_room || has_unreachable_side(model) || (model.graph && !model.graph->can_be_feasible()))
    return bracket.offer_bound(infinity);
  bracket.offer_bound(least_mean(model));

  const Options& options = context.options;
  const bool chooses = options.method == "auto" && context.command == Command::solve &&
                       !options.iteration_limit && model.is_binary();
  if (options.method == "sweep" || (chooses && can_sweep(model) && does_sweep_pay(model))) {
    const std::unique_ptr<search::Search> sweep = make_sweep(context);
    search::run({&sweep, 1}, bracket, options, context.deadline);
    if (context.is_over() || !chooses) return;
  }
  RowPool pool(model, context);
  std::vector<std::unique_ptr<search::Search>> searches;
  const bool has_risk = model.most_deviation() > 0;
  if (options.method == "auto" || options.method == "ellas" || !has_risk)
    searches.push_back(make_dive_search(context, pool));
  if (has_risk && (chooses || options.method == "secants")) {
    Vector spare = model.risk.spare_diagonal(context.deadline);
    const Vector& deviations = model.risk.deviations();
    if (!chooses || sum_of_sizes(spare) >= least_spare_share * dot(deviations, deviations))
      searches.push_back(
          make_secant_search(context, pool, diagonal_shift(model, std::move(spare))));
  }
  if (has_risk && (options.method == "lifted" ||
                   (chooses && !model.risk.is_diagonal() && fits_lifted(model, context.memory))))
    searches.push_back(make_secant_search(context, pool, nullptr));
  search::run(searches, bracket, options, context.deadline);
}

}  // namespace quadbound::mean_risk
