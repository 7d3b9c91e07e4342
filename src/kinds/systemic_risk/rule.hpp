#pragma once

// This file has an affine rule that is at least the shortfalls. A bank's shortfall is the positive
// part of what it needs, which grows with the others' shortfalls. So a rule bounds the need, and
// the secant of the positive part over the need's range gives a better rule.

#include "kinds/systemic_risk/cap.hpp"
#include "kinds/systemic_risk/clearing.hpp"

namespace quadbound::systemic_risk {

enum class BankState : unsigned char { open, solvent, defaulting };

struct Rule {
  Matrix shortfalls;  ///< This is an affine function for each bank.
  std::vector<BankState> states;

  [[nodiscard]] Vector loss(const Network& network) const;

  /// One sweep keeps the rule valid for those u in the cap at which the banks have their states. It
  /// returns false if there is none. `doubts` gets each secant's height above zero.
  bool improve(const Network& network, const Cap& cap, Vector& doubts);
};

/// It returns a first rule, with the slopes that hold while just these banks default. It meets all
/// the network's inequalities, and so also proves that every shock can be cleared.
std::optional<Rule> covering_rule(const Network& network, const Banks& defaults,
                                  const Deadline& deadline);

struct Reduction {
  Network network;  ///< Its rounding errors are turned against it.
  Rule rule;        ///< It is for the whole ball.

  /// Where no bank is left out as solvent, a derived price limit keeps the prices bounded.
  [[nodiscard]] worst_case::Model to_model(const Deadline& deadline) const;
};

/// It returns nothing unless every shock is proved to clear. `defaults` are those under some shock.
std::optional<Reduction> reduce(const Network& network, const Banks& defaults, bool eliminates,
                                const Deadline& deadline);

}  // namespace quadbound::systemic_risk
