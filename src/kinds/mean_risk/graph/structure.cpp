#include "kinds/mean_risk/graph/structure.hpp"

#include <fmt/format.h>

#include "linalg/fields.hpp"

namespace quadbound::mean_risk {
namespace {

void check_graph(const Graph& graph, Index variables) {
  require_count("graph.nodes", graph.nodes, 10'000'000);
  if (std::ssize(graph.edges) != variables) {
    throw InputError("graph.edges", fmt::format("has {} edges, but c has {} entries",
                                                graph.edges.size(), variables));
  }
  if (!graph.names.empty() && std::ssize(graph.names) != graph.nodes) {
    throw InputError("graph.names", fmt::format("has {} entries, but there are {} nodes",
                                                graph.names.size(), graph.nodes));
  }
  const auto require_node = [&](Index node, const auto& place) {
    if (node >= 0 && node < graph.nodes) return;
    throw InputError(place(), fmt::format("names the node {}, but the nodes are 0 to {}", node,
                                          graph.nodes - 1));
  };
  for (Index e = 0; e < variables; ++e) {
    for (const Index node : graph.edges[e])
      require_node(node, [e] { return fmt::format("graph.edges[{}]", e); });
  }
  if (graph.type != Structure::shortest_path) return;
  require_node(graph.source, [] { return "graph.source"; });
  require_node(graph.target, [] { return "graph.target"; });
}

}  // namespace

GraphStructure::GraphStructure(const Graph& graph, Index variables) : graph_(&graph) {
  check_graph(graph, variables);
  if (graph.type == Structure::assignment) {
    std::optional<std::vector<bool>> sides = two_colouring(graph.nodes, graph.edges);
    if (!sides)
      throw InputError("graph.edges",
                       "has a cycle of odd length, but an assignment needs a bipartite graph");
    is_left_ = std::move(*sides);
  } else {
    can_have_cycles_ =
        graph.type != Structure::shortest_path || has_directed_cycle(graph.nodes, graph.edges);
  }
}

bool GraphStructure::is_usable(Index e) const {
  const auto [from, to] = graph_->edges[e];
  return from != to && (graph_->type != Structure::shortest_path ||
                        (to != graph_->source && from != graph_->target));
}

std::vector<Cut> GraphStructure::equations() const {
  const Graph& graph = *graph_;
  const bool is_tree = graph.type == Structure::spanning_tree;
  const bool is_path = graph.type == Structure::shortest_path;
  const double degree = graph.type == Structure::tour ? 2 : is_path ? 0 : 1;
  std::vector<Cut> rows(is_tree ? 1 : graph.nodes,
                        {.side = is_tree ? static_cast<double>(graph.nodes - 1) : degree});
  const auto add = [&](Index row, Index e, double value) {
    rows[row].indices.push_back(e);
    rows[row].coefficients.push_back(value);
  };
  for (Index e = 0; e < std::ssize(graph.edges); ++e) {
    if (!is_usable(e)) continue;
    add(is_tree ? 0 : graph.edges[e][0], e, 1);
    if (!is_tree) add(graph.edges[e][1], e, is_path ? -1 : 1);
  }
  if (is_path) {
    ++rows[graph.source].side;
    --rows[graph.target].side;
  }
  return rows;
}

bool GraphStructure::can_be_feasible() const {
  const Vector costs(graph_->edges.size(), 1);
  return !(graph_->type == Structure::tour ? cheapest_tree(*graph_, costs) : optimise(costs))
              .empty();
}

std::vector<Cut> GraphStructure::separate(Values x) const {
  if (!can_have_cycles_) return {};
  const Graph& graph = *graph_;
  const bool is_tour = graph.type == Structure::tour;
  std::vector<NodeSet> sets = quick_subtours(graph.nodes, graph.edges, x);
  // A set and its complement give a tour the same cut, so one node can stay out.
  if (sets.empty()) sets = exact_subtours(graph.nodes, graph.edges, x, is_tour ? 0 : -1);

  constexpr std::size_t most_cuts = 8;
  sets.resize(std::min(sets.size(), most_cuts));
  std::vector<Cut> cuts;
  for (NodeSet& set : sets) {
    if (is_tour && 2 * std::count(set.begin(), set.end(), true) > graph.nodes) set.flip();
    Cut& cut = cuts.emplace_back(
        Cut{.side = static_cast<double>(std::count(set.begin(), set.end(), true) - 1)});
    for (Index e = 0; e < std::ssize(graph.edges); ++e) {
      if (set[graph.edges[e][0]] && set[graph.edges[e][1]]) cut.indices.push_back(e);
    }
    cut.coefficients.assign(cut.indices.size(), 1);
  }
  return cuts;
}

Vector GraphStructure::optimise(Values costs) const {
  switch (graph_->type) {
    case Structure::shortest_path:
      return cheapest_path(*graph_, costs);
    case Structure::assignment:
      return cheapest_matching(*graph_, is_left_, costs);
    case Structure::spanning_tree:
      return cheapest_tree(*graph_, costs);
    case Structure::tour:
      return cheap_tour(*graph_, costs);
  }
  return {};
}

std::vector<Index> GraphStructure::route_of(Values x) const {
  const Graph& graph = *graph_;
  const bool is_tour = graph.type == Structure::tour;
  if (!is_tour && graph.type != Structure::shortest_path) return {};
  std::vector<std::vector<Index>> next(graph.nodes);
  for (std::size_t e = 0; e < x.size(); ++e) {
    if (x[e] < 0.5) continue;
    next[graph.edges[e][0]].push_back(graph.edges[e][1]);
    if (is_tour) next[graph.edges[e][1]].push_back(graph.edges[e][0]);
  }
  std::vector<Index> route;
  std::vector<bool> is_visited(graph.nodes);
  for (Index node = is_tour ? 0 : graph.source; !is_visited[node];) {
    is_visited[node] = true;
    route.push_back(node);
    const auto onward =
        std::ranges::find_if(next[node], [&](Index other) { return !is_visited[other]; });
    if (onward != next[node].end()) node = *onward;
  }
  return route;
}

}  // namespace quadbound::mean_risk
