#include "engine/global/branch_and_cut.hpp"
#include "engine/global/local_search.hpp"
#include "engine/global/plain_root.hpp"
#include "engine/global/root.hpp"
#include "engine/global/searches.hpp"
#include "engine/global/solve.hpp"
#include "engine/global/sos/relaxation.hpp"

namespace quadbound::qcqp {
namespace {

constexpr Index dense_products = 5;  // With so many for each variable, the LP is slow and weak.
constexpr Index most_products_for_tightening = 1000;  // With more, the root's LPs do not pay.
constexpr double work_of_a_pair_of_products = 500;    // An LP's time grows with their square.

using Searches = std::vector<std::unique_ptr<search::Search>>;

void take_turns(Context& context, Searches searches) {
  std::erase(searches, nullptr);
  search::run(searches, context.bracket, context.options, context.deadline);
}

/// Relaxations are laid out for the root's box, and so saved nodes need the box that they were made
/// in. It returns true if it has come back from a checkpoint.
bool restore_root_box(Context& context) {
  return search::restore_or_keep(context.bracket, "root box",
                                 [&](Archive& archive) { archive.same_size(context.box); });
}

Index count_nonconvex_products(const Context& context) {
  std::vector<std::pair<Index, Index>> pairs;
  const auto add = [&](const std::vector<Block>& blocks) {
    for (const Block& block : blocks) {
      if (block.sign != 0) continue;
      for (const Product& term : block.form.products) pairs.emplace_back(term.first, term.second);
    }
  };
  add(context.convexity.objective);
  std::ranges::for_each(context.convexity.rows, add);
  std::ranges::sort(pairs);
  return std::unique(pairs.begin(), pairs.end()) - pairs.begin();
}

/// The semidefinite relaxation has a row for each of these.
Index lifted_variables(const Context& context) {
  Index count = 0;
  for (Index j = 0; j < context.model.variables(); ++j)
    count += context.box[j].width() > 0 &&
                     (context.model.is_integer[j] || context.convexity.is_nonconvex[j])
                 ? 1
                 : 0;
  return count;
}

/// The default uses both relaxations, and other methods use one of them.
struct Strategy {
  Branching branching = Branching::allowed;
  bool uses_lp = true;
  bool uses_sdp = true;

  void operator()(Context& context) const {
    if (context.convexity.is_convex && !context.model.has_integers() && context.model.cones.empty())
      solve_convex(context);
    if (context.is_over() || !context.shrink_root()) return;
    const Index products = count_nonconvex_products(context);
    const bool is_dense =
        products >= dense_products * std::ranges::count(context.convexity.is_nonconvex, true);
    const auto leads_with_lp = [&] {
      return uses_lp && !(uses_sdp && is_dense && products > 0 && has_sdp_relaxation(context));
    };
    // Branch and cut starts its local solves from better points, once the box is finite.
    const bool has_rows = !context.model.rows.empty();
    const bool needs_preparing = !leads_with_lp() || !has_rows || has_unbounded_product(context) ||
                                 (!context.model.has_integers() && !is_finite(context.box));
    if (needs_preparing && !prepare_root(context, search_locally)) return;
    if (uses_lp && uses_sdp) bound_on_cliques(context);
    if (context.is_over()) return;

    BranchAndCut linear(context);
    const bool leads = leads_with_lp();
    if (uses_lp && !leads) linear.walk_to_points();
    if (uses_lp && !leads && has_rows && products <= most_products_for_tightening)
      linear.tighten_box();
    const bool is_open = !leads || linear.solve_root();
    if (!needs_preparing) try_to_prove_unbounded(context);
    if (context.is_over() || !is_open) return;

    const double head_start = leads ? 0 : work_of_a_pair_of_products * std::pow(products, 2);
    restore_root_box(context);
    Searches searches;
    if (uses_lp && branching == Branching::allowed)
      searches.push_back(linear.make_search(head_start));
    // Where cuts enforce every product, a semidefinite relaxation adds nothing but its cost.
    if (uses_sdp &&
        (!leads || (linear.has_nonconvex_products() &&
                    (products >= lifted_variables(context) || branching == Branching::forbidden))))
      searches.push_back(make_sdp_search(context, branching,
                                         [&](double work) { return linear.keep_up_with(work); }));
    if (!uses_lp && searches[0] == nullptr)
      context.warn(
          "the semidefinite relaxation needs finite bounds, and 1 to 249 variables in products");
    take_turns(context, std::move(searches));
    try_to_prove_unbounded(context);  // The search may have found points that show a ray.
  }
};

/// It relaxes once, on the box that the constraints alone allow, so that its value can be compared.
void bound_by_lp(Context& context, bool uses_rlt) {
  if (prepare_root(context, [](Context&) {})) bound_by_envelopes(context, uses_rlt);
}

void search_by_secants(Context& context, Branching branching) {
  if (!prepare_root(
          context, branching == Branching::allowed ? search_by_sco : [](Context&) {}))
    return;
  restore_root_box(context);
  Searches searches;
  searches.push_back(make_secant_search(context, branching));
  take_turns(context, std::move(searches));
}

void find_points_by_sco(Context& context) {
  prepare_root(context, search_by_sco);
}

void bound_by_one_level(Context& context) {
  sos::refuse_elimination(context.options);
  bound_by_bsos(context, nullptr);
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
      {"bsos", bound_by_one_level},
      {"sparse-bsos", bound_by_one_level},
  };
}

}  // namespace quadbound::qcqp
