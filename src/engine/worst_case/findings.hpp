#pragma once

#include "engine/proof/bracket.hpp"
#include "engine/search/running.hpp"
#include "linalg/dense.hpp"

namespace quadbound::worst_case {

/// What a search for the worst case has found, in the user's units. The bracket minimises, and so
/// holds the values with their signs turned.
struct Findings {
  /// `scale` is as in proof::Units, and `unit` is a typical size of the value.
  Findings(const Options& chosen, const Deadline& limit, double scale, double unit)
      : options(chosen),
        deadline(limit),
        bracket(chosen, {-1, std::min(scale, unit), unit}, limit) {}

  [[nodiscard]] double value() const { return -bracket.value(); }
  /// A region with at most this bound needs no further work.
  [[nodiscard]] double cutoff() const { return -bracket.cutoff(); }
  [[nodiscard]] bool is_unbounded() const { return value() == infinity; }
  [[nodiscard]] bool has_enough() const { return bracket.is_closed() || value() >= enough; }
  [[nodiscard]] bool is_over() const { return has_enough() || deadline.passed(); }

  /// An infinite value means that u leaves no feasible x. A result then needs a ray of prices.
  void offer(double its_value, Values u);
  void offer_bound(double bound) { bracket.offer_bound(-bound); }

  /// As search::run_resumably, for a u with this many factors.
  void run(const std::function<void()>& method, Command command,
           const std::function<std::uint64_t()>& fingerprint, Index factors) {
    const search::Subject subject{command, fingerprint,
                                  [&](Archive& archive) { archive.optional(worst, factors); }};
    search::run_resumably(method, options, subject, bracket, summary);
  }

  const Options& options;
  const Deadline& deadline;
  proof::Bracket bracket;
  Vector worst;              ///< the u that has the value
  double enough = infinity;  ///< the caller has no use for the bound once the value is this high
  Summary summary;           ///< collects warnings and details
  bool has_used_backend = false;
};

inline void Findings::offer(double its_value, Values u) {
  if (!(its_value > value())) return;
  worst.assign(u.begin(), u.end());
  bracket.offer_value(-its_value);
}

}  // namespace quadbound::worst_case
