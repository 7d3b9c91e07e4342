#pragma once

/// The worst shock to a network of banks that clears as in Eisenberg and Noe's model. Bank i pays
/// the share x_i of its debts. With L, b and Q for the liabilities, assets and shocks:
///
///     maximise over ||u|| <= 1   the value   min { sum(1 - x) : (diag(Le) - L')x <= Qu + b, x <= 1
///     }.

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include <quadbound/array.hpp>
#include <quadbound/error.hpp>
#include <quadbound/options.hpp>
#include <quadbound/result.hpp>

namespace quadbound::systemic_risk {

struct Problem {
  Array liabilities;               ///< n x n; entry (i, j) is what i owes j
  std::vector<double> assets;      ///< n
  Array shocks;                    ///< n x r
  double norm = 2;                 ///< at least 1, or infinity
  std::vector<std::string> names;  ///< optional
};

struct Solution {
  std::vector<double> u;
  std::vector<double> payments;        ///< x
  std::vector<std::int64_t> defaults;  ///< the banks that do not pay in full
};

struct Result : Summary {
  /// Under Status::unbounded, no payments clear `u`. Otherwise empty without an `objective`.
  Solution solution;
};

/// As in wclo, with the further method "default-search".
QUADBOUND_API Result solve(const Problem& problem, const Options& options = {});
QUADBOUND_API Result bound(const Problem& problem, const Options& options = {});

/// `solve` from the u of a solution. One that is not in the set is left out, with a warning.
QUADBOUND_API Result solve_from(const Problem& problem, const Solution& start,
                                const Options& options = {});

/// Clears the network at `u` again, as wclo::evaluate solves its inner program.
QUADBOUND_API Evaluation evaluate(const Problem& problem, const Solution& solution);

QUADBOUND_API Problem read(const std::filesystem::path& file);

}  // namespace quadbound::systemic_risk
