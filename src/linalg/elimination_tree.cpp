#include "linalg/elimination_tree.hpp"

#include <algorithm>
#include <numeric>

namespace quadbound {

EliminationTree::EliminationTree(const Graph& graph, std::vector<int> its_order,
                                 const Deadline& deadline)
    : order(std::move(its_order)),
      rank(order.size()),
      parent(order.size(), -1),
      height(order.size()) {
  const int size = graph.size();
  for (int k = 0; k < size; ++k) rank[order[k]] = k;
  find_parents(graph);
  renumber(postorder());
  deadline.poll();
  count_heights(graph);
  deadline.poll();

  std::vector<bool> is_parent(size);
  for (const int above : parent) {
    if (above >= 0) is_parent[above] = true;
  }
  std::vector<int> sequence = postorder();
  std::stable_partition(sequence.begin(), sequence.end(), [&](int k) { return !is_parent[k]; });
  renumber(sequence);

  for (int k = 0; k < size; ++k) {
    const auto below = static_cast<double>(height[k]);
    entries += below;
    // Long columns run in the BLAS, and take a twelfth of the time for each product.
    work += 12 + 4 * below + below * (std::min(below, 24.0) + below / 12) / 2;
  }
}

/// This is Liu's method, with paths that are shortened as they are walked.
void EliminationTree::find_parents(const Graph& graph) {
  std::vector<int> ancestor(order.size(), -1);
  for (int k = 0; k < graph.size(); ++k) {
    for (const int neighbour : graph.neighbours(order[k])) {
      for (int i = rank[neighbour]; i >= 0 && i < k;) {
        const int next = std::exchange(ancestor[i], k);
        if (next < 0) parent[i] = k;
        i = next;
      }
    }
  }
}

/// This is the method of Gilbert, Ng and Peyton, for a tree in postorder. Row i of the factor is a
/// subtree. Adding 1 at each of its entries in the matrix, and taking 1 off where the paths from
/// successive ones meet and above i, leaves sums over subtrees that are 1 just on its nodes.
void EliminationTree::count_heights(const Graph& graph) {
  const int size = graph.size();
  std::vector<int> ancestor(size);
  std::iota(ancestor.begin(), ancestor.end(), 0);
  std::vector<int> last_entry(size, -1);
  for (int k = 0; k < size; ++k) {
    if (last_entry[k] >= 0) --height[k];
    for (const int neighbour : graph.neighbours(order[k])) {
      const int row = rank[neighbour];
      if (row < k) continue;
      ++height[k];
      int meeting = std::exchange(last_entry[row], k);
      if (meeting < 0) continue;
      while (ancestor[meeting] != meeting)
        meeting = ancestor[meeting] = ancestor[ancestor[meeting]];
      --height[meeting];
    }
    if (parent[k] >= 0) ancestor[k] = parent[k];
  }
  for (int k = 0; k < size; ++k) {
    if (parent[k] >= 0) height[parent[k]] += height[k];
  }
}

/// The highest child comes last, next to its parent.
std::vector<int> EliminationTree::postorder() const {
  const auto size = static_cast<int>(order.size());
  std::vector<int> descendants(size, 1);
  std::vector<int> highest(size, -1);
  for (int k = 0; k < size; ++k) {
    const int above = parent[k];
    if (above < 0) continue;
    descendants[above] += descendants[k];
    if (highest[above] < 0 || height[k] >= height[highest[above]]) highest[above] = k;
  }
  std::vector<int> sequence(size);
  std::vector<int> place(size);
  std::vector<int> free_end(size);  // The subtrees of the other children are put before this.
  for (int k = size - 1, roots_end = size; k >= 0; --k) {
    const int above = parent[k];
    if (above >= 0 && highest[above] == k) {
      place[k] = place[above] - 1;
    } else {
      int& end = above < 0 ? roots_end : free_end[above];
      place[k] = end - 1;
      end -= descendants[k];
    }
    sequence[place[k]] = k;
    free_end[k] = place[k] - (highest[k] < 0 ? 0 : descendants[highest[k]]);
  }
  return sequence;
}

void EliminationTree::renumber(const std::vector<int>& old_ranks) {
  const std::vector<int> old_order = order;
  const std::vector<int> old_parent = parent;
  const std::vector<int> old_height = height;
  for (int k = 0; k < std::ssize(order); ++k) {
    order[k] = old_order[old_ranks[k]];
    rank[order[k]] = k;
    height[k] = old_height[old_ranks[k]];
  }
  for (int k = 0; k < std::ssize(order); ++k) {
    const int above = old_parent[old_ranks[k]];
    parent[k] = above < 0 ? -1 : rank[old_order[above]];
  }
}

}  // namespace quadbound
