#pragma once

// Certificates of unboundedness. A solver's ray is only a guess: these find an exact one near it.

#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "engine/convex/program.hpp"
#include "engine/model/model.hpp"
#include "engine/proof/exact_vector.hpp"

namespace quadbound::proof {

/// What makes a direction a ray.
struct RayConditions : Conditions {
  /// It keeps a function between these sides.
  void keep_within(Form slope, quadratic::Interval sides) {
    require(std::move(slope), sides.lower == -infinity, sides.upper == infinity);
  }

  /// These are negative by more than their rounding.
  std::vector<Form> descents;
  /// These hold with room for the direction's rounding. Here or among the descents, one test is
  /// that the objective improves.
  std::vector<std::function<bool(const RoundedVector&)>> strict;
};

class Ray {
 public:
  static std::optional<Ray> near(Values guess, const RayConditions& conditions,
                                 const Deadline& deadline = no_deadline);
  /// It returns a ray of the dual, which shows that the program has no feasible point.
  static std::optional<Ray> of_prices(const LinearProgram& program, Vector guess,
                                      const Deadline& deadline = no_deadline);

  [[nodiscard]] const Vector& direction() const { return direction_; }

 private:
  explicit Ray(Vector direction) : direction_(std::move(direction)) {}

  Vector direction_;
};

Form linear_form_of(const quadratic::Quadratic& function);
/// Requires that the function has no curvature along the direction. Only the rows of its matrix
/// for which `moves` holds are asked to vanish.
void require_straight(const quadratic::Quadratic& function, const std::function<bool(Index)>& moves,
                      Conditions& conditions);

/// They admit the rays from a point along which all is linear. The model is minimised.
RayConditions straight_conditions(const quadratic::Model& model, Values origin);

/// These conditions hold for the rays of a program with no curvature.
RayConditions conditions_of(const convex::Program& program);

/// The origin must be feasible. Integers need no test, since a rational ray has whole multiples.
std::optional<Ray> ray_of(const quadratic::Model& model, Values origin, Values guess,
                          const Deadline& deadline = no_deadline);
/// The ray starts at any feasible point of a program with no curvature.
std::optional<Ray> ray_of(const convex::Program& program, Values guess,
                          const Deadline& deadline = no_deadline);

}  // namespace quadbound::proof
