#pragma once

#include "engine/convex/interior/cones.hpp"
#include "engine/convex/interior/newton_pattern.hpp"

namespace quadbound::convex {

/// This solves Newton's equations at the cones' present pair:
///
///     P dx - G'dz = -share * dual residual,   ds = G dx + share * primal residual,
///
/// with each cone's own equation for a centring, and with ds = 0 on the equations.
class NewtonSystem {
 public:
  /// What it is given must outlive it.
  NewtonSystem(const StandardForm& form, NewtonPattern& pattern, Cones& cones, const Host& host);

  struct Residuals {
    Vector primal;
    Vector dual;
  };
  /// Refinement ends when the two equations hold so well, or after so many passes.
  struct Accuracy {
    double primal;
    double dual;
    int passes;
  };

  /// A new path begins without the regularisation that the last one has come to need.
  void reset() { lift_ = 0; }
  /// The residuals must stay as they are until the next call. It is false if a pivot is not finite.
  bool factor(const Residuals& residuals);
  void solve(double share, Values centring, const Accuracy& accuracy, Direction& direction);

 private:
  /// This is a change of the solution, with the matrix times it and the answer of the cones' Z.
  struct Correction {
    Vector nodes;
    Vector product;
    Vector matrix_z;
  };

  void find_regularisation();
  void weigh_sides();
  void weigh_second_order_cones();
  bool assemble_and_factor();
  void write_right_side(double share, Values centring, Vector& matrix_z);
  /// It solves with the factor for the present error.
  void find_correction(Values error, Correction& correction);
  void multiply(Correction& correction);
  /// It returns the largest error, over the accuracy.
  double weigh_errors(const Accuracy& accuracy);
  void refine(const Accuracy& accuracy, Vector& matrix_z);
  void read_direction(double share, Values centring, Direction& direction);

  const StandardForm& form_;
  NewtonPattern& pattern_;
  Cones& cones_;
  Host host_;
  SparseLdl ldl_;
  const Residuals* residuals_ = nullptr;
  Index n_;
  double lift_ = 0;  // The diagonal grows by this share, once a Schur complement has lost a pivot.

  Vector weights_;                  // This is z / s, by scalar slot.
  Vector diagonal_;                 // This is without regularisation.
  Vector residual_response_;        // The matrices' Z answers so to the primal residual.
  std::vector<bool> is_equation_;   // It is by scalar row.
  std::vector<Index> cone_values_;  // The values of each soft node begin here.
  // These are by node. A row's unknown is minus the change of its price.
  Vector right_side_;
  Vector solution_;
  Vector error_;
  Vector error_weights_;
  Vector regularisation_;
  Correction first_;
  Vector by_slot_;
};

}  // namespace quadbound::convex
