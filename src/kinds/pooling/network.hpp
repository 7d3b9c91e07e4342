#pragma once

#include <span>
#include <vector>

#include <quadbound/pooling.hpp>

#include "engine/global/model.hpp"
#include "engine/global/searches.hpp"

namespace quadbound::pooling {

/// This is a valid problem, with names resolved. Nodes are numbered: inputs, pools, outputs.
struct Network {
  struct Node {
    std::string name;
    qcqp::Interval throughput;
    std::vector<Index> arcs_in;
    std::vector<Index> arcs_out;
    /// A pool has the arcs from an input to a pool whose material can reach it, in increasing
    /// order.
    std::vector<Index> feeds;
  };
  struct Link {
    Index from;
    Index to;
    double capacity;  ///< This is its own, and those of its ends.
  };

  /// It throws an InputError that names the field at fault. The problem must outlive it.
  explicit Network(const Problem& given);

  [[nodiscard]] bool is_input(Index node) const { return node < first_pool; }
  [[nodiscard]] bool is_output(Index node) const { return node >= first_output; }
  [[nodiscard]] bool is_pool(Index node) const { return !is_input(node) && !is_output(node); }
  [[nodiscard]] bool has_arcs_between_pools() const;
  /// It returns those whose sum is its throughput.
  [[nodiscard]] const std::vector<Index>& arcs_through(Index node) const {
    return is_output(node) ? nodes[node].arcs_in : nodes[node].arcs_out;
  }
  [[nodiscard]] qcqp::Interval quality_limits(Index output_node, Index k) const;

  /// Each pool gets the share of each of its feeds in what these flows mix there.
  [[nodiscard]] std::vector<Vector> shares_in_pools(Values flows) const;
  /// Each input and pool gets its qualities less `base`.
  [[nodiscard]] std::vector<Vector> mixed_qualities(Values flows, Values base) const;

  [[nodiscard]] Evaluation evaluate(std::span<const double> flows) const;
  /// How far an output's quality is off, beside the spread of the inputs' qualities and weighed by
  /// its share of the largest flow. An offset that all qualities share does not change that.
  [[nodiscard]] double quality_error(std::span<const double> flows) const;

  const Problem& problem;
  Index qualities = 0;
  Index first_pool;
  Index first_output;
  std::vector<Node> nodes;
  std::vector<Link> links;

 private:
  void trace_feeds();
};

/// It returns (2.11) to (2.13) of Marandi's thesis. The flows are the first variables.
qcqp::Model formulate(const Network& network, Formulation formulation);

/// It returns the point of that model which has these flows.
qcqp::Point point_with(qcqp::Point flows, const Network& network, Formulation formulation);

/// This is section 2.3.2 of Marandi's thesis, on the p-formulation. A pool's balances determine as
/// many of its inflows as they have rank, and those of its qualities that depend on others.
qcqp::Elimination eliminate_equations(const Network& network);

}  // namespace quadbound::pooling
