
#include "engine/global/sos/factors.hpp"
#include "linalg/sparse_ldl.hpp"

namespace quadbound::sos {
namespace {

using Variables = std::vector<int>;

constexpr std::size_t most_clique_edges = 10'000'000;  // A graph this large is as good as dense.

Variables union_of(const Variables& left, const Variables& right) {
  Variables both;
  std::ranges::set_union(left, right, std::back_inserter(both));
  return both;
}

/// Lists of variables that are all neighbours.
Cliques groups_of(const System& system, Index widest) {
  Cliques groups;
  const auto add_monomials = [&](const Polynomial& function) {
    for (const auto& [monomial, coefficient] : function.terms()) {
      if (!monomial.empty() && monomial.front() != monomial.back())
        groups.emplace_back(monomial.begin(), monomial.end());
    }
  };
  add_monomials(system.objective);
  system.for_each_constraint([&](const Polynomial& function) {
    Variables variables = function.variables();
    if (std::ssize(variables) > widest) return add_monomials(function);
    groups.push_back(std::move(variables));
  });
  std::sort(groups.begin(), groups.end());
  groups.erase(std::unique(groups.begin(), groups.end()), groups.end());
  return groups;
}

struct CliqueTree {
  Cliques cliques;
  std::vector<Index> parents;  ///< A root has -1.
};

/// It eliminates symbolically. `later[v]` are v's neighbours that come after it.
CliqueTree eliminate(Cliques later) {
  const Index n = std::ssize(later);
  CliqueTree tree;
  std::vector<Index> clique_of(n, -1);
  std::vector<int> last_of_clique;
  std::vector<std::vector<int>> children(n);
  for (int v = 0; v < n; ++v) {
    for (const int child : children[v]) {
      if (later[child].size() == later[v].size() + 1) clique_of[v] = clique_of[child];
    }
    if (clique_of[v] < 0) {
      clique_of[v] = std::ssize(tree.cliques);
      tree.cliques.push_back(union_of({v}, later[v]));
      last_of_clique.push_back(v);
    }
    last_of_clique[clique_of[v]] = v;
    if (later[v].empty()) continue;
    const int parent = later[v][0];
    children[parent].push_back(v);
    later[parent] = union_of(later[parent], {later[v].begin() + 1, later[v].end()});
  }
  for (const int last : last_of_clique)
    tree.parents.push_back(later[last].empty() ? -1 : clique_of[later[last][0]]);
  return tree;
}

/// Merging only into parents keeps the running intersection property. A merged clique is emptied.
void merge_overlapping(CliqueTree& tree) {
  for (bool has_merged = true; std::exchange(has_merged, false);) {
    for (Index k = 0; k < std::ssize(tree.cliques); ++k) {
      Variables& own = tree.cliques[k];
      Index& parent = tree.parents[k];
      if (own.empty() || parent < 0) continue;
      while (tree.cliques[parent].empty()) parent = tree.parents[parent];
      Variables& other = tree.cliques[parent];
      Variables both = union_of(own, other);
      const std::size_t shared = own.size() + other.size() - both.size();
      if (4 * shared <= 3 * std::min(own.size(), other.size())) continue;
      other = std::move(both);
      own.clear();
      has_merged = true;
    }
  }
}

}  // namespace

Cliques one_clique(const System& system) {
  Variables all;
  for (int j = 0; j < std::ssize(system.ranges); ++j) {
    if (system.ranges[j].width() > 0) all.push_back(j);
  }
  return all.empty() ? Cliques() : Cliques{all};
}

Cliques chordal_cliques(const System& system, Index widest, bool merges, const Deadline& deadline) {
  const Index n = std::ssize(system.ranges);
  const Cliques groups = groups_of(system, widest);
  std::vector<Position> edges(n);
  for (Index j = 0; j < n; ++j) edges[j] = {j, j};
  for (const Variables& group : groups) {
    // No relaxation with a block of that order could be solved.
    if (edges.size() + group.size() * group.size() / 2 > most_clique_edges)
      return one_clique(system);
    for (std::size_t a = 0; a < group.size(); ++a) {
      for (std::size_t b = 0; b < a; ++b) edges.push_back({group[a], group[b]});
    }
  }
  const LdlPattern pattern(n, edges, deadline);
  if (pattern.factor_entries() > most_clique_edges) return one_clique(system);
  const std::vector<int>& rank = pattern.rank();
  Cliques later(n);
  for (const auto& [i, j] : edges) {
    if (i != j) later[std::min(rank[i], rank[j])].push_back(std::max(rank[i], rank[j]));
  }
  for (Variables& list : later) {
    std::sort(list.begin(), list.end());
    list.erase(std::unique(list.begin(), list.end()), list.end());
  }
  CliqueTree tree = eliminate(std::move(later));
  if (merges) merge_overlapping(tree);

  Variables of_rank(n);
  for (int j = 0; j < n; ++j) of_rank[rank[j]] = j;
  for (Variables& clique : tree.cliques) {
    for (int& v : clique) v = of_rank[v];
    std::erase_if(clique, [&](int j) { return system.ranges[j].width() == 0; });
    std::sort(clique.begin(), clique.end());
  }
  std::erase(tree.cliques, Variables());
  return tree.cliques;
}

}  // namespace quadbound::sos
