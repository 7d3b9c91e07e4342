#pragma once

/// Mean-risk optimisation, which is robust optimisation under an ellipsoid of costs:
///
///     minimise  c'x + beta sqrt(x'Qx)
///
/// over bounds, rows and an oracle's cuts, or over the paths, matchings, trees or tours of a graph.

#include <array>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <quadbound/array.hpp>
#include <quadbound/error.hpp>
#include <quadbound/options.hpp>
#include <quadbound/result.hpp>

namespace quadbound::mean_risk {

/// The sum of coefficients[k] * x[indices[k]] is at most `side`.
struct Cut {
  std::vector<std::int64_t> indices;
  std::vector<double> coefficients;
  double side = 0;
};

/// Gets a point that meets the bounds and the equations, and returns cuts that every feasible point
/// meets. If the point's integers are whole and it is not feasible, it must violate one of them.
/// Calls never overlap, but may come from any of the solve's threads. Exceptions pass through.
using Oracle = std::function<std::vector<Cut>(std::span<const double> x)>;

/// Returns a point that is cheap for these linear costs, or nothing. It is called as an Oracle is,
/// and its points are checked.
using Heuristic = std::function<std::vector<double>(std::span<const double> costs)>;

enum class Structure {
  shortest_path,  ///< a simple path along directed edges
  assignment,     ///< a perfect matching of a bipartite graph
  spanning_tree,
  tour,
};

struct Graph {
  Structure type = Structure::shortest_path;
  std::int64_t nodes = 0;
  std::vector<std::array<std::int64_t, 2>> edges;  ///< one for each entry of x
  std::int64_t source = 0;                         ///< of a path
  std::int64_t target = 0;
  std::vector<std::string> names;  ///< of the nodes; optional
};

struct Problem {
  std::vector<double> c;
  Array Q;  ///< n x n and positive semidefinite; optional
  double beta = 1;

  /// One for each variable, one for all, or empty for 0 and 1. They must be finite.
  std::vector<double> lower;
  std::vector<double> upper;
  /// Indices. Without a list, every variable is an integer.
  std::optional<std::vector<std::int64_t>> integer;
  /// Ax <= b and Aeq x = beq; optional. A dense A is used where it lies.
  Array A;
  std::vector<double> b;
  Array Aeq;
  std::vector<double> beq;

  /// In place of `lower`, `upper` and `integer`. Rows and an oracle may restrict it further.
  std::optional<Graph> graph;
  Oracle oracle;        ///< optional
  Heuristic heuristic;  ///< optional

  /// A factor model adds loadings * factor_covariance * loadings' to Q, and is never multiplied
  /// out.
  Array loadings = {};           ///< n x k; optional
  Array factor_covariance = {};  ///< k x k and positive semidefinite; the identity if it is absent
  std::vector<double> specific_variances = {};  ///< n; in place of a diagonal Q
};

/// The beta for which the cost exceeds the objective with at most this chance, whatever its
/// distribution: sqrt((1 - risk_level) / risk_level).
QUADBOUND_API double beta_for(double risk_level);

struct Solution {
  std::vector<double> x;
};

struct Result : Summary {
  Solution solution;              ///< empty when there is no `objective`
  double mean = 0;                ///< c'x
  double standard_deviation = 0;  ///< sqrt(x'Qx)
  /// The nodes of a path or a tour, in order. A tour does not repeat its first.
  std::vector<std::int64_t> route;
};

/// Methods: "auto"; "ellas", which is branch and bound on the continuous relaxation; and where
/// every variable is 0 or 1, "sweep", "secants" and "lifted".
QUADBOUND_API Result solve(const Problem& problem, const Options& options = {});

/// The continuous relaxation.
QUADBOUND_API Result bound(const Problem& problem, const Options& options = {});

/// `solve` with a point in hand. One that is not feasible is left out, with a warning.
QUADBOUND_API Result solve_from(const Problem& problem, const Solution& start,
                                const Options& options = {});

QUADBOUND_API Evaluation evaluate(const Problem& problem, const Solution& solution);

/// Reads a .json or .tsp file, gzipped or not.
QUADBOUND_API Problem read(const std::filesystem::path& file);

}  // namespace quadbound::mean_risk
