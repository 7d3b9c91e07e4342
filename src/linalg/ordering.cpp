#include "linalg/ordering.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <mutex>
#include <new>
#include <numeric>

#include <amd.h>
#include <camd.h>
#include <metis.h>

namespace quadbound {
namespace {

constexpr int nodes_between_polls = 1024;
constexpr int largest_uncut_part = 200;  // Minimum degree orders a smaller part as well.

/// AMD orders a node with more neighbours last.
bool is_dense(const Graph& graph, int node) {
  return static_cast<double>(graph.neighbours(node).size()) > 10 * std::sqrt(graph.size()) + 16;
}

/// It marks each node with 0 or 1 for its side, or with 2 in the separator. METIS's own dissection
/// would install signal handlers, and could not be polled.
std::vector<idx_t> bisect(Graph graph) {
  // METIS seeds and draws from the C library's one generator, so it gets a state of its own.
  static std::mutex generator;
  const std::lock_guard lock(generator);
  alignas(int) std::array<char, 128> state{};
  char* const callers_state = initstate(1, state.data(), state.size());
  idx_t nodes = graph.size();
  idx_t separator = 0;
  std::vector<idx_t> sides(nodes);
  const int status = METIS_ComputeVertexSeparator(&nodes, graph.start.data(), graph.adjacent.data(),
                                                  nullptr, nullptr, &separator, sides.data());
  setstate(callers_state);
  if (status != METIS_OK) throw std::bad_alloc();
  return sides;
}

/// It gives each part and then its separator the next stage. `names` are the part's nodes.
void dissect(const Graph& part, std::span<const int> names, std::vector<int>& stages, int& stage,
             const Deadline& deadline) {
  std::array<std::vector<int>, 3> members;
  if (part.size() > largest_uncut_part && !part.adjacent.empty()) {
    deadline.poll(100 * static_cast<double>(part.adjacent.size()));
    const std::vector<idx_t> sides = bisect(part);
    for (int k = 0; k < part.size(); ++k) members[sides[k]].push_back(k);
  }
  if (members[0].empty() || members[1].empty()) {
    for (const int name : names) stages[name] = stage;
    ++stage;
    return;
  }
  for (const int side : {0, 1}) {
    const Graph half = part.reduced(members[side], {}, deadline);
    for (int& member : members[side]) member = names[member];
    dissect(half, members[side], stages, stage, deadline);
  }
  for (const int member : members[2]) stages[names[member]] = stage;
  if (!members[2].empty()) ++stage;
}

std::vector<int> natural_order(int size) {
  std::vector<int> order(size);
  std::iota(order.begin(), order.end(), 0);
  return order;
}

}  // namespace

Graph::Graph(Index order, std::span<const Position> positions, const Deadline& deadline)
    : start(order + 1) {
  if (2 * positions.size() >= std::numeric_limits<int>::max()) throw std::bad_alloc();
  deadline.poll(16 * static_cast<double>(positions.size()));
  const auto for_each_arc = [&](const auto& visit) {
    for (const auto& [row, column] : positions) {
      if (row == column) continue;
      visit(row, column);
      visit(column, row);
    }
    deadline.poll();
  };
  std::vector<int> ends(order + 1);
  for_each_arc([&](Index from, Index /*to*/) { ++ends[from + 1]; });
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  adjacent.resize(ends.back());
  for_each_arc([&](Index from, Index to) { adjacent[ends[from]++] = static_cast<int>(to); });
  std::vector<int> seen_from(order, -1);
  int kept = 0;
  for (int node = 0, e = 0; node < order; start[++node] = kept) {
    for (; e < ends[node]; ++e) {
      if (std::exchange(seen_from[adjacent[e]], node) != node) adjacent[kept++] = adjacent[e];
    }
  }
  adjacent.resize(kept);
}

Graph Graph::reduced(std::span<const int> kept, const std::vector<bool>& is_eliminated,
                     const Deadline& deadline) const {
  std::vector<int> place(size(), -1);
  for (int k = 0; k < std::ssize(kept); ++k) place[kept[k]] = k;
  std::vector<int> seen_from(kept.size(), -1);
  Graph rest;
  for (int k = 0; k < std::ssize(kept); ++k) {
    if (k % nodes_between_polls == 0) deadline.poll();
    seen_from[k] = k;
    const auto join = [&](int node) {
      if (place[node] >= 0 && std::exchange(seen_from[place[node]], k) != k)
        rest.adjacent.push_back(place[node]);
    };
    for (const int neighbour : neighbours(kept[k])) {
      if (is_eliminated.empty() || !is_eliminated[neighbour]) {
        join(neighbour);
      } else {
        std::ranges::for_each(neighbours(neighbour), join);
      }
    }
    if (rest.adjacent.size() >= std::numeric_limits<int>::max() / 4) throw std::bad_alloc();
    rest.start.push_back(static_cast<int>(rest.adjacent.size()));
  }
  return rest;
}

std::vector<int> minimum_degree_order(const Graph& graph, const Deadline& deadline) {
  std::vector<int> order = natural_order(graph.size());
  if (graph.adjacent.empty()) return order;
  deadline.poll(12 * static_cast<double>(graph.adjacent.size()));
  if (amd_order(graph.size(), graph.start.data(), graph.adjacent.data(), order.data(), nullptr,
                nullptr) < AMD_OK)
    throw std::bad_alloc();
  deadline.poll();
  return order;
}

std::vector<int> nested_dissection_order(const Graph& graph, const Deadline& deadline) {
  std::vector<int> order = natural_order(graph.size());
  if (graph.adjacent.empty()) return order;
  std::vector<int> sparse = order;
  std::erase_if(sparse, [&](int node) { return is_dense(graph, node); });
  std::vector<int> stages(graph.size(), -1);
  int stage = 0;
  dissect(graph.reduced(sparse, {}, deadline), sparse, stages, stage, deadline);
  std::ranges::replace(stages, -1, std::min(stage, graph.size() - 1));
  if (camd_order(graph.size(), graph.start.data(), graph.adjacent.data(), order.data(), nullptr,
                 nullptr, stages.data()) < CAMD_OK)
    throw std::bad_alloc();
  deadline.poll();
  return order;
}

/// A level separates what lies beyond it, but each connected part of that needs only its own share.
/// So the branches of a tree do not add up.
Index breadth_of(const Graph& graph, const std::vector<bool>& is_first) {
  constexpr int unseen = -1;
  constexpr int left_out = -2;
  std::vector<int> level(graph.size());
  for (int node = 0; node < graph.size(); ++node)
    level[node] = is_dense(graph, node) ? left_out : unseen;
  std::vector<int> visited;
  for (int root = 0; root < graph.size(); ++root) {
    if (level[root] != unseen) continue;
    level[root] = 0;
    visited.push_back(root);
    for (std::size_t k = visited.size() - 1; k < visited.size(); ++k) {
      for (const int next : graph.neighbours(visited[k])) {
        if (level[next] != unseen) continue;
        level[next] = level[visited[k]] + 1;
        visited.push_back(next);
      }
    }
  }
  std::vector<int> leader = natural_order(graph.size());
  const auto leader_of = [&](int node) {
    while (leader[node] != node) node = leader[node] = leader[leader[node]];
    return node;
  };
  std::vector<int> shares(graph.size());
  int breadth = 0;
  for (auto last = visited.rbegin(); last != visited.rend();) {
    const auto first =
        std::find_if(last, visited.rend(), [&](int node) { return level[node] != level[*last]; });
    const std::vector<int> nodes(std::exchange(last, first), first);
    for (const int node : nodes) {
      int own = leader_of(node);
      for (const int next : graph.neighbours(node)) {
        if (level[next] < level[node] && !is_first[next]) continue;
        // The smaller number leads, which keeps the chains of leaders short.
        const int other = leader_of(next);
        leader[std::max(own, other)] = std::min(own, other);
        own = std::min(own, other);
      }
    }
    for (const int node : nodes)
      breadth = std::max(breadth, shares[leader_of(node)] += is_first[node] ? 0 : 1);
    for (const int node : nodes) shares[leader_of(node)] = 0;
  }
  return breadth;
}

}  // namespace quadbound
