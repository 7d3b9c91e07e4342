#include "engine/global/local_search.hpp"
#include "engine/global/root.hpp"
#include "engine/global/searches.hpp"
#include "engine/global/solve.hpp"
#include "engine/global/sos/relaxation.hpp"

namespace quadbound::qcqp {
namespace {

constexpr Index dense_products = 5;  // With so many for each variable, the LP is slow and weak.
constexpr Index most_products_for_tightening = 1000;  // With more, the root's LPs do not pay.
constexpr double work_of_a_pair_of_products = 500;    // An LP's time grows with their square.
constexpr std::size_t largest_tangent_block = 4;  // Tangents describe a larger convex block slowly.
constexpr std::size_t largest_conic_block = 300;  // A larger one makes ADMM's factor too dense.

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

/// With integers, the slowness of tangents is paid for at every node.
bool needs_conic_nodes(const Context& context) {
  std::size_t largest = 0;
  const auto measure = [&](const std::vector<Block>& blocks) {
    for (const Block& block : blocks) largest = std::max(largest, block.variables.size());
  };
  measure(context.convexity.objective);
  std::ranges::for_each(context.convexity.rows, measure);
  return context.convexity.is_convex && context.model.has_integers() && is_finite(context.box) &&
         largest > largest_tangent_block && largest <= largest_conic_block;
}

/// The default uses both relaxations, and other methods use one of them.
struct Strategy {
  Branching branching = Branching::allowed;
  bool uses_lp = true;
  bool uses_sdp = true;

  void operator()(Context& context) const {
    const LinearRelaxation relaxation(context.model, context.convexity, context.steps.rlt);
    std::optional<LinearNode> root = solve_root(context, relaxation);
    if (!root) return;
    take_turns(context, searches_from(std::move(*root), context, relaxation));
    try_to_prove_unbounded(context);  // The search may have found points that show a ray.
  }

  /// It returns nothing if the root has ended the solve.
  std::optional<LinearNode> solve_root(Context& context, const LinearRelaxation& relaxation) const {
    if (context.convexity.is_convex && !context.model.has_integers())
      solve_convex(context, relaxation);
    if (context.is_over() || !context.shrink_root()) return std::nullopt;
    // The relaxation's point is the best start, unless an incumbent is needed to bound the box.
    LinearNode root;
    const bool has_rows = !context.model.rows.empty();
    if (leads_with_lp(context, relaxation) && has_rows && is_finite(context.box))
      bound_linearly(context, relaxation, root);
    if (!prepare_root(context, relaxation, search_locally)) return std::nullopt;
    const bool can_tighten =
        uses_lp && has_rows && relaxation.products() <= most_products_for_tightening;
    if (leads_with_lp(context, relaxation) || can_tighten) tighten_root(context, relaxation, root);
    if (context.is_over()) return std::nullopt;
    return root;
  }

  Searches searches_from(LinearNode root, Context& context,
                         const LinearRelaxation& relaxation) const {
    if (restore_root_box(context)) root = {};
    Searches searches;
    if (uses_lp && branching == Branching::allowed) {
      const double head_start =
          leads_with_lp(context, relaxation)
              ? 0
              : work_of_a_pair_of_products * std::pow(relaxation.products(), 2);
      searches.push_back(make_lp_search(context, relaxation, std::move(root), head_start));
      if (uses_sdp && needs_conic_nodes(context))
        searches.push_back(make_secant_search(context, branching));
    }
    if (uses_sdp) searches.push_back(make_sdp_search(context, branching));
    if (!uses_lp && searches[0] == nullptr)
      context.warn(
          "the semidefinite relaxation needs finite bounds, and 1 to 249 variables in products");
    return searches;
  }

  [[nodiscard]] bool leads_with_lp(const Context& context,
                                   const LinearRelaxation& relaxation) const {
    const bool is_dense = relaxation.products() >=
                          dense_products * std::ranges::count(context.convexity.is_nonconvex, true);
    return uses_lp &&
           !(uses_sdp && is_dense && !context.convexity.is_convex && has_sdp_relaxation(context));
  }
};

/// It relaxes once, on the box that the constraints alone allow, so that its value can be compared.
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
  restore_root_box(context);
  Searches searches;
  searches.push_back(make_secant_search(context, branching));
  take_turns(context, std::move(searches));
}

void find_points_by_sco(Context& context) {
  prepare_root(context, LinearRelaxation(context.model, context.convexity, false), search_by_sco);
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
