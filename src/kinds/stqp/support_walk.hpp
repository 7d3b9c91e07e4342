#pragma once

// This file has exact minimisation of z'Qz over a simplex, by branching on the support of z.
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

/// This is a dense symmetric matrix and the graph of its convex edges.
class ConvexityGraph {
 public:
  /// It returns the matrix, rows first, for the caller to fill before calling `connect`.
  std::span<double> resize(Index order);
  void connect();

  [[nodiscard]] Index order() const { return order_; }
  [[nodiscard]] double entry(Index i, Index j) const { return matrix_[i * order_ + j]; }
  [[nodiscard]] Index degree(Index vertex) const;

 private:
  friend class SupportWalk;

  Index order_ = 0;
  Index words_ = 0;  // A set of vertices has so many.
  std::vector<double> matrix_;
  std::vector<std::uint64_t> neighbours_;
  Index edges_ = 0;
  double floor_ = 0;           // This is the least entry that a clique can contain: q_min of (8).
  std::vector<double> gains_;  // This is 1 / (Q_ii - floor).
  double resolution_ = 0;      // Differences below this are rounding.
};

/// These are the faces that contain all of `support` and otherwise only `candidates`.
struct FaceFamily {
  std::vector<Index> support;
  /// It has a bit for each vertex, and is empty for all of them.
  std::vector<std::uint64_t> candidates;
  double bound = -infinity;
};

/// This is the state of one search. Reusing it saves allocations.
class SupportWalk {
 public:
  /// Looks for values below `cutoff`, and leaves the rest open after about `budget` of work.
  void run(const ConvexityGraph& graph, const FaceFamily& family, double cutoff, double budget);

  /// It returns the best point below the cutoff, or empty, and its value, or else the cutoff.
  [[nodiscard]] const std::vector<double>& point() const { return point_; }
  [[nodiscard]] double value() const { return value_; }

  /// This bound is proven for the faces that were searched.
  [[nodiscard]] double searched_bound() const { return value_ - margin_; }
  [[nodiscard]] const std::vector<FaceFamily>& open() const { return open_; }
  /// This bound is proven for the whole family.
  [[nodiscard]] double bound() const;
  /// The work is in nominal nanoseconds.
  [[nodiscard]] double work() const { return work_; }

 private:
  struct Coloured {
    Index vertex;
    // This is the most that this vertex and those before it can add to a clique's gains.
    double gain;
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
  double gains_needed_ = 0;  // Any clique that is to beat value_ needs this much.
  double margin_ = 0;
  double work_ = 0;
  double budget_ = 0;
  std::vector<double> point_;
  std::vector<FaceFamily> open_;

  std::vector<Index> support_;
  std::vector<std::uint64_t> support_set_;
  std::vector<std::uint64_t> candidates_;  // Each depth has a set.
  std::vector<Coloured> coloured_;         // Each depth has a run.
  std::vector<std::uint64_t> scratch_sets_;

  // At a minimiser, (Qz)_i is the optimum for every i in the support. So each such i has a
  // partner j in the support with Q_ij below the cutoff.
  std::vector<std::uint64_t> partners_;
  bool partners_are_rare_ = false;

  // The face's curvature along the edges from its first vertex is LL'; its slope there is L w.
  std::vector<double> factor_;       // This is L, packed.
  std::vector<double> whitened_;     // This is w.
  std::vector<double> face_values_;  // This is the minimum on the affine hull, for each depth.
  std::vector<double> weights_;
};

}  // namespace quadbound::stqp
