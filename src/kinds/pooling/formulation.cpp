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
        quality_(network.first_output, std::vector<Quadratic>(network.qualities)),
        first_share_(network.first_output) {}

  qcqp::Model formulate(Formulation formulation) && {
    for (const Arc& arc : network_.problem.arcs) {
      const Index a = model_.variables();
      model_.add_variable({0, network_.links[a].capacity},
                          fmt::format("flow_{}_{}", arc.from, arc.to));
      model_.objective.linear.push_back({a, arc.cost});
    }
    model_.objective.tidy();
    for (Index v = 0; v < network_.first_output; ++v) add_qualities(v, formulation);
    for (Index v = 0; v < std::ssize(network_.nodes); ++v) {
      const Network::Node& node = network_.nodes[v];
      const qcqp::Interval sides{node.throughput.lower > 0 ? node.throughput.lower : -infinity,
                                 node.throughput.upper};
      model_.add_row(sum_of_flows(network_.arcs_through(v)), sides, "throughput_" + node.name);
      if (network_.is_input(v)) continue;
      if (network_.is_output(v)) {
        limit_qualities(v);
      } else if (node.feeds.empty()) {
        Quadratic balance = sum_of_flows(node.arcs_out);
        balance.add(-1, sum_of_flows(node.arcs_in));
        model_.add_row(std::move(balance), {0, 0}, "balance_" + node.name);
      } else if (formulation == Formulation::p) {
        describe_by_qualities(v);
      } else {
        describe_by_shares(v, formulation == Formulation::pq);
      }
    }
    return std::move(model_);
  }

 private:
  [[nodiscard]] const Vector& quality_of(Index feed) const {
    return network_.problem.inputs[network_.links[feed].from].quality;
  }
  [[nodiscard]] std::string name_of(Index feed, Index pool) const {
    const Arc& arc = network_.problem.arcs[feed];
    const std::string own = arc.from + "_" + arc.to;
    return network_.links[feed].to == pool ? own : own + "_in_" + network_.nodes[pool].name;
  }

  /// A pool gets variables for its qualities, or for its shares.
  void add_qualities(Index v, Formulation formulation) {
    const Network::Node& node = network_.nodes[v];
    first_share_[v] = model_.variables();
    for (const Index feed : node.feeds) {
      if (formulation == Formulation::p) break;
      const Index q = model_.add_variable({0, 1}, "share_" + name_of(feed, v));
      for (Index k = 0; k < network_.qualities; ++k)
        quality_[v][k].linear.push_back({q, quality_of(feed)[k]});
    }
    for (Index k = 0; k < network_.qualities; ++k) {
      if (network_.is_input(v)) quality_[v][k].constant = network_.problem.inputs[v].quality[k];
      if (formulation != Formulation::p || node.feeds.empty()) continue;
      const auto of_feed = [&](Index feed) { return quality_of(feed)[k]; };
      const auto [least, most] = std::ranges::minmax(node.feeds, {}, of_feed);
      const Index p = model_.add_variable({of_feed(least), of_feed(most)},
                                          fmt::format("quality_{}_{}", node.name, k));
      quality_[v][k].linear = {{p, 1}};
    }
  }

  /// It returns the negative of what enters a pool of one feed's material.
  [[nodiscard]] Quadratic less_inflow_of(Index feed, Index pool) const {
    Quadratic sum;
    for (const Index a : network_.nodes[pool].arcs_in) {
      if (a == feed) sum.linear.push_back({a, -1});
      const Index from = network_.links[a].from;
      const std::vector<Index>& feeds = network_.nodes[from].feeds;
      const auto place = std::ranges::lower_bound(feeds, feed);
      if (place != feeds.end() && *place == feed)
        sum.products.push_back({first_share_[from] + (place - feeds.begin()), a, -1});
    }
    return sum;
  }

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
      mixing.add(-1, content(node.arcs_out, k));
      model_.add_row(std::move(mixing), {0, 0}, fmt::format("mixing_{}_{}", node.name, k));
    }
  }

  void describe_by_shares(Index pool, bool adds_redundant_rows) {
    const Network::Node& node = network_.nodes[pool];
    Quadratic shares;
    for (const Index feed : node.feeds) {
      const std::string arc = name_of(feed, pool);
      const Index q = first_share_[pool] + std::ssize(shares.linear);
      shares.linear.push_back({q, 1});
      Quadratic passed_on;
      for (const Index out : node.arcs_out) passed_on.products.push_back({q, out, 1});
      Quadratic balance = less_inflow_of(feed, pool);
      balance.add(1, passed_on);
      model_.add_row(std::move(balance), {0, 0}, "balance_" + arc);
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
  std::vector<Index> first_share_;
};

}  // namespace

qcqp::Model formulate(const Network& network, Formulation formulation) {
  return Formulator(network).formulate(formulation);
}

qcqp::Point point_with(qcqp::Point flows, const Network& network, Formulation formulation) {
  std::vector<Vector> of_pools;
  if (formulation != Formulation::p) {
    of_pools = network.shares_in_pools(flows);
  } else {
    of_pools = network.mixed_qualities(flows, Vector(network.qualities));
    of_pools.erase(of_pools.begin(), of_pools.begin() + network.first_pool);
  }
  qcqp::Point x = std::move(flows);
  for (Index pool = network.first_pool; pool < network.first_output; ++pool) {
    const Vector& own = of_pools[pool - network.first_pool];
    if (!network.nodes[pool].feeds.empty()) x.insert(x.end(), own.begin(), own.end());
  }
  return x;
}

}  // namespace quadbound::pooling
