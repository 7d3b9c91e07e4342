#pragma once

// Exact minimisation of z'Qz over a simplex, by branching on the support of z.
//
// Some minimiser lies inside a face on which the objective is strictly convex. The vertices of such
// a face form a clique in the graph of strictly convex edges, so a clique search visits them all.
// It prunes by bound (8) with one term for each colour class; on a Motzkin-Straus problem that is
// the usual colouring bound for maximum cliques.

#include <cstdint>
#include <span>
#include <vector>

#include "core/numbers.hpp"

namespace quadbound::stqp {

/// A dense symmetric matrix and the graph of its convex edges.
class ConvexityGraph {
 public:
  /// Returns the matrix, rows first, for the caller to fill before calling `connect`.
  std::span<double> resize(Index order);
  void connect();

  [[nodiscard]] Index order() const { return order_; }
  [[nodiscard]] double entry(Index i, Index j) const { return matrix_[i * order_ + j]; }
  [[nodiscard]] Index degree(Index vertex) const;

 private:
  friend class SupportWalk;

  Index order_ = 0;
  Index words_ = 0;  // in a set of vertices
  std::vector<double> matrix_;
  std::vector<std::uint64_t> neighbours_;
  Index edges_ = 0;
  double floor_ = 0;           // the least entry that a clique can contain: q_min of (8)
  std::vector<double> gains_;  // 1 / (Q_ii - floor)
  double resolution_ = 0;      // differences below this are rounding
};

/// The faces that contain all of `support` and otherwise only `candidates`.
struct FaceFamily {
  std::vector<Index> support;
  std::vector<std::uint64_t> candidates;  ///< a bit for each vertex; empty for all of them
  double bound = -infinity;
};

/// The state of one search. Reusing it saves allocations.
class SupportWalk {
 public:
  /// Looks for values below `cutoff`, and leaves the rest open after about `budget` of work.
  void run(const ConvexityGraph& graph, const FaceFamily& family, double cutoff, double budget);

  /// The best point below the cutoff, or empty, and its value, or else the cutoff.
  [[nodiscard]] const std::vector<double>& point() const { return point_; }
  [[nodiscard]] double value() const { return value_; }

  /// Proven for the faces that were searched.
  [[nodiscard]] double searched_bound() const { return value_ - margin_; }
  [[nodiscard]] const std::vector<FaceFamily>& open() const { return open_; }
  /// Proven for the whole family.
  [[nodiscard]] double bound() const;
  /// In nominal nanoseconds.
  [[nodiscard]] double work() const { return work_; }

 private:
  struct Coloured {
    Index vertex;
    double gain;  // the most that this vertex and those before it can add to a clique's gains
  };

  [[nodiscard]] std::span<std::uint64_t> candidates(Index depth);
  void set_value(double value);
  void find_cheap_partners();
  bool drop_unpartnered(std::span<std::uint64_t> candidates);
  void colour(std::span<const std::uint64_t> candidates);
  bool push(Index vertex);
  void pop();
  void try_face();
  void branch(double gains);

  const ConvexityGraph* graph_ = nullptr;
  double value_ = infinity;
  double gains_needed_ = 0;  // by any clique that is to beat value_
  double margin_ = 0;
  double work_ = 0;
  double budget_ = 0;
  std::vector<double> point_;
  std::vector<FaceFamily> open_;

  std::vector<Index> support_;
  std::vector<std::uint64_t> support_set_;
  std::vector<std::uint64_t> candidates_;  // a set for each depth
  std::vector<Coloured> coloured_;         // a run for each depth
  std::vector<std::uint64_t> scratch_sets_;

  // At a minimiser, (Qz)_i is the optimum for every i in the support. So each such i has a
  // partner j in the support with Q_ij below the cutoff.
  std::vector<std::uint64_t> partners_;
  bool partners_are_rare_ = false;

  // The face's curvature along the edges from its first vertex is LL'; its slope there is L w.
  std::vector<double> factor_;       // L, packed
  std::vector<double> whitened_;     // w
  std::vector<double> face_values_;  // the minimum on the affine hull, for each depth
  std::vector<double> weights_;
};

}  // namespace quadbound::stqp
