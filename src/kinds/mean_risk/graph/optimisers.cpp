// Each structure has its own algorithm for linear costs, which returns an x or nothing.

#include <boost/pending/disjoint_sets.hpp>
#include <numeric>

#include "kinds/mean_risk/graph/library.hpp"
#include "kinds/mean_risk/graph/structure.hpp"

namespace quadbound::mean_risk {
namespace {

constexpr int most_tour_passes = 20;  // The tour is only a first point.

/// It returns positive whole numbers that follow the costs above the least.
std::vector<Index> whole_costs(Values costs) {
  const double base = std::ranges::min(costs);
  const double factor = 1e9 / std::max(std::ranges::max(costs) - base, 1e-100);
  std::vector<Index> whole;
  for (const double cost : costs) whole.push_back(1 + std::llround((cost - base) * factor));
  return whole;
}

/// It takes the cheapest edges that close no cycle and give no node more than `most_degree`.
Vector greedy_forest(const Graph& graph, Values costs, int most_degree) {
  std::vector<Index> order(costs.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](Index e) { return costs[e]; });
  boost::disjoint_sets_with_storage<> trees(graph.nodes);
  std::vector<int> degrees(graph.nodes);
  Vector x(costs.size());
  for (const Index e : order) {
    const auto [from, to] = graph.edges[e];
    if (std::max(degrees[from], degrees[to]) == most_degree ||
        trees.find_set(from) == trees.find_set(to))
      continue;
    trees.union_set(from, to);
    ++degrees[from];
    ++degrees[to];
    x[e] = 1;
  }
  return x;
}

class TourSearch {
 public:
  TourSearch(const Graph& graph, Values costs)
      : costs_(costs),
        nodes_(graph.nodes),
        edge_at_(nodes_ * nodes_, -1),
        missing_(1e3 * (1 + sum_of_sizes(costs))) {
    const Vector pieces = greedy_forest(graph, costs, 2);
    std::vector<std::vector<Index>> neighbours(nodes_);
    for (int e = 0; e < std::ssize(costs); ++e) {
      const auto [from, to] = graph.edges[e];
      if (costs[e] < length(from, to))
        edge_at_[from * nodes_ + to] = edge_at_[to * nodes_ + from] = e;
      if (pieces[e] == 0) continue;
      neighbours[from].push_back(to);
      neighbours[to].push_back(from);
    }
    std::vector<bool> is_placed(nodes_);
    for (Index end = 0; end < nodes_; ++end) {
      for (Index node = end; neighbours[end].size() < 2 && !is_placed[node];) {
        is_placed[node] = true;
        order_.push_back(node);
        for (const Index next : neighbours[order_.back()]) node = is_placed[next] ? node : next;
      }
    }
  }

  Vector run() {
    for (int pass = 0; pass < most_tour_passes && improve(); ++pass) {
    }
    Vector x(costs_.size());
    for (Index k = 0; k < nodes_; ++k) {
      const int e = edge_at_[order_[k] * nodes_ + at(k + 1)];
      if (e < 0) return {};
      x[e] = 1;
    }
    return x;
  }

 private:
  [[nodiscard]] Index at(Index k) const { return order_[k < nodes_ ? k : k - nodes_]; }
  [[nodiscard]] double length(Index from, Index to) const {
    const int e = edge_at_[from * nodes_ + to];
    return e < 0 ? missing_ : costs_[e];
  }

  bool improve() {
    bool has_improved = false;
    const auto first = order_.begin();
    for (Index i = 0; i + 2 < nodes_; ++i) {
      for (Index j = i + 2; j < nodes_; ++j) {
        const double removed = length(at(i), at(i + 1)) + length(at(j), at(j + 1)) - 1e-9;
        const double bridge = length(at(i + 1), at(j + 1));
        if (length(at(i), at(j)) + bridge < removed) {
          std::reverse(first + i + 1, first + j + 1);
          has_improved = true;
        } else if (length(at(i), at(i + 2)) + length(at(j), at(i + 1)) + bridge <
                   removed + length(at(i + 1), at(i + 2))) {
          std::rotate(first + i + 1, first + i + 2, first + j + 1);
          has_improved = true;
        }
      }
    }
    return has_improved;
  }

  Values costs_;
  Index nodes_;
  std::vector<int> edge_at_;  // This is the cheapest between two nodes.
  double missing_;
  std::vector<Index> order_;
};

}  // namespace

Vector cheapest_path(const Graph& graph, Values costs) {
  Vector lengths;
  for (const double cost : costs) lengths.push_back(std::max(cost, 0.0));
  const auto path = shortest_path(graph.nodes, graph.edges, lengths, graph.source, graph.target);
  if (!path) return {};
  Vector x(costs.size());
  for (const Index e : *path) x[e] = 1;
  return x;
}

Vector cheapest_matching(const Graph& graph, const std::vector<bool>& is_left, Values costs) {
  FlowNetwork network(graph.nodes + 2);
  const std::vector<Index> whole = whole_costs(costs);
  for (std::size_t e = 0; e < whole.size(); ++e) {
    const int left = is_left[graph.edges[e][0]] ? 0 : 1;
    network.add_arc(graph.edges[e][left], graph.edges[e][1 - left], 1, whole[e]);
  }
  for (Index node = 0; node < graph.nodes; ++node) {
    is_left[node] ? network.add_arc(graph.nodes, node, 1)
                  : network.add_arc(node, graph.nodes + 1, 1);
  }
  const std::vector<Index> flows = network.cheapest_flow(graph.nodes, graph.nodes + 1);
  Vector x(flows.begin(), flows.begin() + std::ssize(whole));
  return 2 * sum_of_sizes(x) == static_cast<double>(graph.nodes) ? x : Vector();
}

Vector cheapest_tree(const Graph& graph, Values costs) {
  Vector x = greedy_forest(graph, costs, -1);
  return sum_of_sizes(x) == static_cast<double>(graph.nodes - 1) ? x : Vector();
}

Vector cheap_tour(const Graph& graph, Values costs) {
  constexpr Index most_nodes = 3000;
  return graph.nodes >= 3 && graph.nodes <= most_nodes ? TourSearch(graph, costs).run() : Vector();
}

}  // namespace quadbound::mean_risk
