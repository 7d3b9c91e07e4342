
#include <fmt/format.h>

#include "core/random.hpp"
#include "engine/convex/simplex/heuristics.hpp"
#include "engine/global/local_search.hpp"
#include "engine/global/root.hpp"
#include "engine/proof/ray.hpp"

namespace quadbound::qcqp {
namespace {

/// A bound that is so far below the scaled objective's size may be only a ray that rounding bends.
constexpr double farthest_bound = 1e12;
constexpr int ray_attempts = 8;           // Each attempt is a local solve from another start.
constexpr double ray_origin_reach = 1e3;  // A ray's origin is sought this near to zero.

/// It returns the directions in which a range has no end, within [-1, 1] if `most` is 1.
Interval recession(Interval range, double most) {
  return {range.lower > -infinity ? 0 : -most, range.upper < infinity ? 0 : most};
}

/// In the model of the rays themselves, each function keeps its terms of highest degree.
Model leading_terms(const Model& model, const Point& origin) {
  const auto leading = [&](const Quadratic& function) {
    Quadratic part{{}, function.products};
    std::erase_if(part.products, [&](const Product& term) {
      return model.box[term.first].is_finite() || model.box[term.second].is_finite();
    });
    if (part.products.empty()) {
      function.for_each_slope(origin, [&](Index j, double slope) {
        part.linear.push_back({j, slope});
      });
    }
    part.tidy();
    return part;
  };
  Model rays{Sense::min, leading(model.objective)};
  for (const Interval bounds : model.box) rays.add_variable(recession(bounds, 1), {});
  for (const Row& row : model.rows)
    rays.add_row(leading(row.function), recession(row.sides, infinity));
  return rays;
}

/// The guess is judged on the user's own numbers.
std::optional<proof::Ray> verified(const Context& context, const Point& origin, Point guess) {
  if (guess.empty()) return std::nullopt;
  const Presolved& presolved = context.presolved;
  for (std::size_t j = 0; j < guess.size(); ++j) guess[j] *= presolved.variable_units()[j];
  const Model folded = presolved.unscaled();
  std::optional<proof::Ray> ray =
      proof::ray_of(folded, presolved.to_original(origin), guess, context.deadline);
  if (!ray) return ray;
  // Folding has rounded the costs, by a share of the sizes that they had before.
  const Point& direction = ray->direction();
  double slope = 0;
  folded.objective.for_each_slope(presolved.to_original(origin),
                                  [&](Index j, double part) { slope += part * direction[j]; });
  const Quadratic curvature{{}, folded.objective.products};
  const Quadratic costs{presolved.original().objective.linear};
  const bool is_clear =
      curvature(direction) < 0 || slope < -8 * epsilon * costs.magnitude_at(direction);
  return is_clear ? ray : std::nullopt;
}

std::optional<proof::Ray> find_ray(Context& context, const Point& origin) {
  const Point straight = straight_ray(context.model, origin, context.deadline);
  if (auto ray = verified(context, origin, straight)) return ray;
  context.findings.has_near_ray = context.findings.has_near_ray || !straight.empty();
  if (context.convexity.is_convex) return {};

  const Model rays = leading_terms(context.model, origin);
  const BarrierSolver solver(rays);
  for (int attempt = 0; attempt < ray_attempts; ++attempt) {
    Random random(context.options.seed, attempt);
    Box box = rays.box;
    Point ray = centre_of(box);
    for (std::size_t j = 0; j < ray.size() && attempt > 0; ++j)
      ray[j] = box[j].lower + random.uniform() * box[j].width();
    // The first solves stop early, well inside the inequalities. The last meets the equations.
    for (const Index iterations : {3, 10, 200, 200}) {
      ray = solver.solve(box, ray, {near_barrier, context.capped(iterations), context.deadline}).x;
      for (std::size_t j = 0; j < ray.size() && iterations == 200; ++j) {
        if (std::abs(ray[j]) < 1e-5) box[j] = {ray[j] = 0, 0};
      }
      if (!(rays.objective(ray) < 0 && rays.estimate(ray).violation < 1e-6)) continue;
      if (auto found = verified(context, origin, ray)) return found;
    }
  }
  return {};
}

template <class Predicate>
std::string names_where(const Model& model, const Predicate& holds) {
  constexpr Index most_shown = 5;
  std::string names;
  Index count = 0;
  for (Index j = 0; j < model.variables(); ++j) {
    if (holds(j) && ++count <= most_shown) names += (count > 1 ? ", " : "") + model.name_of(j);
  }
  return count > most_shown ? fmt::format("{} and {} more", names, count - most_shown) : names;
}

bool is_endless(const Context& context, Index j) {
  return !context.box[j].is_finite() &&
         (context.convexity.is_nonconvex[j] || context.model.is_integer[j]);
}

}  // namespace

Point straight_ray(const Model& model, const Point& origin, const Deadline& deadline) {
  return lp::guess_ray(proof::straight_conditions(model, origin), Vector(origin.size(), 1),
                       deadline);
}

void try_to_prove_unbounded(Context& context) {
  // The rays of this file know nothing of matrices.
  if (context.bracket.bound() > -farthest_bound || context.is_over() ||
      !context.model.cones.empty())
    return;
  // A descent that has run off is too far out to be feasible to a tolerance.
  const Box near_origin = made_finite(context.model.box, ray_origin_reach);
  const Candidate near = context.repaired(
      polish(context, near_origin, centre_of(near_origin), wide_barrier).candidate);
  context.offer(near);
  if (context.incumbent.empty()) return;
  for (const Point& origin : {near.x, context.incumbent}) {
    const std::optional<proof::Ray> ray = origin.empty() ? std::nullopt : find_ray(context, origin);
    if (!ray) continue;
    context.bracket.note_unbounded(*ray);
    context.findings.ray = ray->direction();
    const std::vector<Index> curved = context.presolved.unfold_direction(
        context.presolved.to_original(origin), context.findings.ray);
    context.warn("the objective improves without limit along a feasible ray that moves " +
                 names_where(context.model, [&](Index j) { return ray->direction()[j] != 0; }));
    for (const Index j : curved)
      context.warn(context.model.name_of(j) + " follows its row along that ray, on a parabola");
    return;
  }
}

bool has_unbounded_product(const Context& context) {
  for (Index j = 0; j < context.model.variables(); ++j) {
    if (context.convexity.is_nonconvex[j] && !context.box[j].is_finite()) return true;
  }
  return false;
}

bool has_endless_variable(const Context& context) {
  for (Index j = 0; j < context.model.variables(); ++j) {
    if (is_endless(context, j)) return true;
  }
  return false;
}

void warn_of_infinite_bounds(Context& context) {
  const bool is_open = !context.bracket.is_closed();
  if (is_open && context.findings.has_near_ray && context.bracket.bound() == -infinity) {
    context.warn(
        "the problem seems to be unbounded, but no ray could be verified on its exact numbers");
  }
  const bool is_prevented = is_open && has_endless_variable(context);
  const std::string names = names_where(context.model, [&](Index j) {
    return is_prevented ? is_endless(context, j) : !context.box[j].is_finite();
  });
  const std::string cause = "no finite bounds are given or could be derived for " +
                            (names.empty() ? "some variables" : names);
  if (is_prevented || (is_open && !names.empty() && context.bracket.bound() == -infinity &&
                       !context.deadline.reason())) {
    context.warn(cause + ", which prevents a proof");
  } else if (!context.summary.certified && std::isfinite(context.bracket.bound())) {
    context.warn(cause + ", so the bound holds only to a tolerance");
  }
}

}  // namespace quadbound::qcqp
