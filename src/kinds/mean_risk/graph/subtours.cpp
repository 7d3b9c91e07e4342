// These find sets S with x(E(S)) > |S| - 1, in any direction, which no path, tree or tour has.

#include <boost/pending/disjoint_sets.hpp>

#include "kinds/mean_risk/graph/structure.hpp"

namespace quadbound::mean_risk {
namespace {

constexpr double least_excess = 1e-4;

struct Link {
  Index from;
  Index to;
  double value;
};

std::vector<Link> support_of(std::span<const Edge> edges, Values x, Index outside = -1) {
  std::vector<Link> links;
  for (std::size_t e = 0; e < edges.size(); ++e) {
    if (x[e] > 1e-9 && edges[e][0] != outside && edges[e][1] != outside)
      links.push_back({edges[e][0], edges[e][1], x[e]});
  }
  return links;
}

/// Its nodes are groups. A set of them is violated if its links exceed its weight less 1.
struct Shrunk {
  std::vector<Index> group_of;
  Vector weights;
  std::vector<Link> links;
};

/// Joining the ends of a whole edge, or leaving out a group whose links are at most its weight,
/// makes no set less violated.
Shrunk shrink(Index nodes, std::vector<Link> links) {
  boost::disjoint_sets_with_storage<> groups(nodes);
  for (const Link& link : links) {
    if (link.value > 1 - 1e-9) groups.union_set(link.from, link.to);
  }
  Shrunk shrunk{std::vector<Index>(nodes), Vector(nodes)};
  for (Index node = 0; node < nodes; ++node)
    ++shrunk.weights[shrunk.group_of[node] = static_cast<Index>(groups.find_set(node))];
  Vector degrees(nodes);
  for (Link& link : links) {
    link = {shrunk.group_of[link.from], shrunk.group_of[link.to], link.value};
    if (link.from == link.to) shrunk.weights[link.from] -= link.value;
  }
  std::erase_if(links, [](const Link& link) { return link.from == link.to; });
  const auto is_light = [&](Index group) { return degrees[group] <= shrunk.weights[group] + 1e-9; };
  do {
    std::ranges::fill(degrees, 0);
    for (const Link& link : links) {
      degrees[link.from] += link.value;
      degrees[link.to] += link.value;
    }
  } while (std::erase_if(links, [&](const Link& link) {
             return is_light(link.from) || is_light(link.to);
           }) > 0);
  shrunk.links = std::move(links);
  return shrunk;
}

}  // namespace

std::vector<NodeSet> quick_subtours(Index nodes, std::span<const Edge> edges, Values x) {
  std::vector<Link> links = support_of(edges, x);
  std::ranges::stable_sort(links, std::greater(), &Link::value);
  std::vector<Index> label(nodes);
  std::vector<Index> sizes(nodes, 1);
  Vector inside(nodes);
  for (Index node = 0; node < nodes; ++node) label[node] = node;
  std::vector<NodeSet> sets;
  for (std::size_t k = 0; k < links.size(); ++k) {
    const Index kept = label[links[k].from];
    const Index gone = label[links[k].to];
    if (kept == gone) continue;
    for (std::size_t later = k; later < links.size(); ++later) {
      const Index from = label[links[later].from];
      const Index to = label[links[later].to];
      if ((from == kept && to == gone) || (from == gone && to == kept))
        inside[kept] += links[later].value;
    }
    inside[kept] += inside[gone];
    sizes[kept] += sizes[gone];
    std::ranges::replace(label, gone, kept);
    if (sizes[kept] == nodes || inside[kept] <= static_cast<double>(sizes[kept] - 1) + least_excess)
      continue;
    NodeSet& set = sets.emplace_back(nodes);
    for (Index node = 0; node < nodes; ++node) set[node] = label[node] == kept;
  }
  return sets;
}

// Twice a set's weight less its links is the cut around it plus, for each of its groups, twice the
// weight less the degree.
std::vector<NodeSet> exact_subtours(Index nodes, std::span<const Edge> edges, Values x,
                                    Index outside) {
  const Shrunk shrunk = shrink(nodes, support_of(edges, x, outside));
  std::vector<NodeSet> sets;
  const auto consider = [&](const std::vector<bool>& is_chosen) {
    double excess = 1;
    for (Index group = 0; group < nodes; ++group)
      excess -= is_chosen[group] ? shrunk.weights[group] : 0;
    for (const Link& link : shrunk.links)
      excess += is_chosen[link.from] && is_chosen[link.to] ? link.value : 0;
    if (excess <= least_excess) return;
    NodeSet& set = sets.emplace_back(nodes);
    for (Index node = 0; node < nodes; ++node) set[node] = is_chosen[shrunk.group_of[node]];
  };
  for (Index group = 0; group < nodes; ++group) {
    if (shrunk.group_of[group] != group || shrunk.weights[group] >= 1 - least_excess) continue;
    std::vector<bool> alone(nodes);
    alone[group] = true;
    consider(alone);
  }
  if (shrunk.links.empty() || !sets.empty()) return sets;
  const auto whole = [](double value) { return std::llround(value * 1e7); };
  const Index source = nodes;
  const Index sink = nodes + 1;
  const Index forced = whole(4 * static_cast<double>(nodes + std::ssize(edges)));
  FlowNetwork network(nodes + 2);
  Vector degrees(nodes);
  for (const Link& link : shrunk.links) {
    network.add_arc(link.from, link.to, whole(link.value));
    network.add_arc(link.to, link.from, whole(link.value));
    degrees[link.from] += link.value;
    degrees[link.to] += link.value;
  }
  std::vector<Index> first_arcs;  // It leaves the source, and the next one enters the sink.
  for (Index group = 0; group < nodes; ++group) {
    if (degrees[group] == 0) continue;
    const Index charge = whole(2 * shrunk.weights[group] - degrees[group]);
    first_arcs.push_back(network.add_arc(source, group, std::max<Index>(-charge, 0)));
    network.add_arc(group, sink, std::max<Index>(charge, 0));
  }

  for (std::size_t k = 0; k + 1 < first_arcs.size() && sets.size() < 3; ++k) {
    network.set_capacity(first_arcs[k], forced);
    consider(network.minimum_cut(source, sink));
    network.set_capacity(first_arcs[k], 0);
    network.set_capacity(first_arcs[k] + 1, forced);  // Later sets do without it.
  }
  return sets;
}

}  // namespace quadbound::mean_risk
