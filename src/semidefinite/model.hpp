#pragma once

#include <functional>
#include <string>

#include <quadbound/semidefinite.hpp>

#include "conic/program.hpp"

namespace quadbound::semidefinite {

inline constexpr Index largest_order = 20'000;
inline constexpr Index most_diagonal_entries = 10'000'000;

/// Throws an InputError that names the field at fault, or what `place_of` calls an entry.
void validate(const Problem& problem, const std::function<std::string(Index)>& place_of = {});

// These take a valid problem.

/// That `program_of` and a solver need at least.
double least_bytes(const Problem& problem);
conic::Program program_of(const Problem& problem);
/// What the diagonal entries with one variable say about it, rounded outwards.
Box implied_box(const conic::Program& program);
/// As in Evaluation.
double violation_at(const Problem& problem, Values x);
/// The most that an eigenvalue is below zero, with no scaling.
double absolute_violation_at(const Problem& problem, Values x);
/// As in Evaluation, with each diagonal entry over the size of its terms, where the variables have
/// these lengths. No unit of a row changes that.
double own_violation_at(const Problem& problem, Values x, Values lengths);

}  // namespace quadbound::semidefinite
