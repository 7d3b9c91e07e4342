#include "engine/model/convex_form.hpp"
#include "engine/model/scaling.hpp"
#include "engine/scenarios/derived_trees.hpp"
#include "engine/scenarios/expansion.hpp"
#include "engine/scenarios/scenario_solver.hpp"

namespace quadbound::scenarios {
namespace {

/// The kernel keeps a dense inverse of this order, which still fits a core's cache.
constexpr Index most_kernel_rows = 700;

}  // namespace

RecourseTraits::RecourseTraits(const Tree& tree, const Deadline& deadline)
    : typical(mean_tree(tree, Averaging::rough)) {
  Model scenario = typical.core;
  scenario.objective.tidy();
  for (quadratic::Row& row : scenario.rows) row.function.tidy();
  units = natural_units(scenario, quadratic::LargeData::ignored, deadline);

  const Model& core = tree.core;
  std::vector<bool> is_used(core.variables());
  const auto use = [&](Index j) { is_used[j] = true; };
  Index kernel_rows = 0;
  for (Index d = 0; d < tree.stages(); ++d) {
    const Part& part = tree.parts[d];
    for (const Index i : part.rows) {
      const quadratic::Quadratic& function = core.rows[i].function;
      if (d == 0 && function.products.empty()) continue;
      function.for_each_variable(use);
      is_linear = is_linear && function.products.empty();
      kernel_rows += 1 + kernels::envelope_rows * std::ssize(function.products);
    }
    for (const Index k : part.cones) std::ranges::for_each(core.cones[k].rows.column, use);
    for (const Index k : d > 0 ? part.linear : std::vector<Index>())
      use(core.objective.linear[k].variable);
    for (const Index j : part.variables)
      has_integers = has_integers || (d > 0 && core.is_integer[j]);
  }
  const bool has_linear_rows = is_linear && core.cones.empty();
  const Index linear_rows = kernel_rows;
  for (const quadratic::Product& product : core.objective.products) {
    use(product.first);
    use(product.second);
    kernel_rows += kernels::envelope_rows;
  }
  for (const Index j : tree.parts[0].variables) {
    first_units.push_back(units[j]);
    is_linking.push_back(is_used[j]);
  }

  is_linear = has_linear_rows && core.objective.products.empty();
  if (!is_linear) {
    const auto is_product = [](const Place& place) { return place.partner >= 0; };
    has_convex_relaxation =
        std::ranges::none_of(tree.places, is_product) &&
        quadratic::ConvexForm::of(recourse_model(typical, subtree_of(typical, 0), deadline),
                                  deadline);
  }
  if (tree.stages() != 2 || !core.cones.empty()) return;
  if (is_linear || !has_convex_relaxation) {
    fits_kernel = kernel_rows <= most_kernel_rows;
  } else if (has_linear_rows && !has_integers && linear_rows + tree.size(1) <= most_kernel_rows) {
    // Envelopes would only approach a convex function, so the kernels have a method for this case.
    curvature = curvature_of(tree, units, deadline);
    fits_kernel = curvature.has_value();
  }
}

}  // namespace quadbound::scenarios
