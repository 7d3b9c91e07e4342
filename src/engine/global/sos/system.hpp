#pragma once

#include "engine/global/sos/polynomial.hpp"

namespace quadbound::sos {

/// A system minimises its objective where the inequalities are at least 0 and the equations are 0.
struct System {
  Ranges ranges;  ///< Each is [-1, 1] or [0, 1], or [0, 0] for a variable that does not occur.
  Polynomial objective;
  std::vector<Polynomial> inequalities;
  std::vector<Polynomial> equations;

  /// It calls `visit` on the inequalities and the equations.
  template <class Visit>
  void for_each_constraint(const Visit& visit) const {
    std::ranges::for_each(inequalities, visit);
    std::ranges::for_each(equations, visit);
  }
  [[nodiscard]] int degree() const;
};

/// This is the change x = origin + radius * t, by which t's ranges cover a finite box of x.
class Chart {
 public:
  enum class Origins {
    central,  ///< This gives the best conditioning.
    at_zero,  ///< This gives fewer terms where zero is a lower bound.
  };

  Chart(const Ranges& box, Origins origins);

  [[nodiscard]] const Ranges& ranges() const { return ranges_; }
  /// It returns x_j, in terms of t.
  [[nodiscard]] Polynomial variable(Index j) const {
    return Polynomial::line(origins_[j], radii_[j], j);
  }
  [[nodiscard]] double x_at(Index j, double t) const { return origins_[j] + radii_[j] * t; }
  [[nodiscard]] double t_at(Index j, double x) const {
    return radii_[j] > 0 ? ranges_[j].clamp((x - origins_[j]) / radii_[j]) : 0;
  }
  /// The range is rounded outwards.
  [[nodiscard]] Interval x_over(Index j, Interval t) const;

 private:
  Ranges ranges_;
  std::vector<double> origins_;
  std::vector<double> radii_;
};

}  // namespace quadbound::sos
