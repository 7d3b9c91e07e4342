#pragma once

// This is the symbolic half of the sparse factor: its order, and its columns grouped into panels.

#include <memory>
#include <mutex>

#include "linalg/elimination_tree.hpp"
#include "linalg/linear_program.hpp"

namespace quadbound {

/// Siblings with the same rows share a panel if they have at least so many.
inline constexpr int least_twin_height = 8;

/// A panel, or supernode, is a run of columns that share their rows. It is stored as one dense
/// matrix, columns first. Its first rows are its own columns.
struct Panel {
  int first;
  int width;
  int height;
  int number;     ///< This is its place among the panels.
  Index rows;     ///< Its rows' ranks begin at this place in PanelLayout::rows.
  Index entries;  ///< Its entries begin at this place in the factor.
};

/// A pendant is a column with one entry below its diagonal, and that nothing changes. Slack
/// variables make many. They are eliminated first, in a loop that knows no panels.
struct Pendant {
  int rank;
  int parent;   ///< This is the rank of its one entry.
  Index entry;  ///< This is the place of its diagonal in the factor.
};

struct PanelLayout {
  /// The `count` rows of a panel from `offset` on are columns of a later one, which it changes.
  struct Update {
    int panel;
    int offset;
    int count;
  };

  /// It returns the place in the factor of an entry of the pattern, by ranks and in either order.
  [[nodiscard]] Index slot(int row, int column) const {
    if (row < column) std::swap(row, column);
    const Panel& panel = panels[panel_of[column]];
    const int* const own = rows.data() + panel.rows;
    // The last rows are often consecutive.
    Index place = panel.height - 1 - (own[panel.height - 1] - row);
    if (place < 0 || own[place] != row)
      place = std::lower_bound(own, own + panel.height, row) - own;
    return panel.entries + Index{column - panel.first} * panel.height + place;
  }

  std::vector<Panel> panels;
  std::vector<Pendant> pendants;
  std::vector<Panel> trunk;   ///< These are the panels that are no pendants.
  std::vector<int> panel_of;  ///< It is by rank.
  std::vector<int> rows;
  std::vector<Index> first_update;  ///< It is by the panel that is changed.
  std::vector<Update> updates;      ///< Those by pendants are left out.
  std::vector<Index> diagonals;     ///< It has each rank's diagonal place in the factor.
  std::vector<Index> slots;         ///< It has each position's place in the factor.
  Index entries = 0;
};

/// Zeros may be stored where that makes panels wider.
enum class Padding { allowed, forbidden };

/// Making one only counts. The panels are laid out when a factor first needs them.
class LdlPattern {
 public:
  /// Each pair stands in one triangle, and may be repeated. The order is by minimum degree.
  LdlPattern(Index order, std::span<const Position> positions, const Deadline& deadline,
             Padding padding = Padding::allowed);
  /// The tree is that of the positions' graph.
  LdlPattern(std::vector<Position> positions, Graph graph, EliminationTree tree);

  [[nodiscard]] Index order() const { return std::ssize(tree_.rank); }
  /// It says when each row is eliminated.
  [[nodiscard]] const std::vector<int>& rank() const { return tree_.rank; }
  [[nodiscard]] Index positions() const { return position_count_; }
  /// These are the entries below the diagonal, without padding.
  [[nodiscard]] double factor_entries() const { return tree_.entries; }
  /// This is the work of one factorisation, in nominal nanoseconds.
  [[nodiscard]] double work() const { return tree_.work + 2 * static_cast<double>(positions()); }
  /// A layout and one factor take about so many.
  [[nodiscard]] double bytes() const;

  /// Several threads may ask at once.
  [[nodiscard]] const PanelLayout& layout(const Deadline& deadline) const;
  /// A factor with positive pivots is exact for a matrix that differs by at most this, in norm,
  /// once the diagonal is scaled to 1 (Rump, Verification of positive definiteness, 2006).
  [[nodiscard]] double rounding(const Deadline& deadline) const;
  /// These are the columns below the diagonal, by rank. Each value is a place in the factor.
  [[nodiscard]] SparseRows columns(const Deadline& deadline) const;

 private:
  struct Lazy {
    std::vector<Position> positions;
    Graph graph;
    std::mutex mutex;
    std::optional<PanelLayout> layout;
  };

  std::unique_ptr<Lazy> lazy_;
  EliminationTree tree_;
  Index position_count_;
  Padding padding_ = Padding::allowed;
};

}  // namespace quadbound
