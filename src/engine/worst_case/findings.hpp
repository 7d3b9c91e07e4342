#pragma once

#include "core/options.hpp"
#include "engine/solve/context.hpp"
#include "linalg/dense.hpp"

namespace quadbound::worst_case {

/// These are the steps that Options::without leaves in.
struct Steps {
  explicit Steps(const Options& options)
      : obbt(keeps(options, "obbt")),
        reduced_costs(keeps(options, "reduced-costs")),
        reduction(keeps(options, "reduction")),
        simplex(keeps(options, "simplex") && !options.device.starts_with("cuda")),
        cbc(keeps(options, "cbc")) {}

  static MethodNames names() { return {"obbt", "reduced-costs", "reduction", "simplex", "cbc"}; }

  bool obbt;
  bool reduced_costs;
  bool reduction;  ///< It reduces a network to the banks whose fate is open.
  bool simplex;    ///< Without it, starts and nodes go to the back end.
  bool cbc;
};

/// What a search for the worst case has found, in the user's units. The bracket minimises, and so
/// holds the values with their signs turned.
struct Findings : SolveContext {
  explicit Findings(const SolveContext& solve) : SolveContext(solve) {}
  /// `scale` is as in proof::Units, and `unit` is a typical size of the value.
  static proof::Units units(double scale, double unit) { return {-1, std::min(scale, unit), unit}; }

  [[nodiscard]] double value() const { return -bracket.value(); }
  /// A region with at most this bound needs no further work.
  [[nodiscard]] double cutoff() const { return -bracket.cutoff(); }
  [[nodiscard]] bool is_unbounded() const { return value() == infinity; }
  [[nodiscard]] bool has_enough() const { return bracket.is_closed() || value() >= enough; }
  [[nodiscard]] bool is_over() const { return has_enough() || deadline.passed(); }

  /// An infinite value means that u leaves no feasible x. A result then needs a ray of prices.
  void offer(double its_value, Values u);
  void offer_bound(double bound) { bracket.offer_bound(-bound); }

  Vector worst;              ///< This is the u that has the value.
  double enough = infinity;  ///< The caller has no use for the bound once the value is this high.
};

inline void Findings::offer(double its_value, Values u) {
  if (!(its_value > value())) return;
  worst.assign(u.begin(), u.end());
  bracket.offer_value(-its_value);
}

}  // namespace quadbound::worst_case
