#include "engine/convex/interior/newton_pattern.hpp"

#include <numeric>

#include "core/fingerprint.hpp"

namespace quadbound::convex {
namespace {

constexpr std::size_t least_dense_clique = 40;  // A smaller one costs an ordering little.
constexpr double largest_listed_area = 1e6;     // A larger clique would take an ordering too long.
constexpr std::size_t entries_between_polls = 1 << 18;
constexpr double short_column = 30;            // No column this short counts as dense.
constexpr double least_arcs_for_a_look = 1e5;  // A smaller graph is ordered in milliseconds.
/// Another order is tried if one factorisation takes longer than this for each arc of its graph.
constexpr double work_for_second_order = 80;
constexpr double work_for_dissection = 400;

/// Eliminating the variables first gives the normal equations, whose rounding errors are the most
/// benign. It suits a variable that has a diagonal of its own, and only a few rows.
std::vector<bool> simple_variables(const StandardForm& form, const NewtonPattern& pattern,
                                   const Graph& graph) {
  const Index n = form.variables();
  std::vector<bool> is_simple(pattern.order);
  for (const StandardForm::Side& side : form.sides) {
    if (side.entry < n) is_simple[side.entry] = true;
  }
  const auto entries = static_cast<double>(graph.start[n]);
  const double longest = std::max(
      short_column, std::min(std::sqrt(entries), 10 * entries / static_cast<double>(n + 1)));
  for (Index j = 0; j < n; ++j) {
    const std::span<const int> neighbours = graph.neighbours(j);
    is_simple[j] = (is_simple[j] || pattern.values[j] > 0) &&
                   static_cast<double>(neighbours.size()) <= longest &&
                   std::ranges::none_of(neighbours, [&](int node) { return node < n; });
  }
  return is_simple;
}

/// A matrix cone's variables are mostly free, and both they and the equations are often dependent.
/// Rounding errors grow without limit where such pivots alternate. So the rows go first, and leave
/// a definite matrix, as in an SDP solver's Schur complement.
void add_short_rows(const StandardForm& form, const NewtonPattern& pattern, const Graph& graph,
                    std::vector<bool>& is_first) {
  const double longest = std::max(short_column, std::sqrt(graph.start[form.variables()]));
  for (Index i = 0; i < form.scalar_rows; ++i) {
    const Index node = pattern.positive_nodes + i;
    const std::span<const int> neighbours = graph.neighbours(node);
    is_first[node] = static_cast<double>(neighbours.size()) <= longest &&
                     std::ranges::none_of(neighbours, [&](int j) { return is_first[j]; });
  }
}

/// These orders put some nodes first and others last, and leave a graph of the rest to a rule.
class Arrangement {
 public:
  Arrangement(const Graph& graph, std::vector<bool> is_first, std::span<const int> last,
              const Deadline& deadline)
      : graph_(graph), last_(last), deadline_(deadline) {
    std::vector<bool> is_last(graph.size());
    for (const int node : last) is_last[node] = true;
    for (int node = 0; node < graph.size(); ++node) {
      if (is_last[node]) is_first[node] = false;
      if (!is_last[node]) (is_first[node] ? first_ : middle_).push_back(node);
    }
    // Nodes with the same neighbours share a panel of the factor if they come together.
    const auto long_ones = std::stable_partition(first_.begin(), first_.end(), [&](int node) {
      return graph.neighbours(node).size() < least_twin_height;
    });
    std::stable_sort(long_ones, first_.end(), [&](int left, int right) {
      return std::ranges::lexicographical_compare(graph.neighbours(left), graph.neighbours(right));
    });
    rest = graph.reduced(middle_, is_first, deadline);
  }

  [[nodiscard]] bool has_first() const { return !first_.empty(); }
  [[nodiscard]] EliminationTree by(decltype(minimum_degree_order) rule) const {
    std::vector<int> order = first_;
    for (const int k : rule(rest, deadline_)) order.push_back(middle_[k]);
    order.insert(order.end(), last_.begin(), last_.end());
    return {graph_, std::move(order), deadline_};
  }

  Graph rest;

