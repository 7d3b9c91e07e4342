#pragma once

#include <functional>
#include <string>

#include <quadbound/semidefinite.hpp>

#include "engine/convex/program.hpp"

namespace quadbound::semidefinite {

inline constexpr Index largest_order = 20'000;
inline constexpr Index most_diagonal_entries = 10'000'000;

/// It throws an InputError that names the field at fault, or what `place_of` calls an entry.
void validate(const Problem& problem, const std::function<std::string(Index)>& place_of = {});

// These take a valid problem.

inline bool is_diagonal(Index order) {
  return order <= 1;
}

/// It returns the entry's place among its block's rows in the program.
inline Index cell_of(const Problem& problem, const Entry& entry) {
  return is_diagonal(problem.blocks[entry.block]) ? entry.row
                                                  : kernels::packed(entry.row, entry.column);
}

/// That `program_of` and a solver need at least.
double least_bytes(const Problem& problem);
convex::Program program_of(const Problem& problem);
/// What the diagonal entries with one variable say about it, rounded outwards.
Box implied_box(const convex::Program& program);

/// It reads the sparse format, .dat-s.
Problem read_sdpa(std::string text);

}  // namespace quadbound::semidefinite
