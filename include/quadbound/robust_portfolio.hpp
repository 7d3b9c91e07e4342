#pragma once

/// Maximise mean - risk_aversion * variance over weights that are at least 0 and sum to 1, where
/// the means and the covariances are only estimated from a history of returns.

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include <quadbound/array.hpp>
#include <quadbound/error.hpp>
#include <quadbound/options.hpp>
#include <quadbound/result.hpp>

namespace quadbound::robust_portfolio {

enum class Model {
  nominal,  ///< trusts the estimates
  robust,   ///< the worst case in their confidence region
  chance,   ///< a relaxation of the value that is reached with the confidence
};

QUADBOUND_API std::string_view to_string(Model model);

struct Problem {
  Array returns;  ///< periods x assets
  double risk_aversion = 0;
  double confidence = 0.95;
  Model model = Model::robust;
  std::vector<std::string> names;  ///< of the assets; may be empty
  double periods_per_year = 1;     ///< only scales the risk and the return of `Figures`
};

struct Solution {
  std::vector<double> weights;
  /// At least the weights' outer product, in the semidefinite order. Absent stands for just that.
  Array W;
};

struct Figures {
  double objective = 0;
  double risk = 0;  ///< the standard deviation
  double mean_return = 0;
};

/// What one model's weights achieve.
struct Performance {
  Model model = Model::robust;
  Figures estimated;
  Figures worst;  ///< in the robust model's region
};

struct Result : Summary {
  Solution solution;                    ///< empty when there is no `objective`
  std::vector<Performance> comparison;  ///< the problem's own model first
};

/// Methods: "auto", which needs the semidefinite program only if its descents give no proof, and
/// "sdp", which always solves it.
///
/// Throws InputError for a bad problem or option, and ResourceError for a missing device.
QUADBOUND_API Result solve(const Problem& problem, const Options& options = {});

/// The same, since nothing branches.
QUADBOUND_API Result bound(const Problem& problem, const Options& options = {});

/// `solve` with a point in hand. One that is not feasible is left out, with a warning.
QUADBOUND_API Result solve_from(const Problem& problem, const Solution& start,
                                const Options& options = {});

QUADBOUND_API Evaluation evaluate(const Problem& problem, const Solution& solution);

/// `warnings` is told of whatever was dropped from the returns, or converted.
QUADBOUND_API Problem read(const std::filesystem::path& file,
                           std::vector<std::string>* warnings = nullptr);

}  // namespace quadbound::robust_portfolio
