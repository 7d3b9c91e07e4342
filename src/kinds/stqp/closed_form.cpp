#include <algorithm>

#include "kinds/stqp/methods.hpp"

namespace quadbound::stqp {

ClosedForms closed_form_bounds(Context& context) {
  ClosedForms bounds = context.worker().sum_closed_forms({});
  context.model.ranks().sum(bounds);
  for (double& bound : bounds) bound -= context.model.rounding_margin();
  return bounds;
}

void bound_in_closed_form(Context& context) {
  const ClosedForms bounds = closed_form_bounds(context);
  context.bracket.offer_bound(std::ranges::max(bounds));
  Vector& shown = context.summary.details["closed_forms"] = {};
  for (const double bound : bounds) shown.push_back(context.to_user_units(bound));
}

}  // namespace quadbound::stqp
