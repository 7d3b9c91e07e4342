#pragma once

// Random scenario trees, and their optima by a method that shares nothing with the solvers.

#include <cstdint>
#include <string>
#include <vector>

#include <quadbound/stqp.hpp>

#include "core/numbers.hpp"

namespace quadbound::test {

struct TreeShape {
  std::vector<Index> sizes;    ///< decisions in a node, for each stage
  std::vector<Index> counts;   ///< nodes, for each stage after the first
  double convexity = 0;        ///< added to the diagonals, whose entries are standard normal
  double density = 1;          ///< below 1, the blocks are sparse arrays
  bool whole_numbers = false;  ///< rounds the data, which makes ties and singular faces
};

/// Minimised, with unsymmetric blocks, linear terms, uneven probabilities and shuffled parents.
stqp::Problem random_tree(const TreeShape& shape, std::uint64_t seed);

/// At most 11 decisions in all, in one to four stages, of any sense and kind.
stqp::Problem tiny_tree(std::uint64_t seed);

stqp::Problem generated(const std::string& family, Index n1, Index n2, Index scenarios,
                        std::uint64_t seed);

/// Every block is the identity plus a little noise. Blocks of order 5 also have the adjacency
/// matrix of a pentagon, on which the DNN bound has a gap that only branching closes.
stqp::Problem pentagon_tree(const TreeShape& shape, std::uint64_t seed);

/// Every coefficient times `factor`.
stqp::Problem scaled(stqp::Problem problem, double factor);

/// Solves the optimality conditions on every face.
double optimum_by_enumeration(const stqp::Problem& problem);

}  // namespace quadbound::test
