#include "kinds/stqp/clique.hpp"

#include <algorithm>
#include <utility>

#include "engine/proof/bracket.hpp"
#include "linalg/entries.hpp"

namespace quadbound::stqp {
namespace {

template <class Visit>
void for_each_neighbour(const Array& adjacency, Index vertex, const Visit& visit) {
  for_each_in_block(adjacency, vertex, 1, adjacency.shape()[0],
                    [&](Index, Index other, double value) {
                      if (value != 0) visit(other);
                    });
}

bool are_adjacent(const Array& adjacency, Index first, Index second) {
  const Index offset = first * adjacency.shape()[0] + second;
  const Index entry = first_entry_from(adjacency, offset);
  return entry < std::ssize(adjacency.values()) && adjacency.offset(entry) == offset &&
         adjacency.values()[entry] != 0;
}

bool joins(const Array& adjacency, const std::vector<Index>& clique, Index vertex) {
  return std::all_of(clique.begin(), clique.end(),
                     [&](Index member) { return are_adjacent(adjacency, vertex, member); });
}

}  // namespace

std::vector<Index> clique_from(const Array& adjacency, std::vector<double> x) {
  const auto slope = [&](Index vertex) {
    double sum = 0;
    for_each_neighbour(adjacency, vertex, [&](Index other) { sum += x[other]; });
    return sum;
  };
  // The objective is linear between two vertices with no edge, so one can take the other's mass.
  std::vector<Index> clique;
  for (Index vertex = 0; vertex < std::ssize(x); ++vertex) {
    for (const Index member : clique) {
      if (x[vertex] <= 0 || are_adjacent(adjacency, vertex, member)) continue;
      const bool member_wins = slope(member) >= slope(vertex);
      x[member_wins ? member : vertex] += std::exchange(x[member_wins ? vertex : member], 0);
    }
    std::erase_if(clique, [&](Index member) { return x[member] <= 0; });
    if (x[vertex] > 0) clique.push_back(vertex);
  }
  for (Index vertex = 0; vertex < std::ssize(x); ++vertex) {
    if (joins(adjacency, clique, vertex)) clique.push_back(vertex);
  }
  std::sort(clique.begin(), clique.end());
  return clique;
}

bool is_clique(const Array& adjacency, const std::vector<Index>& vertices) {
  std::vector<Index> so_far;
  for (const Index vertex : vertices) {
    if (vertex < 0 || vertex >= adjacency.shape()[0] || !joins(adjacency, so_far, vertex))
      return false;
    so_far.push_back(vertex);
  }
  return true;
}

std::vector<Index> round_to_clique(const Problem& graph, const Options& options, Result& result) {
  if (!result.objective) return {};
  std::vector<double>& x = result.solution.x;
  std::vector<Index> clique = clique_from(graph.A, x);
  std::fill(x.begin(), x.end(), 0.0);
  for (const Index vertex : clique) x[vertex] = 1 / static_cast<double>(clique.size());

  proof::restate({1 - 1 / static_cast<double>(clique.size())}, options, 1, result);
  return clique;
}

}  // namespace quadbound::stqp
