#include "engine/global/local_search.hpp"

#include <utility>

#include "core/parallel.hpp"
#include "core/random.hpp"
#include "engine/device/devices.hpp"
#include "engine/global/solve.hpp"
#include "engine/model/convex_form.hpp"
#include "engine/model/restriction.hpp"
#include "engine/search/integer_branching.hpp"

namespace quadbound::qcqp {
namespace {

constexpr double descent_reach = 1e9;        // Descent on an infinite range stops here.
constexpr Index most_descent_sweeps = 300;   // Coordinate descent only polishes a start.
constexpr Index most_polishing_steps = 200;  // A local solve that needs more rarely helps.
constexpr double start_reach = 10;           // Scaled variables are near 1, and so are starts.
constexpr double worthwhile_fixing = 0.15;   // With so many fixed, a model of the rest is quicker.
constexpr int local_dive_rounds = 12;
constexpr std::size_t most_fixed_in_a_round = 2000;
constexpr int starts_on_a_box = 32;  // Without rows, a start is only a cheap descent.

/// It minimises exactly in one variable at a time, for models with no rows.
Polished descend_by_coordinates(const Context& context, const Box& bounds, Point x) {
  const Box box = made_finite(bounds, descent_reach);
  for (std::size_t j = 0; j < x.size(); ++j)
    x[j] = box[j].clamp(context.model.is_integer[j] ? std::round(x[j]) : x[j]);
  double work = 0;
  double gain = infinity;
  for (Index sweep = 0;
       sweep < context.capped(most_descent_sweeps) && gain > 1e-13 && !context.deadline.passed();
       ++sweep) {
    gain = 0;
    for (const VariableTerms& terms : context.objective_terms) {
      const Index j = terms.variable;
      double slope = terms.linear;
      for (const auto& [k, coefficient] : terms.partners) slope += coefficient * x[k];
      const auto cost = [&](double value) { return value * (terms.square * value + slope); };
      double best = cost(box[j].lower) <= cost(box[j].upper) ? box[j].lower : box[j].upper;
      if (terms.square > 0) best = box[j].clamp(-slope / (2 * terms.square));
      if (context.model.is_integer[j]) best = std::round(best);
      gain += cost(x[j]) - cost(best);
      x[j] = best;
    }
    work += 4 * static_cast<double>(context.model.objective.size());
  }
  return {context.assess(std::move(x)), work};
}

/// Fixes the integers, the nearest to a whole number first, and follows each through the rows.
bool fix_integers(const Context& context, const Point& x, Box& box) {
  std::vector<std::pair<double, Index>> order;
  for (Index j = 0; j < context.model.variables(); ++j) {
    if (context.model.is_integer[j]) order.emplace_back(std::abs(x[j] - std::round(x[j])), j);
  }
  std::sort(order.begin(), order.end());
  // Those that are whole already need only one pass over the rows between them.
  for (const auto& [fraction, j] : order) {
    if (fraction < 1e-6) box[j].lower = box[j].upper = box[j].clamp(std::round(x[j]));
  }
  if (!order.empty() && order[0].first < 1e-6 && !context.propagation.shrink(box, infinity))
    return false;
  for (const auto& [fraction, j] : order) {
    if (box[j].width() == 0) continue;
    const double value = box[j].clamp(std::round(x[j]));
    box[j] = {value, value};
    if (context.deadline.passed() || !context.propagation.shrink(box, infinity, j)) return false;
  }
  return true;
}

convex::Result solve_locally(const Context& context, const Box& box, Point start, double barrier,
                             double& work) {
  const quadratic::LocalLimits limits{barrier, context.capped(most_polishing_steps),
                                      context.deadline};
  const auto fixed = std::ranges::count(box, 0, &Interval::width);
  if (static_cast<double>(fixed) <= worthwhile_fixing * static_cast<double>(box.size())) {
    convex::Result local = context.barrier.solve(box, std::move(start), limits);
    work += context.barrier.work_of(local);
    return local;
  }
  const quadratic::Restriction part(context.model, box);
  const BarrierSolver solver(part.model, context.deadline);
  convex::Result local = solver.solve(part.model.box, part.of(start), limits);
  local.x = part.extended(local.x);
  work += solver.work_of(local) + context.propagation.work();
  return local;
}

/// The barrier method knows no matrices, and loses its way at the tip of a cone. It returns nothing
/// if the rest of the model is not convex.
std::optional<Polished> solve_as_convex(const Context& context, const Box& region) {
  const quadratic::Restriction part(context.model, region);
  const auto entries = static_cast<double>(part.model.cones.empty() ? 0 : part.model.variables());
  const double work =
      3e5 + 50 * context.propagation.work() + 10 * entries * entries * std::sqrt(entries);
  if (part.model.variables() == 0)
    return Polished{context.assess(part.fixed), context.propagation.work()};
  if (!quadratic::ConvexForm::of(part.model, context.deadline)) return std::nullopt;
  const Options options{.gap = 1e-9,
                        .abs_gap = 1e-11,
                        .iteration_limit = context.capped(most_polishing_steps),
                        .threads = 1,
                        .device = "cpu",
                        .simd = context.options.simd,
                        .engine = "interior-point"};
  const std::unique_ptr<Backend> cpu = open_cpu(options);
  Summary unused;
  const Point x = solve_inner_model({*cpu, context.deadline, 1, context.memory / context.threads},
                                    options, part.model, unused);
  Polished polished{{}, work};
  if (!x.empty()) polished.candidate = context.mended(part.extended(x), polished.work);
  return polished;
}

}  // namespace

Candidate tidied(const Context& context, const Point& x) {
  Candidate exact = context.assess(x);
  for (const double nearness : {1e-7, 1e-10}) {
    Point snapped = x;
    for (std::size_t j = 0; j < x.size(); ++j) {
      for (const double side : {context.model.box[j].lower, context.model.box[j].upper}) {
        if (std::abs(x[j] - side) < nearness) snapped[j] = side;
      }
    }
    Candidate neat = context.assess(std::move(snapped));
    if (!neat.x.empty() && neat.value <= exact.value + 1e-10 * std::abs(exact.value)) return neat;
  }
  return exact;
}

Polished polish(const Context& context, const Box& box, Point start, double barrier) {
  start.resize(context.model.variables());
  if (context.model.rows.empty() && context.model.cones.empty())
    return descend_by_coordinates(context, box, std::move(start));
  Box region = box;
  double work = context.model.has_integers() ? 2 * context.propagation.work() : 0;
  if (!fix_integers(context, start, region)) return {{}, work};
  if (context.barrier.bytes() * context.threads > context.memory) {
    return {context.assess(std::move(start)), work};
  }
  if (!context.model.cones.empty())
    return solve_as_convex(context, region).value_or(Polished{{}, work});
  const convex::Result local = solve_locally(context, region, std::move(start), barrier, work);
  Polished polished{tidied(context, local.x), work};
  if (polished.candidate.x.empty()) polished.candidate = context.mended(local.x, polished.work);
  if (polished.candidate.x.empty()) polished.end = local.x;
  return polished;
}

double usual_local_work(const Context& context) {
  return context.barrier.work_of({.iterations = most_polishing_steps / 4});
}

Polished dive_locally(const Context& context, Point x, Random& random) {
  Box box = context.model.box;
  double work = 0;
  if (context.barrier.bytes() * context.threads > context.memory) return {};
  for (int round = 0; round < local_dive_rounds && !context.deadline.passed(); ++round) {
    x = solve_locally(context, box, std::move(x), round == 0 ? wide_barrier : near_barrier, work).x;
    std::vector<std::pair<double, Index>> order;
    for (Index j = 0; j < context.model.variables(); ++j) {
      if (!context.model.is_integer[j] || box[j].width() == 0 || !std::isfinite(x[j])) continue;
      // A binary at 0 says little, since it may be one of many that are as good.
      const double rank =
          box[j].width() == 1 ? box[j].upper - x[j] : search::distance_to_whole(x[j]);
      if (rank < 1 - 1e-3) order.emplace_back(rank + 0.05 * random.uniform(), j);
    }
    if (order.empty()) break;
    std::ranges::sort(order);
    const std::size_t count = std::min(order.size(), most_fixed_in_a_round);
    for (std::size_t k = 0;
         k < count && (k <= count / (4 * (local_dive_rounds - round)) || order[k].first < 0.1);
         ++k) {
      const Index j = order[k].second;
      if (box[j].width() == 0) continue;
      const double value = box[j].width() == 1 ? box[j].upper : box[j].clamp(std::round(x[j]));
      Box fixed = box;
      fixed[j] = {value, value};
      work += context.propagation.work() / 10;
      if (context.propagation.shrink(fixed, infinity, j)) {
        box = std::move(fixed);
      } else if (box[j].width() == 1) {
        box[j].upper = box[j].lower;
        if (!context.propagation.shrink(box, infinity, j)) return {{}, work};
      }
    }
  }
  Polished polished = polish(context, box, std::move(x), near_barrier);
  polished.work += work;
  return polished;
}

std::vector<Point> starting_points(const Context& context, Index count) {
  std::vector<Point> starts{centre_of(context.box)};
  const Box box = made_finite(context.box, start_reach);
  for (Index k = 1; k < count; ++k) {
    Random random(context.options.seed, k);
    Point& x = starts.emplace_back();
    for (const Interval bounds : box) x.push_back(bounds.lower + random.uniform() * bounds.width());
  }
  return starts;
}

double polish_all(Context& context, const std::vector<Point>& starts, double barrier) {
  std::vector<Polished> ends(starts.size());
  parallel_for(context.threads, std::ssize(starts),
               [&](Index k) { ends[k] = polish(context, context.model.box, starts[k], barrier); });
  // The best goes first, so that the others need no repair.
  std::ranges::stable_sort(ends, {}, [](const Polished& end) { return end.candidate.value; });
  double work = 0;
  for (Polished& end : ends) {
    context.offer(std::move(end.candidate));
    work += end.work;
    context.note_attempt(std::move(end.end));
  }
  return work;
}

void search_locally(Context& context) {
  const int usual = context.model.rows.empty() ? starts_on_a_box : 2;
  polish_all(context, starting_points(context, context.options.starts.value_or(usual)),
             wide_barrier);
}

}  // namespace quadbound::qcqp
