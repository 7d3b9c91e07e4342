#pragma once

/// The pooling problem. Material flows from inputs to outputs, directly or through pools, where it
/// mixes. Pools may feed each other. Qualities blend linearly. The total cost is minimised.

#include <filesystem>
#include <limits>
#include <string>
#include <vector>

#include <quadbound/error.hpp>
#include <quadbound/options.hpp>
#include <quadbound/result.hpp>

namespace quadbound::pooling {

inline constexpr double unlimited = std::numeric_limits<double>::infinity();

struct Input {
  std::string name;
  std::vector<double> quality;
  double minimum = 0;
  double capacity = unlimited;
};

struct Pool {
  std::string name;
  double capacity = unlimited;
};

struct Output {
  std::string name;
  double minimum = 0;
  double capacity = unlimited;
  /// Empty, or one for each quality. An infinite entry is no limit.
  std::vector<double> quality_min;
  std::vector<double> quality_max;
};

struct Arc {
  std::string from;
  std::string to;
  double cost = 0;  ///< for each unit; a revenue is negative
  double capacity = unlimited;
};

struct Problem {
  std::vector<Input> inputs;
  std::vector<Pool> pools;
  std::vector<Output> outputs;
  std::vector<Arc> arcs;
};

/// Which variables describe a pool. The optimum is the same, but relaxations differ.
enum class Formulation {
  p,   ///< its qualities
  q,   ///< its inputs' shares
  pq,  ///< the shares, and redundant constraints that make relaxations tighter
};

struct Solution {
  std::vector<double> flows;  ///< in the order of the arcs
};

struct Result : Summary {
  Solution solution;  ///< empty when there is no `objective`
};

/// As qcqp::solve and qcqp::bound, with their methods.
QUADBOUND_API Result solve(const Problem& problem, const Options& options = {},
                           Formulation formulation = Formulation::pq);
QUADBOUND_API Result bound(const Problem& problem, const Options& options = {},
                           Formulation formulation = Formulation::pq);

/// `solve` with a point in hand. One that is not feasible is left out, with a warning.
QUADBOUND_API Result solve_from(const Problem& problem, const Solution& start,
                                const Options& options = {},
                                Formulation formulation = Formulation::pq);

/// Recomputes the cost and the feasibility of flows from the network alone.
QUADBOUND_API Evaluation evaluate(const Problem& problem, const Solution& solution);

QUADBOUND_API Problem read(const std::filesystem::path& file);

}  // namespace quadbound::pooling
