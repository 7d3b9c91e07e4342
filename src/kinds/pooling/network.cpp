#include "kinds/pooling/network.hpp"

#include <map>

#include <fmt/format.h>

#include "core/names.hpp"
#include "linalg/accurate_sum.hpp"
#include "linalg/fields.hpp"

namespace quadbound::pooling {
namespace {

double checked_amount(const std::string& place, double amount, bool may_be_unlimited) {
  if (amount >= 1e20 && may_be_unlimited) return infinity;
  if (amount >= 0 && amount < 1e20) return amount;
  throw InputError(place, fmt::format("is {}, but must be a finite number, at least 0", amount));
}

void check_limits(const std::string& place, const std::vector<double>& limits, Index count,
                  double no_limit) {
  std::vector<double> finite = limits;
  std::ranges::replace(finite, no_limit, 0.0);
  if (!limits.empty()) require_values(place, finite, count, "one for each quality");
}

}  // namespace

Network::Network(const Problem& given)
    : problem(given),
      first_pool(std::ssize(given.inputs)),
      first_output(first_pool + std::ssize(given.pools)) {
  for (const auto& [key, count] :
       {std::pair("inputs", given.inputs.size()), std::pair("outputs", given.outputs.size()),
        std::pair("arcs", given.arcs.size())}) {
    if (count == 0) throw InputError(key, "is empty");
  }
  qualities = std::ssize(given.inputs[0].quality);
  std::map<std::string_view, Index> numbers;
  const auto add_node = [&](const char* key, Index first, const std::string& name, double minimum,
                            double capacity) {
    std::string place = fmt::format("{}[{}]", key, std::ssize(nodes) - first);
    if (!numbers.try_emplace(name, nodes.size()).second) {
      throw InputError(place + ".name", fmt::format("repeats {:?}", name));
    }
    nodes.push_back({name,
                     {checked_amount(place + ".minimum", minimum, false),
                      checked_amount(place + ".capacity", capacity, true)}});
    return place;
  };
  for (const Input& input : given.inputs) {
    const std::string place = add_node("inputs", 0, input.name, input.minimum, input.capacity);
    require_values(place + ".quality", input.quality, qualities, "as for the first input");
  }
  for (const Pool& pool : given.pools) add_node("pools", first_pool, pool.name, 0, pool.capacity);
  for (const Output& output : given.outputs) {
    const std::string place =
        add_node("outputs", first_output, output.name, output.minimum, output.capacity);
    check_limits(place + ".quality_min", output.quality_min, qualities, -infinity);
    check_limits(place + ".quality_max", output.quality_max, qualities, infinity);
  }

  const auto number_of = [&](const std::string& place, const std::string& name) {
    if (!numbers.contains(name)) {
      std::vector<std::string_view> names;
      for (const Node& node : nodes) names.emplace_back(node.name);
      require_known(place, "node", name, names);
    }
    return numbers.at(name);
  };
  for (const Arc& arc : given.arcs) {
    const std::string place = fmt::format("arcs[{}]", links.size());
    const Index from = number_of(place + ".from", arc.from);
    const Index to = number_of(place + ".to", arc.to);
    if (is_output(from) || is_input(to) || from == to) {
      throw InputError(place, fmt::format("goes from {:?} to {:?}, but an arc must go from an "
                                          "input or a pool to another pool or an output",
                                          arc.from, arc.to));
    }
    if (!(std::abs(arc.cost) < 1e20)) throw InputError(place + ".cost", "must be a finite number");
    nodes[from].arcs_out.push_back(std::ssize(links));
    nodes[to].arcs_in.push_back(std::ssize(links));
    links.push_back({from, to,
                     std::min({checked_amount(place + ".capacity", arc.capacity, true),
                               nodes[from].throughput.upper, nodes[to].throughput.upper})});
  }
  trace_feeds();
}

void Network::trace_feeds() {
  for (Index feed = 0; feed < std::ssize(links); ++feed) {
    if (!is_input(links[feed].from)) continue;
    for (std::vector<Index> arcs{feed}; !arcs.empty();) {
      const Index v = links[arcs.back()].to;
      arcs.pop_back();
      Node& node = nodes[v];
      if (is_output(v) || (!node.feeds.empty() && node.feeds.back() == feed)) continue;
      node.feeds.push_back(feed);
      arcs.insert(arcs.end(), node.arcs_out.begin(), node.arcs_out.end());
    }
  }
}

bool Network::has_arcs_between_pools() const {
  return std::ranges::any_of(
      links, [&](const Link& link) { return is_pool(link.from) && is_pool(link.to); });
}

// Each pool in turn is replaced, in all others, by what it draws on. With its own return flow left
// out, that needs no subtraction (Grassmann, Taksar and Heyman).
std::vector<Vector> Network::shares_in_pools(Values flows) const {
  const Index pools = first_output - first_pool;
  const Index arcs = std::ssize(links);
  std::vector<std::map<Index, double>> sources(
      pools);  // A key is a feed, or a pool after all arcs.
  for (Index a = 0; a < arcs; ++a) {
    const Link& link = links[a];
    if (!is_pool(link.to) || !(flows[a] > 0)) continue;
    if (is_input(link.from) || !nodes[link.from].feeds.empty())
      sources[link.to - first_pool][is_input(link.from) ? a : arcs + link.from - first_pool] +=
          flows[a];
  }
  for (Index k = 0; k < pools; ++k) {
    std::map<Index, double>& own = sources[k];
    own.erase(arcs + k);
    double total = 0;
    for (const auto& source : own) total += source.second;
    if (total == 0) {  // Nothing enters, and so any mix will do.
      for (const Index feed : nodes[first_pool + k].feeds) total += own[feed] = 1;
    }
    for (auto& source : own) source.second /= total;
    for (std::map<Index, double>& other : sources) {
      const auto drawn = other.extract(arcs + k);
      if (drawn.empty()) continue;
      for (const auto& [source, share] : own) other[source] += drawn.mapped() * share;
    }
  }
  std::vector<Vector> shares(pools);
  for (Index k = 0; k < pools; ++k) {
    for (const Index feed : nodes[first_pool + k].feeds) shares[k].push_back(sources[k][feed]);
  }
  return shares;
}

std::vector<Vector> Network::mixed_qualities(Values flows, Values base) const {
  std::vector<Vector> mixed;
  for (const Input& input : problem.inputs)
    add_multiple(mixed.emplace_back(input.quality), -1, base);
  for (const Vector& shares : shares_in_pools(flows)) {
    const std::vector<Index>& feeds = nodes[mixed.size()].feeds;
    Vector quality(qualities);
    for (std::size_t k = 0; k < feeds.size(); ++k)
      add_multiple(quality, shares[k], mixed[links[feeds[k]].from]);
    mixed.push_back(std::move(quality));
  }
  return mixed;
}

qcqp::Interval Network::quality_limits(Index output_node, Index k) const {
  const Output& output = problem.outputs[output_node - first_output];
  return {output.quality_min.empty() ? -infinity : output.quality_min[k],
          output.quality_max.empty() ? infinity : output.quality_max[k]};
}

double Network::quality_error(std::span<const double> flows) const {
  const double largest_flow = largest_size(flows.first(links.size()));
  Vector least(qualities, infinity);
  Vector most(qualities, -infinity);
  for (const Input& input : problem.inputs) {
    for (Index k = 0; k < qualities; ++k) {
      least[k] = std::min(least[k], input.quality[k]);
      most[k] = std::max(most[k], input.quality[k]);
    }
  }
  const std::vector<Vector> above_least = mixed_qualities(flows, least);
  double worst = 0;
  for (Index v = first_output; v < std::ssize(nodes) && largest_flow > 0; ++v) {
    double inflow = 0;
    Vector content(qualities);
    for (const Index a : nodes[v].arcs_in) {
      inflow += flows[a];
      add_multiple(content, flows[a], above_least[links[a].from]);
    }
    for (Index k = 0; k < qualities && inflow > 0; ++k) {
      if (least[k] == most[k]) continue;
      const double quality = least[k] + content[k] / inflow;
      const double excess = std::abs(quality - quality_limits(v, k).clamp(quality));
      worst = std::max(worst, excess / (most[k] - least[k]) * inflow / largest_flow);
    }
  }
  return worst;
}

Evaluation Network::evaluate(std::span<const double> flows) const {
  Evaluation found;
  const auto require = [&](double value, qcqp::Interval sides) {
    found.violation = std::max(found.violation, qcqp::relative_violation(value, sides));
  };
  const auto total = [&](const std::vector<Index>& arcs) {
    AccurateSum sum;
    for (const Index a : arcs) sum.add(flows[a]);
    return sum.value();
  };
  AccurateSum cost;
  for (std::size_t a = 0; a < links.size(); ++a) {
    cost.add_product(problem.arcs[a].cost, flows[a]);
    require(flows[a], {0, links[a].capacity});
  }
  found.objective = cost.value();
  const std::vector<Vector> quality = mixed_qualities(flows, Vector(qualities));
  for (Index v = 0; v < std::ssize(nodes); ++v) {
    const double throughput = total(arcs_through(v));
    require(throughput, nodes[v].throughput);
    if (is_input(v)) continue;
    const double inflow = total(nodes[v].arcs_in);
    require(inflow, {throughput, throughput});
    for (Index k = 0; k < qualities && is_output(v) && inflow > 0; ++k) {
      double content = 0;
      for (const Index a : nodes[v].arcs_in) content += quality[links[a].from][k] * flows[a];
      require(content, inflow * quality_limits(v, k));
    }
  }
  return found;
}

}  // namespace quadbound::pooling
