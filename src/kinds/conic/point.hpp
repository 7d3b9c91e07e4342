#pragma once

// Judges a point of a valid problem on the user's own numbers.

#include <quadbound/semidefinite.hpp>

#include "engine/proof/linearisation.hpp"

namespace quadbound::semidefinite {

/// As in Evaluation.
double violation_at(const Problem& problem, Values x, const Deadline& deadline = no_deadline);
/// The same with each diagonal entry over what these lengths of the variables change there. No unit
/// of a row and no origin changes that.
double own_violation_at(const Problem& problem, Values x, Values lengths,
                        const Deadline& deadline = no_deadline);

/// A block gives a tangent for each of its least eigenvectors.
proof::Linearisation linearise(const Problem& problem, Values x, proof::Tangents wanted,
                               const Deadline& deadline = no_deadline);

}  // namespace quadbound::semidefinite
