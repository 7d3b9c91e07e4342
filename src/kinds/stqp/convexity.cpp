#include "kinds/stqp/methods.hpp"

namespace quadbound::stqp {

bool bound_by_convexity(Context& context) {
  constexpr Index longest_path = 1500;  // A factorisation must not hold up the deadline.
  const Model& model = context.model;
  const auto order = static_cast<double>(model.path_length());
  const double bytes = sizeof(double) * order * order * context.threads;
  if (model.path_length() > longest_path || model.ranks().most(bytes) > context.memory)
    return false;

  // A factor exists only if the least eigenvalue is above -2 shift, rounding included.
  const double shift = 8 * epsilon * (order + 2) * (order + 2) * model.cost_size() + 1e-300;
  if (!model.ranks().all(context.worker().has_convex_paths(shift, context.own_deadline)))
    return false;

  if (model.has_limits()) return solve_expanded(context, 1);
  const double margin =
      8 * shift + static_cast<double>(model.leaves().size + 4) * model.rounding_margin();
  context.bracket.offer_bound(context.tree_backend.tangent_at(context.incumbent).least - margin);
  return true;
}

}  // namespace quadbound::stqp