 private:
  const Graph& graph_;
  std::vector<int> first_;
  std::vector<int> middle_;
  std::span<const int> last_;
  const Deadline& deadline_;
};

double arcs_of(const Graph& graph) {
  return static_cast<double>(graph.adjacent.size()) + graph.size();
}

/// Minimum degree leaves a dense part of at least about a third of the breadth. But however many
/// rows there are, they can all go before the variables.
bool is_hopeless(const Graph& graph, const std::vector<bool>& is_first, Index variables,
                 double most_work) {
  return arcs_of(graph) > least_arcs_for_a_look && std::pow(variables, 3) / 72 > most_work &&
         std::pow(std::ranges::count(is_first, false), 3) > 1000 * most_work &&
         std::pow(static_cast<double>(breadth_of(graph, is_first)) / 3, 3) / 72 > most_work;
}

}  // namespace

NewtonPattern::NewtonPattern(const StandardForm& form, double most_work, const Deadline& deadline,
                             NewtonPattern* earlier)
    : positive_nodes(form.variables() + std::ranges::count(form.cones, false, &Cone::is_matrix)),
      order(positive_nodes + form.scalar_rows) {
  for (const Section& section : form.sections) {
    if (section.is_matrix()) {
      terms.emplace_back(form, section);
      if (section.order > 20) deadline.poll();
    } else {
      second_order.push_back({form.variables() + std::ssize(second_order), order});
      order += section.order + 1;
    }
  }
  std::vector<Position> positions;
  list_entries(form, positions, deadline);
  const std::vector<int> last = list_cliques(form, positions, deadline);
  entries_ = fingerprint_of(order, values.size(), last, positions);
  if (earlier != nullptr && earlier->entries_ == entries_ && earlier->ldl) {
    ldl = std::exchange(earlier->ldl, std::nullopt);
    return;
  }
  Graph graph(order, positions, deadline);
  positions.resize(values.size());

  std::vector<bool> is_first = simple_variables(form, *this, graph);
  if (!terms.empty()) add_short_rows(form, *this, graph, is_first);
  if (is_hopeless(graph, is_first, positive_nodes, most_work)) return;
  const Arrangement normal(graph, std::move(is_first), last, deadline);
  EliminationTree best = normal.by(minimum_degree_order);
  const auto is_dear = [&](const Graph& rest, double work_of_an_arc) {
    const double dense_part = std::pow(static_cast<double>(last.size()), 3) / 60;
    return best.work - dense_part > work_of_an_arc * arcs_of(rest) && best.work < 5 * most_work;
  };
  const auto consider = [&](EliminationTree tree, double share) {
    const bool is_better = tree.work < share * best.work;
    if (is_better) best = std::move(tree);
    return is_better;
  };
  std::optional<Arrangement> free;
  if (normal.has_first() && is_dear(graph, work_for_second_order)) {
    free.emplace(graph, std::vector<bool>(order), last, deadline);
    if (!consider(free->by(minimum_degree_order), terms.empty() ? 0.5 : 0.1)) free.reset();
  }
  if (const Arrangement& chosen = free ? *free : normal; is_dear(chosen.rest, work_for_dissection))
    consider(chosen.by(nested_dissection_order), 1);
  ldl.emplace(std::move(positions), std::move(graph), std::move(best));
}

void NewtonPattern::list_entries(const StandardForm& form, std::vector<Position>& positions,
                                 const Deadline& deadline) {
  Index count = order + form.curvature.entries() / 2 + form.rows.start[form.scalar_rows];
  for (const Section& section : form.sections) {
    if (section.is_matrix()) continue;
    const Index entries =
        form.rows.start[section.first_row + section.order] - form.rows.start[section.first_row];
    count += entries + section.order + std::min(entries, form.variables());
  }
  deadline.poll((sizeof(Position) + sizeof(double)) * static_cast<double>(count));
  positions.reserve(count);
  values.reserve(count);
  const auto add = [&](Index row, Index column, double value) {
    if (values.size() % entries_between_polls == 0) deadline.poll();
    positions.push_back({row, column});
    values.push_back(value);
  };
  for (Index k = 0; k < order; ++k) add(k, k, 0);
  for (Index j = 0; j < form.curvature.count(); ++j) {
    form.curvature.for_each_in_row(j, [&](Index k, double entry) {
      if (k == j) values[j] = entry;
      if (k < j) add(j, k, entry);
    });
  }
  const auto add_row = [&](Index row, Index node) {
    form.rows.for_each_in_row(row, [&](Index j, double entry) { add(node, j, entry); });
  };
  for (Index i = 0; i < form.scalar_rows; ++i) add_row(i, positive_nodes + i);
  auto nodes = second_order.begin();
  for (const Section& section : form.sections) {
    if (section.is_matrix()) continue;
    for (Index k = 0; k < section.order; ++k) add_row(section.first_row + k, nodes->first_row + k);
    for (Index k = 0; k < section.order; ++k) add(nodes->first_row + k, nodes->soft, 0);
    std::vector<int>& variables = nodes->variables;
    variables.assign(form.rows.column.begin() + form.rows.start[section.first_row],
                     form.rows.column.begin() + form.rows.start[section.first_row + section.order]);
    std::ranges::sort(variables);
    variables.erase(std::unique(variables.begin(), variables.end()), variables.end());
    for (const int j : variables) add(nodes->first_row + section.order, j, 0);
    ++nodes;
  }
}

std::vector<int> NewtonPattern::list_cliques(const StandardForm& form,
                                             std::vector<Position>& positions,
                                             const Deadline& deadline) const {
  const auto area_of = [](const SchurTerm& term) { return std::pow(term.variables().size(), 2); };
  const auto is_most = [&](const std::vector<int>& part) {
    return 2 * std::ssize(part) >= form.variables();
  };
  double area = 0;
  for (const SchurTerm& term : terms) area += area_of(term);
  std::vector<bool> is_last(order);
  for (const SchurTerm& term : terms) {
    const bool is_dominant = area_of(term) > std::max(area / 2, largest_listed_area);
    if (term.variables().size() < least_dense_clique || !(is_most(term.variables()) || is_dominant))
      continue;
    for (const int j : term.variables()) is_last[j] = true;
  }
  for (const SchurTerm& term : terms) {
    const std::vector<int>& variables = term.variables();
    const bool is_all_last = std::ranges::all_of(variables, [&](int j) { return is_last[j]; });
    if (is_all_last) continue;
    if (variables.size() >= least_dense_clique) deadline.poll(sizeof(Position) * area_of(term));
    for (std::size_t a = 0; a < variables.size(); ++a) {
      for (std::size_t b = 0; b < a; ++b) positions.push_back({variables[a], variables[b]});
    }
  }
  std::vector<int> last;
  for (int j = 0; j < form.variables(); ++j) {
    if (is_last[j]) last.push_back(j);
  }
  // The first of them fills in the rest.
  for (const int j : last) positions.push_back({j, last[0]});
  // An equation has no pivot until its variables are eliminated.
  for (Index k = 0; k < form.equations && is_most(last); ++k) {
    const Index row = form.sides[k].entry - form.variables();
    bool meets_last = false;
    if (row >= 0)
      form.rows.for_each_in_row(row, [&](Index j, double) { meets_last |= is_last[j]; });
    if (meets_last) last.push_back(static_cast<int>(positive_nodes + row));
  }
  return last;
}

}  // namespace quadbound::convex
