#pragma once

#include <memory>

#include "backend/stored_plan.hpp"

namespace quadbound::stqp {

struct Context;

/// This is the local search of a tree with limits. It keeps the cuts that it learns. If they leave
/// no first stage, it proves the tree infeasible, and a warning names the limits that clash.
class LimitedDescent {
 public:
  explicit LimitedDescent(Context& context);
  LimitedDescent(const LimitedDescent&) = delete;
  LimitedDescent& operator=(const LimitedDescent&) = delete;
  ~LimitedDescent();

  /// It proves the tree infeasible if some lower limit is above its upper one.
  bool has_crossed_limits();
  /// The start need not keep the limits. It returns true if it has offered a better plan.
  bool improve(StoredPlan start, bool is_near);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace quadbound::stqp
