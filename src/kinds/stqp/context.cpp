#include "kinds/stqp/context.hpp"

#include "kinds/stqp/objective.hpp"

namespace quadbound::stqp {

bool Context::offer(Plan plan) {
  if (!bracket.offer_value(objective(model, to_point(model, plan, threads), threads).total()))
    return false;
  incumbent = std::move(plan);
  return true;
}

}  // namespace quadbound::stqp
