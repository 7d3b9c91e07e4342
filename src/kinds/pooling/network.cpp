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
    if (is_output(from) || is_input(to) || (!is_input(from) && !is_output(to))) {
      throw InputError(place, fmt::format("goes from {:?} to {:?}, but an arc must leave an input, "
                                          "or go from a pool to an output",
                                          arc.from, arc.to));
    }
    if (!(std::abs(arc.cost) < 1e20)) throw InputError(place + ".cost", "must be a finite number");
    nodes[from].arcs_out.push_back(std::ssize(links));
    nodes[to].arcs_in.push_back(std::ssize(links));
    links.push_back({from, to,
                     std::min({checked_amount(place + ".capacity", arc.capacity, true),
                               nodes[from].throughput.upper, nodes[to].throughput.upper})});
  }
}

qcqp::Interval Network::quality_limits(Index output_node, Index k) const {
  const Output& output = problem.outputs[output_node - first_output];
  return {output.quality_min.empty() ? -infinity : output.quality_min[k],
          output.quality_max.empty() ? infinity : output.quality_max[k]};
}

double Network::quality_error(std::span<const double> flows) const {
  const double largest_flow = largest_size(flows.first(links.size()));
  double worst = 0;
  for (Index k = 0; k < qualities && largest_flow > 0; ++k) {
    Vector quality(nodes.size());
    for (Index v = 0; v < first_pool; ++v) quality[v] = problem.inputs[v].quality[k];
    const auto [least, most] = std::ranges::minmax(std::span(quality).first(first_pool));
    for (Index v = first_pool; v < std::ssize(nodes); ++v) {
      double inflow = 0;
      double content = 0;
      for (const Index a : nodes[v].arcs_in) {
        inflow += flows[a];
        content += (quality[links[a].from] - least) * flows[a];
      }
      quality[v] = least + (inflow > 0 ? content / inflow : 0);
      if (!is_output(v) || least == most) continue;
      const double excess = std::abs(quality[v] - quality_limits(v, k).clamp(quality[v]));
      worst = std::max(worst, excess / (most - least) * inflow / largest_flow);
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
  std::vector<std::vector<double>> quality(nodes.size(), std::vector<double>(qualities));
  for (Index v = 0; v < std::ssize(nodes); ++v) {
    const double throughput = total(arcs_through(v));
    require(throughput, nodes[v].throughput);
    if (is_input(v)) {
      quality[v] = problem.inputs[v].quality;
      continue;
    }
    const double inflow = total(nodes[v].arcs_in);
    require(inflow, {throughput, throughput});
    for (Index k = 0; k < qualities; ++k) {
      double content = 0;
      for (const Index a : nodes[v].arcs_in) content += quality[links[a].from][k] * flows[a];
      if (inflow <= 0) continue;
      quality[v][k] = content / inflow;
      if (is_output(v)) require(content, inflow * quality_limits(v, k));
    }
  }
  return found;
}

}  // namespace quadbound::pooling
