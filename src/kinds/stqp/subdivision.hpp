#pragma once

// This file bounds the problem of one node that has children, by subdividing its shares.
//
// With shares z, of which the last one, t, is passed on, the node costs z'Qz + t g(z). The slope g
// of its children is concave. So on a simplex of shares g is at least the interpolation between the
// vertices, and what remains is a small standard quadratic program in the vertices' weights.
//
// Slopes are dear and simplices are cheap. So all cells of a node share their vertices, and edges
// are halved, which makes neighbours meet in the same points.

#include <cstdint>
#include <span>
#include <unordered_map>
#include <vector>

#include "backend/tree_worker.hpp"
#include "core/archive.hpp"
#include "kinds/stqp/support_walk.hpp"

namespace quadbound::stqp {

/// A cell stands for the simplices that join its core to any clique of its candidates, which are
/// vertices of the first grid. It keeps the faces of a wide stage together until they matter.
struct Cell {
  std::vector<std::int32_t> vertices;  ///< The core comes first.
  std::int32_t core = 0;
  std::int32_t effort = 0;  ///< Its walk has been cut short so many times.
};

/// This says how hard to look for a slope.
struct Accuracy {
  double tolerance = infinity;  ///< Searches in later stages may stop at this gap.
  std::int32_t effort = 0;      ///< Each step of it multiplies the budgets.
};

double budget_at(double first_budget, std::int32_t effort);

class Subdivision {
 public:
  using Vertex = std::int32_t;

  /// The node has received `mass` below these decisions. Values are per unit of that mass.
  Subdivision(const kernels::StageView& stage, Index node, std::span<const double> decisions,
              double mass);

  [[nodiscard]] Cell whole() const;
  /// It returns the vertex with these shares, which may be new.
  Vertex vertex_at(std::span<const double> shares);
  void write_shares(Vertex vertex, std::span<double> shares) const;

  /// It asks for the slopes that the cell lacks. `shortfall` is how far its bound must rise.
  /// It returns true if the cell has all its slopes, and waits for no better one.
  bool require(const Cell& cell, double shortfall);
  /// It returns the vertices whose slopes have been asked for since the last call.
  std::vector<Vertex> take_requests();
  [[nodiscard]] Accuracy accuracy_for(Vertex vertex) const { return points_[vertex].accuracy; }
  void record(Vertex vertex, const SlopeRange& slope);

  /// This is the best vertex so far, or -1. The children can bring it to `best_value`.
  [[nodiscard]] Vertex best() const { return best_; }
  [[nodiscard]] double best_value() const { return best_value_; }

  struct Targets {
    double value;       ///< Nothing above it is looked for.
    double cutoff;      ///< A cell with this bound is finished.
    double negligible;  ///< A smaller error is not worth a split.
    double budget;      ///< This is for the walk at the first effort.
    std::int32_t most_effort;
  };
  struct Outcome {
    double bound = -infinity;  ///< It is proven, but for Model::rounding_margin.
    std::vector<Cell> children;
    double work = 0;
  };
  /// It bounds a cell whose slopes are known, and splits it unless it is finished. It may ask for
  /// better slopes instead, and then hands the cell back.
  Outcome relax(const Cell& cell, const Targets& targets);

  /// Slopes are not kept, since they can be found again.
  void transfer(Archive& archive, Cell& cell);
  [[nodiscard]] double bytes() const;

 private:
  struct Share {
    Index index;
    double amount;
    bool operator==(const Share&) const = default;
  };
  struct Point {
    Index first = 0;  // Its shares that are not zero lie from here to `end` in `shares_`.
    Index end = 0;
    double mass = 0;
    double lower = -infinity;  // The slope lies between these two.
    double upper = infinity;
    Accuracy accuracy;
    bool is_known = false;
    bool is_requested = false;
  };
  struct Edge {
    Index first = -1;
    Index second = -1;
    double score = 0;
  };

  [[nodiscard]] std::span<const Share> shares_of(Vertex vertex) const;
  [[nodiscard]] double form(Vertex left, Vertex right) const;
  [[nodiscard]] bool are_neighbours(Vertex left, Vertex right) const;
  [[nodiscard]] Edge worst_edge(const Cell& cell, std::span<const double> weights) const;
  Vertex intern_last(Index first);
  Vertex midpoint(Vertex left, Vertex right);
  void request(Vertex vertex, Accuracy accuracy);
  void load(const Cell& cell, ConvexityGraph& graph) const;
  bool sharpen(const Cell& cell, std::span<const double> weights, double shortfall,
               const Targets& targets);
  void promote(Cell& cell, Vertex vertex, std::vector<Cell>& children) const;
  void bisect(Cell cell, Vertex left, Vertex right, std::vector<Cell>& children);

  Index size_;
  std::vector<double> matrix_;  // This is Q, with the linear terms folded in.
  std::vector<bool> is_convex_pair_;
  std::vector<Point> points_;
  std::vector<Share> shares_;
  std::unordered_multimap<std::uint64_t, Vertex> by_hash_;
  std::vector<Vertex> requests_;
  Vertex best_ = -1;
  double best_value_ = infinity;
};

}  // namespace quadbound::stqp
