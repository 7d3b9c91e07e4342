#include "linalg/ldl_pattern.hpp"

#include <new>
#include <numeric>

namespace quadbound {
namespace {

constexpr int widest_panel = 160;  // The BLAS is at full speed, and a strip fits the cache.
constexpr std::size_t slots_between_polls = 1 << 18;

/// Siblings, such as the long rows of a matrix, have the same rows in the factor if each has all
/// that their parent has, or if both have nothing but the same neighbours.
bool is_twin_of_last(const Graph& graph, const EliminationTree& tree, int k) {
  const int above = tree.parent[k];
  const int below = tree.height[k];
  if (above != tree.parent[k - 1] || below != tree.height[k - 1]) return false;
  if (below == tree.height[above] + 1) return true;
  const std::span<const int> neighbours = graph.neighbours(tree.order[k]);
  return std::ssize(neighbours) == below &&
         std::ranges::equal(neighbours, graph.neighbours(tree.order[k - 1])) &&
         std::ranges::all_of(neighbours, [&](int node) { return tree.rank[node] > k; });
}

/// It says whether column k may join the panel before it, which has `zeros` of padding so far.
bool can_join(const Graph& graph, const EliminationTree& tree, const Panel& panel, int k,
              Padding padding, Index& zeros) {
  const int above = tree.parent[k - 1];
  if (above < 0 || panel.width == widest_panel) return false;
  const int below = tree.height[k];
  const Index added = Index{panel.width} * (1 + below - tree.height[k - 1]);
  const bool is_twin =
      below >= least_twin_height && panel.width < below && is_twin_of_last(graph, tree, k);
  if (above != k && !is_twin) return false;
  const double share = padding == Padding::forbidden ? 0
                       : is_twin                     ? 0.4
                       : panel.width < 16            ? 0.2
                                                     : 0.08;
  const auto area = static_cast<double>(panel.width + 1) * (below + 1 + panel.width / 2.0);
  if (added > 0 && static_cast<double>(zeros + added) > share * area) return false;
  zeros += added;
  return true;
}

void group_columns(const Graph& graph, const EliminationTree& tree, Padding padding,
                   PanelLayout& layout) {
  Index zeros = 0;
  for (int k = 0; k < std::ssize(tree.order); ++k) {
    if (k == 0 || !can_join(graph, tree, layout.panels.back(), k, padding, zeros)) {
      layout.panels.push_back({.first = k, .number = static_cast<int>(layout.panels.size())});
      zeros = 0;
    }
    Panel& panel = layout.panels.back();
    panel.height = ++panel.width + tree.height[k];
    layout.panel_of.push_back(static_cast<int>(layout.panels.size()) - 1);
  }
  Index rows = 0;
  for (Panel& panel : layout.panels) {
    panel.rows = std::exchange(rows, rows + panel.height);
    panel.entries = layout.entries;
    layout.entries += Index{panel.width} * panel.height;
  }
  layout.rows.resize(rows);
}

/// A row is in every panel on the way up from each of its entries. Taking the rows in order leaves
/// each panel's sorted, and each panel's updates together.
void list_rows(const Graph& graph, const EliminationTree& tree, PanelLayout& layout,
               const Deadline& deadline) {
  std::vector<int> filled;
  for (const Panel& panel : layout.panels) {
    std::iota(&layout.rows[panel.rows], &layout.rows[panel.rows] + panel.width, panel.first);
    filled.push_back(panel.width);
  }
  std::vector<Index> last_update(layout.panels.size(), -1);
  for (int target = 0; target < std::ssize(layout.panels); ++target) {
    if (target % 256 == 0 || layout.panels[target].width > 16) deadline.poll();
    layout.first_update.push_back(std::ssize(layout.updates));
    const Panel& own = layout.panels[target];
    for (int row = own.first; row < own.first + own.width; ++row) {
      const std::span<const int> neighbours = graph.neighbours(tree.order[row]);
      if (neighbours.size() > 1000) deadline.poll();
      for (const int neighbour : neighbours) {
        for (int p = layout.panel_of[tree.rank[neighbour]]; p < target;) {
          const Panel& panel = layout.panels[p];
          int* const end = &layout.rows[panel.rows] + filled[p];
          if (end[-1] == row) break;
          *end = row;
          if (last_update[p] < layout.first_update.back()) {
            last_update[p] = std::ssize(layout.updates);
            layout.updates.push_back({p, filled[p], 0});
          }
          ++layout.updates[last_update[p]].count;
          ++filled[p];
          p = layout.panel_of[tree.parent[panel.first + panel.width - 1]];
        }
      }
    }
  }
  layout.first_update.push_back(std::ssize(layout.updates));
}

void set_pendants_apart(PanelLayout& layout) {
  std::vector<bool> is_pendant(layout.panels.size());
  layout.diagonals.reserve(layout.panel_of.size());
  Index kept = 0;
  for (const Panel& panel : layout.panels) {
    for (Index j = 0; j < panel.width; ++j)
      layout.diagonals.push_back(panel.entries + j * panel.height + j);
    const Index begin = std::exchange(layout.first_update[panel.number], kept);
    const Index end = layout.first_update[panel.number + 1];
    for (Index u = begin; u < end; ++u) {
      if (!is_pendant[layout.updates[u].panel]) layout.updates[kept++] = layout.updates[u];
    }
    is_pendant[panel.number] = panel.width == 1 && panel.height == 2 && begin == end;
    if (is_pendant[panel.number]) {
      layout.pendants.push_back({panel.first, layout.rows[panel.rows + 1], panel.entries});
    } else {
      layout.trunk.push_back(panel);
    }
  }
  layout.first_update.back() = kept;
  layout.updates.resize(kept);
}

}  // namespace

LdlPattern::LdlPattern(Index order, std::span<const Position> positions, const Deadline& deadline,
                       Padding padding)
    : lazy_(new Lazy{{positions.begin(), positions.end()}, {order, positions, deadline}}),
      tree_(lazy_->graph, minimum_degree_order(lazy_->graph, deadline), deadline),
      position_count_(std::ssize(positions)),
      padding_(padding) {}

LdlPattern::LdlPattern(std::vector<Position> positions, Graph graph, EliminationTree tree)
    : lazy_(new Lazy{std::move(positions), std::move(graph)}),
      tree_(std::move(tree)),
      position_count_(std::ssize(lazy_->positions)) {}

double LdlPattern::bytes() const {
  return 11 * tree_.entries + 140 * static_cast<double>(order()) +
         24 * static_cast<double>(positions());
}

const PanelLayout& LdlPattern::layout(const Deadline& deadline) const {
  const std::lock_guard lock(lazy_->mutex);
  if (lazy_->layout) return *lazy_->layout;
  deadline.poll(bytes());
  PanelLayout made;
  group_columns(lazy_->graph, tree_, padding_, made);
  list_rows(lazy_->graph, tree_, made, deadline);
  set_pendants_apart(made);
  made.slots.reserve(lazy_->positions.size());
  for (const auto& [row, column] : lazy_->positions) {
    if (made.slots.size() % slots_between_polls == 0) deadline.poll();
    made.slots.push_back(made.slot(tree_.rank[row], tree_.rank[column]));
  }
  lazy_->positions = std::vector<Position>();
  lazy_->graph = {};
  return lazy_->layout.emplace(std::move(made));
}

/// An entry is off by an epsilon for each term of its sum, and only where the factor has one.
double LdlPattern::rounding(const Deadline& deadline) const {
  const PanelLayout& laid_out = layout(deadline);
  std::vector<int> terms(order());
  for (const Panel& panel : laid_out.panels) {
    for (int i = 0; i < panel.height; ++i)
      terms[laid_out.rows[panel.rows + i]] += std::min(i + 1, panel.width);
  }
  int longest_sum = 0;
  int longest_row = 0;
  for (int k = 0; k < order(); ++k) {
    longest_sum = std::max(longest_sum, terms[k]);
    longest_row = std::max(longest_row, terms[k] + tree_.height[k]);
  }
  return epsilon * (longest_sum + 6) *
         std::min<double>(longest_row, std::sqrt(2 * tree_.entries + static_cast<double>(order())));
}

SparseRows LdlPattern::columns(const Deadline& deadline) const {
  const PanelLayout& laid_out = layout(deadline);
  if (laid_out.entries > std::numeric_limits<int>::max()) throw std::bad_alloc();
  SparseRows below;
  for (const Panel& panel : laid_out.panels) {
    if (panel.width > 16) deadline.poll();
    for (Index j = 0; j < panel.width; ++j) {
      for (Index i = j + 1; i < panel.height; ++i) {
        below.add(laid_out.rows[panel.rows + i],
                  static_cast<double>(panel.entries + j * panel.height + i));
      }
      below.end_row();
    }
  }
  return below;
}

}  // namespace quadbound
