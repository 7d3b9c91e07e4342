#include "qcqp/methods.hpp"

#include "qcqp/local_search.hpp"
#include "qcqp/lp_search.hpp"
#include "qcqp/root.hpp"
#include "qcqp/sco.hpp"
#include "qcqp/sdp_search.hpp"
#include "qcqp/secant_search.hpp"
#include "qcqp/unboundedness.hpp"

namespace quadbound::qcqp {
namespace {

using Searches = std::vector<std::unique_ptr<tree::Search>>;

void take_turns(Context& context, Searches searches) {
  std::erase(searches, nullptr);
  tree::run(searches, context.bracket, context.options, context.deadline);
}

/// The default, and its parts.
struct Strategy {
  Branching branching = Branching::allowed;
  bool uses_lp = true;
  bool uses_sdp = true;

  void operator()(Context& context) const {
    const LinearRelaxation relaxation(context.model, context.convexity, context.steps.rlt);
    const bool is_convex = context.convexity.is_convex && !context.model.has_integers();
    if (is_convex) solve_convex(context, relaxation);
    // The relaxation's point is the best start, unless an incumbent is needed to bound the box.
    const bool relaxes_first = uses_lp && !context.model.rows.empty() && context.shrink_root() &&
                               std::ranges::all_of(context.box, &Interval::is_finite);
    LinearNode root;
    if (relaxes_first) bound_linearly(context, relaxation, root);
    if (!prepare_root(context, relaxation, search_locally)) return;
    if (uses_lp) tighten_root(context, relaxation, root);
    if (context.is_over()) return;

    Searches searches;
    if (uses_lp && branching == Branching::allowed) {
      searches.push_back(make_lp_search(context, relaxation, std::move(root)));
    }
    if (uses_sdp) searches.push_back(make_sdp_search(context, branching));
    if (!uses_lp && searches[0] == nullptr) {
      context.summary.warnings.emplace_back(
          "the semidefinite relaxation needs finite bounds, and 1 to 249 variables in products");
    }
    take_turns(context, std::move(searches));
    try_to_prove_unbounded(context);  // from the points that the search has found
  }
};

/// One relaxation on the box that the constraints alone allow, so that its value can be compared.
void bound_by_lp(Context& context, bool uses_rlt) {
  const LinearRelaxation relaxation(context.model, context.convexity, uses_rlt);
  LinearNode root;
  if (prepare_root(context, relaxation, [](Context&) {})) bound_linearly(context, relaxation, root);
}

void search_by_secants(Context& context, Branching branching) {
  const LinearRelaxation relaxation(context.model, context.convexity, context.steps.rlt);
  if (!prepare_root(
          context, relaxation, branching == Branching::allowed ? search_by_sco : [](Context&) {})) {
    return;
  }
  Searches searches;
  searches.push_back(make_secant_search(context, branching));
  take_turns(context, std::move(searches));
}

void find_points_by_sco(Context& context) {
  prepare_root(context, LinearRelaxation(context.model, context.convexity, false), search_by_sco);
}

}  // namespace

std::vector<Method> general_methods(Command command) {
  return {
      {"auto", Strategy{command == Command::solve ? Branching::allowed : Branching::forbidden}},
      {"lp-search", Strategy{.uses_sdp = false}, true},
      {"sdp-search", Strategy{.uses_lp = false}, true},
      {"scobb", [](Context& context) { search_by_secants(context, Branching::allowed); }, true},
      {"sco", find_points_by_sco},
      {"mccormick", [](Context& context) { bound_by_lp(context, false); }},
      {"rlt", [](Context& context) { bound_by_lp(context, true); }},
      {"sdp", Strategy{.branching = Branching::forbidden, .uses_lp = false}},
      {"secant", [](Context& context) { search_by_secants(context, Branching::forbidden); }},
  };
}

}  // namespace quadbound::qcqp
