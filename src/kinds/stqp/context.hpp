#pragma once

#include "engine/solve/context.hpp"
#include "kinds/stqp/limited_descent.hpp"
#include "kinds/stqp/tree_backend.hpp"

namespace quadbound::stqp {

/// The root's relaxation has ended here, and that of a Solver's next solve starts here.
struct RootIterate {
  StoredIterate iterate;
  double penalty = 0;
};

/// This is one solve of one model: what the methods work with, and what they have found so far.
struct Context : SolveContext {
  Context(const SolveContext& solve, const Model& solved)
      : SolveContext(solve),
        tree_backend(backend, solved),
        own_deadline(solved.ranks().own_deadline(deadline)),
        model(solved) {}

  Context(const Context&) = delete;
  Context& operator=(const Context&) = delete;
  ~Context() = default;

  /// It values the plan, and keeps it if it is the best so far.
  bool offer(StoredPlan plan);
  bool offer(const Plan& plan) { return offer(worker().store(plan)); }
  /// The plan must have this value, but for rounding.
  bool offer(StoredPlan plan, double value);

  [[nodiscard]] bool has_incumbent() const { return incumbent.shares != nullptr; }
  /// It brings the incumbent to the host, even if its device has failed. It is empty for none.
  Plan fetch_incumbent();

  void restore_incumbent(Plan plan);

  /// It covers this rank's own scenarios.
  TreeWorker& worker() { return tree_backend.worker(); }

  [[nodiscard]] double to_user_units(double value) const { return value / model.units().factor; }

  TreeBackend tree_backend;
  /// This limits the work between two exchanges, whereas `deadline` passes on all ranks at once.
  const Deadline& own_deadline;
  const Model& model;
  StoredPlan incumbent;
  RootIterate* kept_root = nullptr;  ///< Only a Solver has one.
  std::unique_ptr<LimitedDescent> limited =
      model.has_limits() ? std::make_unique<LimitedDescent>(*this) : nullptr;

 private:
  /// Under limits the host keeps the incumbent too, since the leaves' best response may miss them.
  Plan kept_;
};

}  // namespace quadbound::stqp
