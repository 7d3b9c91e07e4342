#pragma once

/// Two-stage robust problems: some variables are chosen after the uncertain parameters are seen.
/// Functions are texts, as in <quadbound/polynomial.hpp>. A term has at most one parameter and two
/// variables, and each function is convex in the variables.

#include <filesystem>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include <quadbound/options.hpp>
#include <quadbound/result.hpp>
#include <quadbound/uncertainty.hpp>

namespace quadbound::adjustable {

struct Variable {
  std::string name;
  double lower = -std::numeric_limits<double>::infinity();
  double upper = std::numeric_limits<double>::infinity();
  bool adjustable = false;
  bool integer = false;
  /// The parameters that an adjustable variable may follow. Default: all.
  std::optional<std::vector<std::string>> observes;
};

/// Both limits must be finite, unless it is in a coupling.
struct Parameter {
  std::string name;
  double lower = -std::numeric_limits<double>::infinity();
  double upper = std::numeric_limits<double>::infinity();
};

/// The vector of these parameters lies in the set. A parameter is in at most one coupling.
struct Coupling {
  std::vector<std::string> parameters;
  uncertainty::Set set;
};

struct Problem {
  Sense sense = Sense::min;
  std::vector<Variable> variables;
  std::vector<Parameter> parameters;
  std::string objective;
  std::vector<std::string> constraints;  ///< each with one of <=, >= and ==
  std::vector<Coupling> couplings;
};

/// The variables take the values x + rule * parameters.
struct Solution {
  std::vector<double> x;
  Array rule;  ///< variables x parameters; absent for a static solution
};

struct Diagnosis {
  /// The parameters that, with all those coupled to them, are in at most one function.
  std::vector<std::string> constraint_wise;
  /// "5.1", "5.2" or "5.3": the theorem of Marandi's thesis by which no rule beats the static
  /// solution. Empty if none applies.
  std::string theorem;
  std::vector<std::string> findings;  ///< the reasons, for a person
};

struct Result : Summary {
  Solution solution;  ///< empty when there is no `objective`
  Diagnosis diagnosis;
};

/// The objective is the solution's worst case. The bound holds for every rule, affine or not.
///
/// Methods: "static"; "affine"; and "auto", which is "affine" unless a theorem makes that needless.
///
/// Throws InputError for a bad problem or option, and ResourceError for a missing device.
QUADBOUND_API Result solve(const Problem& problem, const Options& options = {});

/// The same.
QUADBOUND_API Result bound(const Problem& problem, const Options& options = {});

/// `solve` with a point in hand. One that is not feasible is left out, with a warning.
QUADBOUND_API Result solve_from(const Problem& problem, const Solution& start,
                                const Options& options = {});

/// The rule may only have the coefficients that `solve` would use.
QUADBOUND_API Evaluation evaluate(const Problem& problem, const Solution& solution);

QUADBOUND_API Problem read(const std::filesystem::path& file);

}  // namespace quadbound::adjustable
