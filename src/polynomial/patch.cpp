#include "polynomial/patch.hpp"

#include "core/parallel.hpp"
#include "quadratic/interior_point.hpp"
#include "quadratic/propagation.hpp"

namespace quadbound::polynomial {
namespace {

constexpr double own_tolerance = 1e-9;

bool are_equal(const Ranges& left, const Ranges& right) {
  return std::ranges::equal(left, right, [](sos::Interval a, sos::Interval b) {
    return a.lower == b.lower && a.upper == b.upper;
  });
}

void add_slopes(const sos::Polynomial& polynomial, const Point& t, Vector& slopes) {
  for (const auto& [monomial, coefficient] : polynomial.terms()) {
    for (std::size_t k = 0; k < monomial.size(); ++k) {
      double slope = coefficient;
      for (std::size_t other = 0; other < monomial.size(); ++other)
        slope *= other == k ? 1 : t[monomial[other]];
      slopes[monomial[k]] += slope;
    }
  }
}

}  // namespace

Patch::Patch(const Model& model, Ranges part)
    : box(std::move(part)),
      chart(box, sos::Chart::Origins::central),
      system(are_equal(box, model.box) ? model.root : model.expand(chart)),
      lifting(system) {}

bool Patch::shrink(const Model& model, double ceiling) {
  for (int round = 0; round < 3; ++round) {
    quadratic::Box lifted = lifting.model.box;
    if (!quadratic::Propagation(lifting.model).shrink(lifted, lifting.ceiling_for(ceiling)))
      return false;
    Ranges smaller = box;
    double kept = 0;
    double whole = 0;
    for (Index j = 0; j < std::ssize(box); ++j) {
      const sos::Interval left = chart.x_over(j, lifted[j]);
      smaller[j] = {box[j].clamp(left.lower), box[j].clamp(left.upper)};
      kept += lifted[j].width();
      whole += system.ranges[j].width();
    }
    if (kept >= 0.95 * whole) break;  // not worth a new expansion
    *this = Patch(model, std::move(smaller));
  }
  return true;
}

Point Patch::t_at(const Point& x) const {
  Point t(x.size());
  for (Index j = 0; j < std::ssize(x); ++j) t[j] = chart.t_at(j, x[j]);
  return t;
}

/// As proof::Latitude: moving each variable by a small share of its length must be able to mend
/// each constraint. The patch's own range may be far longer than that.
bool Patch::mends_constraints(const Model& model, const Point& x, const Vector& lengths) const {
  const Point t = t_at(x);
  std::array<std::size_t, 2> next{};
  Vector slopes(x.size());
  // What a point gains by a miss must be small beside the default gap.
  const double price =
      std::max(1e-5 * std::abs(model.objective.value_at(x).value()), 1e-9 * model.units.scale) *
      std::abs(model.units.factor);
  add_slopes(system.objective, t, slopes);
  Vector costs = std::exchange(slopes, Vector(x.size()));
  for (double& cost : costs) cost = std::abs(cost);
  const auto share_of = [&](int j) {
    return std::min(2 * std::max(lengths[j], std::abs(x[j])) / box[j].width(), 1.0);
  };
  return std::ranges::all_of(model.constraints, [&](const sos::Comparison& constraint) {
    const bool is_equation = constraint.sign == sos::Comparison::Sign::equal;
    const sos::Polynomial& slack =
        is_equation ? system.equations[next[1]++] : system.inequalities[next[0]++];
    const double excess = constraint.excess_at(x);
    // Where all its variables are fixed, only the digits of its data are in doubt.
    if (excess <= 0 || slack.degree() == 0) return excess <= slack.error();
    double allowed = 0;
    for (const auto& [monomial, coefficient] : slack.terms()) {
      const bool is_narrow = std::ranges::all_of(monomial, [&](int j) { return share_of(j) == 1; });
      if (monomial.size() > 1 && is_narrow) allowed += own_tolerance * std::abs(coefficient);
    }
    add_slopes(slack, t, slopes);
    double cheapest = infinity;
    for (const int j : slack.variables()) {
      if (slopes[j] != 0) cheapest = std::min(cheapest, costs[j] / std::abs(slopes[j]));
      const double step =
          own_tolerance * share_of(j) + 8 * epsilon * std::abs(x[j]) / box[j].width();
      allowed += std::abs(std::exchange(slopes[j], 0)) * step;
    }
    return excess <= allowed && (cheapest == infinity || excess * cheapest <= price);
  });
}

Candidate Patch::assess(const Model& model, const Point& t) const {
  Point x(box.size());
  for (Index j = 0; j < std::ssize(x); ++j) {
    x[j] = box[j].clamp(chart.x_at(j, t[j]));
    if (std::abs(t[j]) > 1 - 1e-11) x[j] = t[j] > 0 ? box[j].upper : box[j].lower;
  }
  // The user's tolerance alone would let a constraint with tiny coefficients go unheeded.
  if (!(lifting.model.estimate(lifting.extended(t_at(x))).violation <= 1e-9)) return {};
  const Evaluation found = model.evaluate(x);
  if (!(found.violation <= 1e-7)) return {};
  if (found.violation > 0 && !mends_constraints(model, x, Vector(x.size())) &&
      !mends_constraints(model, x, model.lengths()))
    return {};
  return {std::move(x), model.units.factor * found.objective};
}

Candidate Patch::polish(const Context& context, const std::vector<Point>& starts,
                        double barrier) const {
  const quadratic::InteriorPoint method(lifting.model);
  if (method.bytes() * context.threads > context.memory) return {};
  // Walls at the monomials' own ranges would only repeat the variables'.
  quadratic::Box loose = lifting.model.box;
  std::fill(loose.begin() + std::ssize(box), loose.end(), sos::Interval{-2, 2});
  const Index iterations = std::min<Index>(200, context.options.iteration_limit.value_or(200));
  std::vector<Candidate> ends(starts.size());
  parallel_for(context.threads, std::ssize(starts), [&](Index k) {
    const quadratic::LocalSolution local =
        method.solve(loose, lifting.extended(starts[k]), {barrier, iterations, context.deadline});
    ends[k] = assess(context.model, local.x);
    ends[k].work = local.work;
  });
  Candidate best;
  for (Candidate& end : ends) best.keep_better(std::move(end));
  return best;
}

}  // namespace quadbound::polynomial
