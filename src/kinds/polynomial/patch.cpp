#include "kinds/polynomial/patch.hpp"

#include "core/parallel.hpp"
#include "engine/convex/barrier.hpp"
#include "engine/model/propagation.hpp"

namespace quadbound::polynomial {
namespace {

constexpr double worthwhile_volume = 0.95;  // A smaller change is not worth a new expansion.
constexpr Index most_local_steps = 200;     // A local solve that needs more rarely helps.

bool are_equal(const Ranges& left, const Ranges& right) {
  return std::ranges::equal(left, right, [](sos::Interval a, sos::Interval b) {
    return a.lower == b.lower && a.upper == b.upper;
  });
}

}  // namespace

Patch::Patch(const Model& model, Ranges part)
    : box(std::move(part)),
      chart(box, sos::Chart::Origins::central),
      system(are_equal(box, model.box) ? model.root : model.expand(chart)),
      lifting(system) {}

bool Patch::shrink(const Context& context) {
  for (int round = 0; round < 3; ++round) {
    quadratic::Box lifted = lifting.model.box;
    const double ceiling = lifting.ceiling_for(context.bracket.value());
    if (!quadratic::Propagation(lifting.model, context.deadline).shrink(lifted, ceiling))
      return false;
    Ranges smaller = box;
    double kept = 0;
    double whole = 0;
    for (Index j = 0; j < std::ssize(box); ++j) {
      const sos::Interval left = chart.x_over(j, lifted[j]);
      smaller[j] = {box[j].clamp(left.lower), box[j].clamp(left.upper)};
      if (context.model.is_integer[j]) {
        smaller[j] = {std::ceil(smaller[j].lower), std::floor(smaller[j].upper)};
        if (smaller[j].lower > smaller[j].upper) return false;
        lifted[j] = {chart.t_at(j, smaller[j].lower), chart.t_at(j, smaller[j].upper)};
      }
      kept += lifted[j].width();
      whole += system.ranges[j].width();
    }
    if (kept >= worthwhile_volume * whole) break;
    *this = Patch(context.model, std::move(smaller));
  }
  return true;
}

Point Patch::t_at(const Point& x) const {
  Point t(x.size());
  for (Index j = 0; j < std::ssize(x); ++j) t[j] = chart.t_at(j, x[j]);
  return t;
}

Candidate Patch::assess(const Context& context, const Point& t) const {
  Point x(box.size());
  for (Index j = 0; j < std::ssize(x); ++j) {
    x[j] = box[j].clamp(chart.x_at(j, t[j]));
    if (std::abs(t[j]) > 1 - 1e-11) x[j] = t[j] > 0 ? box[j].upper : box[j].lower;
    if (context.model.is_integer[j]) x[j] = std::round(x[j]);
  }
  // The user's tolerance alone would let a constraint with tiny coefficients go unheeded.
  if (!(lifting.model.estimate(lifting.extended(t_at(x))).violation <= 1e-9)) return {};
  return context.assess(std::move(x));
}

Candidate Patch::polish(const Context& context, const std::vector<Point>& starts,
                        double barrier) const {
  const quadratic::BarrierSolver method(lifting.model, context.deadline);
  if (method.bytes() * context.threads > context.memory) return {};
  // Walls at the monomials' own ranges would only repeat the variables'.
  quadratic::Box loose = lifting.model.box;
  std::fill(loose.begin() + std::ssize(box), loose.end(), sos::Interval{-2, 2});
  const Index iterations =
      std::min<Index>(most_local_steps, context.options.iteration_limit.value_or(most_local_steps));
  std::vector<Candidate> ends(starts.size());
  parallel_for(context.threads, std::ssize(starts), [&](Index k) {
    quadratic::Box own = loose;
    Point start = starts[k];
    for (Index j = 0; j < std::ssize(box); ++j) {
      if (!context.model.is_integer[j]) continue;
      start[j] = chart.t_at(j, box[j].clamp(std::round(chart.x_at(j, start[j]))));
      own[j] = {start[j], start[j]};
    }
    const convex::Result local = method.solve(own, lifting.extended(std::move(start)),
                                              {barrier, iterations, context.deadline});
    ends[k] = assess(context, local.x);
    ends[k].work = method.work_of(local);
  });
  Candidate best;
  for (Candidate& end : ends) best.keep_better(std::move(end));
  return best;
}

}  // namespace quadbound::polynomial
