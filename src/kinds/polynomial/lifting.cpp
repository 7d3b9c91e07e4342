#include <map>

#include "kinds/polynomial/patch.hpp"

namespace quadbound::polynomial {
namespace {

/// It returns a power of two, so that dividing by it is exact.
double unit_of(const sos::Polynomial& function) {
  const double largest = function.largest_coefficient();
  return largest > 1e-140 ? power_of_two_below(largest) : 1;
}

class Lifter {
 public:
  Lifter(const sos::Ranges& ranges, Lifting& lifting) : ranges_(ranges), lifting_(lifting) {}

  /// The constant is left out.
  quadratic::Quadratic lift(const sos::Polynomial& function, double unit) {
    quadratic::Quadratic lifted;
    for (const auto& [monomial, coefficient] : function.terms()) {
      if (monomial.size() == 1) lifted.linear.push_back({monomial[0], coefficient / unit});
      if (monomial.size() > 1) lifted.products.push_back(halves_of(monomial, coefficient / unit));
    }
    lifted.tidy();
    return lifted;
  }

 private:
  quadratic::Product halves_of(const sos::Monomial& monomial, double coefficient) {
    const auto middle = monomial.begin() + std::ssize(monomial) / 2;
    return {variable_for({monomial.begin(), middle}), variable_for({middle, monomial.end()}),
            coefficient};
  }

  Index variable_for(const sos::Monomial& monomial) {
    if (monomial.size() == 1) return monomial[0];
    if (const auto known = variables_.find(monomial); known != variables_.end())
      return known->second;
    const quadratic::Product product = halves_of(monomial, 1);
    const Index variable = lifting_.model.add_variable(sos::range_of(monomial, ranges_), {});
    lifting_.definitions.push_back(product);
    lifting_.model.add_row({{{variable, -1}}, {product}}, {0, 0});
    return variables_[monomial] = variable;
  }

  const sos::Ranges& ranges_;
  Lifting& lifting_;
  std::map<sos::Monomial, Index> variables_;
};

}  // namespace

Lifting::Lifting(const sos::System& system)
    : objective_unit(unit_of(system.objective)),
      objective_offset(system.objective.constant() - system.objective.error()) {
  for (const quadratic::Interval range : system.ranges) model.add_variable(range, {});
  Lifter lifter(system.ranges, *this);
  model.objective = lifter.lift(system.objective, objective_unit);
  const auto add_row = [&](const sos::Polynomial& function, bool is_equation) {
    const double unit = unit_of(function);
    const double side = -function.constant() / unit;
    const double error = function.error() / unit + epsilon * std::abs(side);
    model.add_row(lifter.lift(function, unit),
                  {side - error, is_equation ? side + error : infinity});
  };
  for (const sos::Polynomial& g : system.inequalities) {
    if (g.range(system.ranges).lower < 0) add_row(g, false);
  }
  for (const sos::Polynomial& h : system.equations) add_row(h, true);
}

quadratic::Point Lifting::extended(quadratic::Point t) const {
  for (const quadratic::Product& product : definitions)
    t.push_back(t[product.first] * t[product.second]);
  return t;
}

double Lifting::ceiling_for(double value) const {
  return (value - objective_offset + 2 * epsilon * (std::abs(value) + std::abs(objective_offset))) /
         objective_unit;
}

}  // namespace quadbound::polynomial
