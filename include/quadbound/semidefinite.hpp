#pragma once

/// Semidefinite programs in the form of SDPA's files. Their results have the kind "conic".
///
///     minimise c'x   subject to   x_1 F_1 + ... + x_m F_m - F_0   positive semidefinite.

#include <cstdint>
#include <filesystem>
#include <vector>

#include <quadbound/error.hpp>
#include <quadbound/options.hpp>
#include <quadbound/result.hpp>

namespace quadbound::semidefinite {

/// It stands for its mirror image too, so each pair of a row and a column is given once.
struct Entry {
  std::int64_t matrix = 0;  ///< 0 for F_0, and j + 1 for the matrix of x[j]
  std::int64_t block = 0;   ///< from 0, like the row and the column within it
  std::int64_t row = 0;
  std::int64_t column = 0;
  double value = 0;
};

struct Problem {
  std::vector<double> c;
  /// The orders of the diagonal blocks that all matrices share. A block of order -k is diagonal.
  std::vector<std::int64_t> blocks;
  std::vector<Entry> entries;
};

struct Solution {
  std::vector<double> x;
};

struct Result : Summary {
  Solution solution;  ///< empty when there is no `objective`
};

/// The only method is "auto"; Options::engine chooses the solver. `certified` is false unless the
/// diagonal entries give each variable finite bounds.
///
/// Throws InputError for a bad problem or option, and ResourceError for a missing device.
QUADBOUND_API Result solve(const Problem& problem, const Options& options = {});

/// The same, since nothing branches.
QUADBOUND_API Result bound(const Problem& problem, const Options& options = {});

/// `solve` with a point in hand. One that is not feasible is left out, with a warning.
QUADBOUND_API Result solve_from(const Problem& problem, const Solution& start,
                                const Options& options = {});

/// A block's violation is minus its least eigenvalue, over max(1, its largest entry in F_0).
QUADBOUND_API Evaluation evaluate(const Problem& problem, const Solution& solution);

/// Reads a .dat-s file, gzipped or not.
QUADBOUND_API Problem read(const std::filesystem::path& file);

}  // namespace quadbound::semidefinite
