#pragma once

// This file has Yin's spectral split of each function into a difference of convex ones, (19), and
// the convex programs that come from replacing each concave square by a line.

#include <functional>
#include <vector>

#include "engine/convex/program.hpp"
#include "engine/global/context.hpp"

namespace quadbound::qcqp {

/// The line slope t + intercept takes the place of t^2.
struct Line {
  double slope;
  double intercept;

  /// A tangent lies below t^2, which makes the program a restriction: (20) and (26).
  static Line tangent(double at) { return {2 * at, -at * at}; }
  /// A secant lies above t^2 on the range, which makes it a relaxation.
  static Line secant(Interval range) {
    return {range.lower + range.upper,
            -range.lower * range.upper + 8 * epsilon * range.reach() * range.reach()};
  }
};

class DcModel {
 public:
  /// It throws an InputError if a block of products is too large for a dense eigensolver.
  explicit DcModel(const Context& context);

  /// It returns the linear forms whose squares are subtracted somewhere.
  [[nodiscard]] std::vector<const Quadratic*> concave_forms() const;

  /// With a price above 0, each nonconvex constraint has a slack. They follow the variables.
  [[nodiscard]] convex::Program on(const Box& box,
                                   const std::function<Line(const Quadratic& form)>& line_for,
                                   double slack_price) const;

 private:
  /// These are linear + the squares of `convex` - the squares of `concave`, to within error |x|^2.
  struct Split {
    Quadratic linear;
    std::vector<Quadratic> convex;
    std::vector<Quadratic> concave;
    Quadratic convex_products;  ///< These are the squares of `convex`, multiplied out.
    std::vector<Term> errors;
  };

  void add_block(const Block& block, double sign, Split& split) const;
  [[nodiscard]] Split split_of(const Quadratic& function, const std::vector<Block>& blocks,
                               double sign, double side) const;

  const Context& context_;
  Split objective_;
  SparseRows curvature_;
  std::vector<Split> constraints_;  // Each is at most 0, and those with no convex part come first.
};

}  // namespace quadbound::qcqp
