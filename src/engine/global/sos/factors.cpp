#include "engine/global/sos/factors.hpp"

#include <set>

namespace quadbound::sos {
namespace {

using Role = Factor::Role;

/// It returns the share of a variable's range that lies below it, or above it.
Polynomial share_below(const Ranges& ranges, int j) {
  return Polynomial::line(-ranges[j].lower / ranges[j].width(), 1 / ranges[j].width(), j);
}
Polynomial share_above(const Ranges& ranges, int j) {
  return Polynomial::line(1 / ranges[j].width(), -1 / ranges[j].width(), j);
}

std::set<Monomial> pairs_in(const System& system) {
  std::set<Monomial> pairs;
  const auto collect = [&](const Polynomial& function) {
    for (const Term& term : function.terms()) {
      if (term.monomial.size() == 2) pairs.insert(term.monomial);
    }
  };
  collect(system.objective);
  system.for_each_constraint(collect);
  return pairs;
}

}  // namespace

Factors::Factors(const System& system, const Level& level, const Cliques& cliques,
                 const Deadline& deadline)
    : signed_ones(cliques.size()), spanning_ones(cliques.size()) {
  const Ranges& ranges = system.ranges;
  std::vector<bool> spans;
  const auto add = [&](Polynomial value, Role role, bool is_spanning) {
    deadline.poll();
    // To grow, the vector will be copied.
    if (all.size() == all.capacity())
      deadline.poll(static_cast<double>(all.size() * sizeof(Factor)));
    std::vector<int> variables = value.variables();
    all.push_back({std::move(value), role, std::move(variables)});
    spans.push_back(is_spanning);
  };
  const auto add_with_complement = [&](const Polynomial& g) {
    add(g, Role::inequality, g.degree() > 1 && !level.most_degree);
    if (!level.most_degree) add(Polynomial(1) - g, Role::complement, false);
  };

  for (const Polynomial& h : system.equations) {
    const double size = h.size() > 1e-140 ? h.size() : 1;
    add(1 / size * h, Role::equation, true);
  }
  for (const Polynomial& g : system.inequalities) {
    const Interval range = g.range(ranges);
    if (level.most_degree && range.lower >= 0) continue;
    // Any number that is at least the largest value will do, and a tiny one would blow g up.
    const double most = std::max({range.upper * (1 + 2 * epsilon), 1e-3 * g.size(), 1e-140});
    add_with_complement(level.is_as_written ? g : 1 / most * g);
  }
  for (const Monomial& pair : level.has_mccormick_rows ? pairs_in(system) : std::set<Monomial>()) {
    for (const auto first : {share_below, share_above}) {
      for (const auto second : {share_below, share_above})
        add_with_complement(first(ranges, pair[0]) * second(ranges, pair[1]));
    }
  }
  for (int j = 0; j < std::ssize(ranges); ++j) {
    if (ranges[j].width() == 0) continue;
    if (!system.equations.empty()) add(Polynomial::line(0, 1, j), Role::coordinate, true);
    if (level.is_as_written) {
      add_with_complement(0.9 * share_below(ranges, j));
    } else {
      add(share_below(ranges, j), Role::inequality, false);
      add(share_above(ranges, j), Role::inequality, false);
    }
  }

  Cliques cliques_with(ranges.size());
  for (int c = 0; c < std::ssize(cliques); ++c) {
    for (const int j : cliques[c]) cliques_with[j].push_back(c);
  }
  for (int k = 0; k < std::ssize(all); ++k) {
    const auto& [value, role, variables] = all[k];
    deadline.poll();
    bool is_held = false;
    const auto count_of_cliques = [&](int j) { return cliques_with[j].size(); };
    for (const int c : variables.empty()
                           ? std::span<const int>()
                           : cliques_with[std::ranges::min(variables, {}, count_of_cliques)]) {
      const auto is_inside = [&](int j) { return std::ranges::binary_search(cliques[c], j); };
      if (!std::ranges::all_of(variables, is_inside)) continue;
      is_held = true;
      if (role == Role::inequality || role == Role::complement) signed_ones[c].push_back(k);
      if (spans[k]) spanning_ones[c].push_back(k);
    }
    if (!is_held && role != Role::coordinate) in_no_clique.push_back(k);
  }
}

}  // namespace quadbound::sos
