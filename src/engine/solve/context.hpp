#pragma once

#include "backend/resources.hpp"
#include "core/options.hpp"
#include "core/ranks.hpp"
#include "engine/proof/bracket.hpp"

namespace quadbound {

/// Every method works with this context. A kind extends it by its model and its incumbent. Copies
/// share one bracket and one summary, and a solve inside another makes its own.
class SolveContext : public Resources {
  struct Record {
    proof::Bracket bracket;
    Summary summary;
  };
  std::shared_ptr<Record> record_;

 public:
  SolveContext(const Resources& resources, const Options& chosen, proof::Units units,
               Command its_command = Command::solve);

  [[nodiscard]] bool is_over() const { return bracket.is_closed() || deadline.passed(); }
  /// The user may allow fewer iterations than `count`.
  [[nodiscard]] Index capped(Index count) const {
    return std::min(count, options.iteration_limit.value_or(count));
  }
  void warn(std::string text) const { summary.warnings.push_back(std::move(text)); }
  /// An infeasible start is refused, with a warning if it is the user's.
  [[nodiscard]] bool accepts_start(double violation) const;
  /// It runs a method. If memory runs out, a GPU fails or the method is overdue, the bracket keeps
  /// what has been found, and the status says why the gap is open.
  void run_guarded(const std::function<void()>& method, const Ranks& ranks = {}) const;

  const Options& options;
  const Command command;
  bool is_start_the_users = true;
  proof::Bracket& bracket = record_->bracket;
  Summary& summary = record_->summary;  ///< It collects the warnings and details.
};

/// An infeasible start is refused with an InputError.
void require_feasible_start(double violation);

}  // namespace quadbound
