#pragma once

#include "engine/global/sos/polynomial.hpp"

namespace quadbound::sos {

/// Minimise the objective where the inequalities are at least 0 and the equations are 0.
struct System {
  Ranges ranges;  ///< [-1, 1] or [0, 1]; [0, 0] for a variable that does not occur
  Polynomial objective;
  std::vector<Polynomial> inequalities;
  std::vector<Polynomial> equations;

  /// Calls `visit` on the inequalities and the equations.
  template <class Visit>
  void for_each_constraint(const Visit& visit) const {
    std::ranges::for_each(inequalities, visit);
    std::ranges::for_each(equations, visit);
  }
  [[nodiscard]] int degree() const;
};

/// The change x = origin + radius * t, by which t's ranges cover a finite box of x.
class Chart {
 public:
  enum class Origins {
    central,  ///< for the best conditioning
    at_zero,  ///< where that is a lower bound, for fewer terms
  };

  Chart(const Ranges& box, Origins origins);

  [[nodiscard]] const Ranges& ranges() const { return ranges_; }
  /// x_j, in terms of t.
  [[nodiscard]] Polynomial variable(Index j) const {
    return Polynomial::line(origins_[j], radii_[j], j);
  }
  [[nodiscard]] double x_at(Index j, double t) const { return origins_[j] + radii_[j] * t; }
  [[nodiscard]] double t_at(Index j, double x) const {
    return radii_[j] > 0 ? ranges_[j].clamp((x - origins_[j]) / radii_[j]) : 0;
  }
  /// Rounded outwards.
  [[nodiscard]] Interval x_over(Index j, Interval t) const;

 private:
  Ranges ranges_;
  std::vector<double> origins_;
  std::vector<double> radii_;
};

}  // namespace quadbound::sos
