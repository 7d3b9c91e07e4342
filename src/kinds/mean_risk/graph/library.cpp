#include "kinds/mean_risk/graph/library.hpp"

#include <boost/graph/adjacency_list.hpp>
#include <boost/graph/bipartite.hpp>
#include <boost/graph/dijkstra_shortest_paths_no_color_map.hpp>
#include <boost/graph/edmonds_karp_max_flow.hpp>
#include <boost/graph/successive_shortest_path_nonnegative_weights.hpp>
#include <boost/graph/topological_sort.hpp>

namespace quadbound::mean_risk {
namespace {

using Traits = boost::adjacency_list_traits<boost::vecS, boost::vecS, boost::directedS>;

struct Arc {
  Index capacity = 0;
  Index cost = 0;
  Index residual = 0;
  Traits::edge_descriptor reverse;
};

using Digraph =
    boost::adjacency_list<boost::vecS, boost::vecS, boost::directedS, boost::no_property, Arc>;

Digraph digraph_of(Index nodes, std::span<const Edge> edges, bool goes_both_ways) {
  Digraph graph(nodes);
  for (const auto& [from, to] : edges) {
    boost::add_edge(from, to, graph);
    if (goes_both_ways) boost::add_edge(to, from, graph);
  }
  return graph;
}

}  // namespace

bool has_directed_cycle(Index nodes, std::span<const Edge> edges) {
  std::vector<std::size_t> order;
  Digraph graph = digraph_of(nodes, edges, false);
  try {
    boost::topological_sort(graph, std::back_inserter(order));
    return false;
  } catch (const boost::not_a_dag&) {
    return true;
  }
}

std::optional<std::vector<bool>> two_colouring(Index nodes, std::span<const Edge> edges) {
  const Digraph graph = digraph_of(nodes, edges, true);
  std::vector<boost::default_color_type> colours(nodes);
  if (!boost::is_bipartite(graph, boost::get(boost::vertex_index, graph), colours.data()))
    return std::nullopt;
  std::vector<bool> sides(nodes);
  for (Index node = 0; node < nodes; ++node) sides[node] = colours[node] == boost::white_color;
  return sides;
}

std::optional<std::vector<Index>> shortest_path(Index nodes, std::span<const Edge> edges,
                                                Values lengths, Index source, Index target) {
  struct Road {
    Index edge;
    double length;
  };
  using Roads =
      boost::adjacency_list<boost::vecS, boost::vecS, boost::directedS, boost::no_property, Road>;
  Roads graph(nodes);
  for (Index e = 0; e < std::ssize(edges); ++e)
    boost::add_edge(edges[e][0], edges[e][1], Road{e, lengths[e]}, graph);
  std::vector<Roads::edge_descriptor> arrivals(nodes);
  Vector distances(nodes);
  boost::dijkstra_shortest_paths_no_color_map(
      graph, source,
      boost::weight_map(boost::get(&Road::length, graph))
          .distance_map(distances.data())
          .distance_inf(infinity)
          .visitor(boost::make_dijkstra_visitor(
              boost::record_edge_predecessors(arrivals.data(), boost::on_edge_relaxed()))));
  if (distances[target] == infinity) return std::nullopt;
  std::vector<Index> path;
  for (Index node = target; node != source; node = edges[path.back()][0])
    path.push_back(graph[arrivals[node]].edge);
  return path;
}

struct FlowNetwork::Storage {
  Digraph graph;
  std::vector<Traits::edge_descriptor> arcs;
};

FlowNetwork::FlowNetwork(Index nodes)
    : storage_(std::make_unique<Storage>(Storage{Digraph(nodes), {}})) {}

FlowNetwork::~FlowNetwork() = default;

Index FlowNetwork::add_arc(Index from, Index to, Index capacity, Index cost) {
  Digraph& graph = storage_->graph;
  const auto forward = boost::add_edge(from, to, Arc{capacity, cost}, graph).first;
  graph[forward].reverse = boost::add_edge(to, from, Arc{0, -cost, 0, forward}, graph).first;
  storage_->arcs.push_back(forward);
  return std::ssize(storage_->arcs) - 1;
}

void FlowNetwork::set_capacity(Index arc, Index capacity) {
  storage_->graph[storage_->arcs[arc]].capacity = capacity;
}

std::vector<bool> FlowNetwork::minimum_cut(Index source, Index sink) {
  Digraph& graph = storage_->graph;
  std::vector<boost::default_color_type> colours(boost::num_vertices(graph));
  std::vector<Traits::edge_descriptor> parents(colours.size());
  boost::edmonds_karp_max_flow(graph, source, sink, boost::get(&Arc::capacity, graph),
                               boost::get(&Arc::residual, graph), boost::get(&Arc::reverse, graph),
                               colours.data(), parents.data());
  std::vector<bool> is_reached(colours.size());
  for (std::size_t node = 0; node < colours.size(); ++node)
    is_reached[node] = colours[node] != boost::white_color;
  return is_reached;
}

std::vector<Index> FlowNetwork::cheapest_flow(Index source, Index sink) {
  Digraph& graph = storage_->graph;
  std::vector<Traits::edge_descriptor> parents(boost::num_vertices(graph));
  std::vector<Index> distances(parents.size());
  std::vector<Index> potentials(parents.size());
  boost::successive_shortest_path_nonnegative_weights(
      graph, source, sink, boost::get(&Arc::capacity, graph), boost::get(&Arc::residual, graph),
      boost::get(&Arc::cost, graph), boost::get(&Arc::reverse, graph),
      boost::get(boost::vertex_index, graph), parents.data(), distances.data(), potentials.data());
  std::vector<Index> flows;
  for (const auto& arc : storage_->arcs) flows.push_back(graph[arc].capacity - graph[arc].residual);
  return flows;
}

}  // namespace quadbound::mean_risk
