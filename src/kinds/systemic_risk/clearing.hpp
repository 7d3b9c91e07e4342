#pragma once

// This file has Eisenberg and Noe's fictitious default: banks that cannot pay join the defaults,
// whose shortfalls solve a linear system, until no other joins.

#include "core/deadline.hpp"
#include "kinds/systemic_risk/network.hpp"

namespace quadbound::systemic_risk {

struct Clearing {
  Vector shortfalls;
  Banks defaults;
};

/// It returns nothing if the defaults owe nothing, or almost nothing, to anyone else: then no
/// shortfalls fit, or none can be computed. The same holds after the deadline.
std::optional<Clearing> clear(const Network& network, Values deficits, const Deadline& deadline);

/// It returns the slope of the loss, as long as just these banks default.
Vector loss_slope(const Network& network, const Banks& defaults, const Deadline& deadline);

/// X solves balance_of(banks) X = sides. Entry (i, k) is off by at most errors[k] * reach[i].
struct Enclosure {
  Matrix solution;
  Vector errors;
  Vector reach;  ///< It is nearly the solution for the sides `owed`, and at least half of it.
};

/// It returns nothing unless the inverse is proved to exist and not to be negative.
std::optional<Enclosure> enclose(const Network& network, const Banks& banks, const Matrix& sides,
                                 const Deadline& deadline);

}  // namespace quadbound::systemic_risk
