#pragma once

// The worst case is the largest intercept + support(slope) of any minorant, where support(z) is the
// largest z'u over the uncertainty set. That is convex, and an envelope bounds it on a box.

#include "engine/worst_case/context.hpp"

namespace quadbound::worst_case {

/// This is a set of slopes: a box, or the cone over a box that is flat along one axis.
struct SlopeRegion {
  Box slopes;
  Box shocks;       ///< These are the shocks of u, if the uncertainty set has cuts.
  Index axis = -1;  ///< A cone's box is at 1 or -1 on this axis.

  [[nodiscard]] bool is_cone() const { return axis >= 0; }
};

/// For any weights >= 0, and z in the box, support(z) is at most costs'weights plus, for each
/// coordinate, the chord between its two ends. The height of an end is that of its highest piece.
/// For a ball the weights mix tangents of the root in its norm, and sum to 1; for a polytope they
/// are the multipliers of its cuts.
class Envelope {
 public:
  struct Piece {
    Index coordinate;
    bool is_upper;
    double slope;  ///< This is the end.
    double shock;  ///< This is the height is shock * slope + heights'weights.
  };

  Envelope(const Model& model, const SlopeRegion& region);

  /// How far support(z) - v'z can rise on the box, and how far below that each end keeps it.
  struct Excess {
    double most = 0;
    Box shortfalls;
  };
  /// It is rounded up.
  [[nodiscard]] Excess excess(Values v, Vector weights) const;

  std::vector<Piece> pieces;
  Matrix heights;  ///< It has a row for each piece, and a column for each weight.
  Vector costs;
  bool weights_sum_to_one;

 private:
  void cover_ball(const Ball& ball, const Box& slopes);
  void cover_polytope(const Model& model, const SlopeRegion& region);

  double rounding_;
};

}  // namespace quadbound::worst_case
