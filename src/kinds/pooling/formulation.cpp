#include <fmt/format.h>

#include "kinds/pooling/network.hpp"
#include "linalg/dense.hpp"

namespace quadbound::pooling {
namespace {

using qcqp::Quadratic;

Quadratic sum_of_flows(const std::vector<Index>& arcs) {
  Quadratic sum;
  for (const Index a : arcs) sum.linear.push_back({a, 1});
  return sum;
}

class Formulator {
 public:
  explicit Formulator(const Network& network)
      : network_(network),
        quality_(network.first_output, std::vector<Quadratic>(network.qualities)) {}

  qcqp::Model formulate(Formulation formulation) && {
    for (const Arc& arc : network_.problem.arcs) {
      const Index a = model_.variables();
      model_.add_variable({0, network_.links[a].capacity},
                          fmt::format("flow_{}_{}", arc.from, arc.to));
      model_.objective.linear.push_back({a, arc.cost});
    }
    model_.objective.tidy();
    for (Index v = 0; v < std::ssize(network_.nodes); ++v) {
      const Network::Node& node = network_.nodes[v];
      const qcqp::Interval sides{node.throughput.lower > 0 ? node.throughput.lower : -infinity,
                                 node.throughput.upper};
      model_.add_row(sum_of_flows(network_.arcs_through(v)), sides, "throughput_" + node.name);
      if (network_.is_input(v)) {
        for (Index k = 0; k < network_.qualities; ++k)
          quality_[v][k].constant = network_.problem.inputs[v].quality[k];
      } else if (network_.is_output(v)) {
        limit_qualities(v);
      } else if (node.arcs_in.empty()) {
        model_.add_row(sum_of_flows(node.arcs_out), {0, 0}, "balance_" + node.name);
      } else if (formulation == Formulation::p) {
        describe_by_qualities(v);
      } else {
        describe_by_shares(v, formulation == Formulation::pq);
      }
    }
    return std::move(model_);
  }

 private:
  [[nodiscard]] Quadratic content(const std::vector<Index>& arcs, Index k) const {
    Quadratic sum;
    for (const Index a : arcs) {
      const Quadratic& quality = quality_[network_.links[a].from][k];
      sum.linear.push_back({a, quality.constant});
      for (const auto& [j, coefficient] : quality.linear)
        sum.products.push_back({j, a, coefficient});
    }
    return sum;
  }

  void describe_by_qualities(Index pool) {
    const Network::Node& node = network_.nodes[pool];
    Quadratic balance = sum_of_flows(node.arcs_in);
    balance.add(-1, sum_of_flows(node.arcs_out));
    model_.add_row(std::move(balance), {0, 0}, "balance_" + node.name);
    for (Index k = 0; k < network_.qualities; ++k) {
      Quadratic mixing = content(node.arcs_in, k);
      const auto [least, most] = std::ranges::minmax(mixing.linear, {}, &qcqp::Term::coefficient);
      const Index p = model_.add_variable({least.coefficient, most.coefficient},
                                          fmt::format("quality_{}_{}", node.name, k));
      quality_[pool][k].linear = {{p, 1}};
      mixing.add(-1, content(node.arcs_out, k));
      model_.add_row(std::move(mixing), {0, 0}, fmt::format("mixing_{}_{}", node.name, k));
    }
  }

  void describe_by_shares(Index pool, bool adds_redundant_rows) {
    const Network::Node& node = network_.nodes[pool];
    Quadratic shares;
    for (const Index a : node.arcs_in) {
      const Index input = network_.links[a].from;
      const std::string arc = network_.nodes[input].name + "_" + node.name;
      const Index q = model_.add_variable({0, 1}, "share_" + arc);
      shares.linear.push_back({q, 1});
      for (Index k = 0; k < network_.qualities; ++k) {
        quality_[pool][k].linear.push_back({q, quality_[input][k].constant});
      }
      Quadratic passed_on;
      for (const Index out : node.arcs_out) passed_on.products.push_back({q, out, 1});
      model_.add_row({{{a, -1}}, passed_on.products}, {0, 0}, "balance_" + arc);
      if (adds_redundant_rows && node.throughput.upper < infinity) {
        model_.add_row({{{q, -node.throughput.upper}}, passed_on.products}, {-infinity, 0},
                       "capacity_" + arc);
      }
    }
    model_.add_row(shares, {1, 1}, "shares_" + node.name);
    if (!adds_redundant_rows) return;
    for (const Index out : node.arcs_out) {
      Quadratic parts{{{out, -1}}};
      for (const qcqp::Term& share : shares.linear)
        parts.products.push_back({share.variable, out, 1});
      model_.add_row(std::move(parts), {0, 0}, "parts_" + model_.names[out]);
    }
  }

  void limit_qualities(Index output) {
    const Network::Node& node = network_.nodes[output];
    for (Index k = 0; k < network_.qualities; ++k) {
      const auto add_limit = [&](double limit, qcqp::Interval sides, const char* kind) {
        if (std::isinf(limit)) return;
        Quadratic excess = content(node.arcs_in, k);
        excess.add(-limit, sum_of_flows(node.arcs_in));
        model_.add_row(std::move(excess), sides, fmt::format("{}_{}_{}", kind, node.name, k));
      };
      add_limit(network_.quality_limits(output, k).lower, {0, infinity}, "least");
      add_limit(network_.quality_limits(output, k).upper, {-infinity, 0}, "most");
    }
  }

  const Network& network_;
  qcqp::Model model_;
  // This is the quality of each input and pool, as a linear function.
  std::vector<std::vector<Quadratic>> quality_;
};

}  // namespace

qcqp::Model formulate(const Network& network, Formulation formulation) {
  return Formulator(network).formulate(formulation);
}

qcqp::Point point_with(qcqp::Point flows, const Network& network, Formulation formulation) {
  qcqp::Point x = std::move(flows);
  for (Index pool = network.first_pool; pool < network.first_output; ++pool) {
    const std::vector<Index>& arcs = network.nodes[pool].arcs_in;
    double total = 0;
    for (const Index a : arcs) total += x[a];
    std::vector<double> qualities(arcs.empty() ? 0 : network.qualities);
    for (const Index a : arcs) {
      const double share = total > 0 ? x[a] / total : 1 / static_cast<double>(arcs.size());
      add_multiple(qualities, share, network.problem.inputs[network.links[a].from].quality);
      if (formulation != Formulation::p) x.push_back(share);
    }
    if (formulation == Formulation::p) x.insert(x.end(), qualities.begin(), qualities.end());
  }
  return x;
}

}  // namespace quadbound::pooling
