#include <numeric>
#include <utility>

#include "core/parallel.hpp"
#include "engine/convex/first_order/admm.hpp"
#include "engine/global/local_search.hpp"

namespace quadbound::qcqp {
namespace {

constexpr double first_price = 1;
constexpr double highest_price = 1e4;
constexpr double sco_reach = 1e4;       // Each convex program needs a finite box.
constexpr Index most_sco_steps = 100;   // The local solve finishes what is left.
constexpr Index sco_iterations = 300;   // The next step starts warm, so few are needed.
constexpr double sco_tolerance = 1e-5;  // The points are polished afterwards.
constexpr Index large_sco_model = 200;  // A larger model gets only a few starts.

struct Sequence {
  Point point;
  convex::Iterate iterate;
  double price = first_price;
  double value = infinity;

  /// It returns false if it has come to rest.
  bool advance(convex::Result answer) {
    if (answer.outcome == convex::Outcome::failed || answer.y.empty() ||
        std::isnan(answer.objective))
      return false;
    const double gain = value - answer.objective;
    value = answer.objective;
    iterate = std::move(answer);
    const auto slacks = iterate.x.begin() + std::ssize(point);
    const bool is_feasible = std::accumulate(slacks, iterate.x.end(), 0.0) < 1e-6;
    std::copy(iterate.x.begin(), slacks, point.begin());
    if (!is_feasible && price < highest_price) {
      price *= 3;
      return true;
    }
    return std::abs(gain) > 1e-5 * std::abs(value) + 1e-9;
  }
};

}  // namespace

std::vector<Point> follow_sco(const Context& context, const DcModel& split,
                              std::vector<Point> starts, const ScoPlan& plan, double& work) {
  // A convex program must have a solution, however far the model's own objective falls.
  const Box box = made_finite(context.box, sco_reach);
  const auto program_of = [&](const Sequence& sequence) {
    return split.on(
        box, [&](const Quadratic& form) { return Line::tangent(form(sequence.point)); },
        sequence.price);
  };
  std::vector<Sequence> running;
  running.reserve(starts.size());
  for (Point& start : starts) running.push_back({std::move(start)});
  convex::AdmmSolver solver(program_of(running[0]), context);
  const auto spent = [&] { return solver.work() / context.backend.speed(); };

  std::vector<Sequence> ended;
  for (Index step = 0; step < context.capped(most_sco_steps) && !running.empty() &&
                       (step == 0 || spent() < plan.budget) && !context.deadline.passed();
       ++step) {
    std::vector<convex::Program> programs(running.size());
    std::vector<convex::Iterate> iterates(running.size());
    parallel_for(context.threads, std::ssize(running), [&](Index k) {
      programs[k] = program_of(running[k]);
      iterates[k] = running[k].iterate;
    });
    std::vector<convex::Result> answers =
        solver.solve(programs, iterates, {context.capped(sco_iterations), sco_tolerance});
    std::vector<Sequence> next;
    for (std::size_t k = 0; k < running.size(); ++k) {
      const bool goes_on = running[k].advance(std::move(answers[k]));
      if (plan.on_step) plan.on_step(running[k].point);
      (goes_on ? next : ended).push_back(std::move(running[k]));
    }
    running = std::move(next);
  }
  std::ranges::move(running, std::back_inserter(ended));
  std::ranges::stable_sort(ended, {}, &Sequence::value);
  work += spent();
  std::vector<Point> ends;
  ends.reserve(ended.size());
  for (Sequence& sequence : ended) ends.push_back(std::move(sequence.point));
  return ends;
}

double run_sco(Context& context, const DcModel& split, std::vector<Point> starts) {
  double work = 0;
  const std::vector<Point> ends =
      follow_sco(context, split, std::move(starts),
                 {.on_step = [&](const Point& x) { context.offer(context.assess(x)); }}, work);
  return work + polish_all(context, ends, 1e-5);
}

void search_by_sco(Context& context) {
  const Index usual =
      context.model.variables() > large_sco_model ? 8 : context.backend.conic_batch_size();
  std::vector<Point> starts = starting_points(context, context.options.starts.value_or(usual));
  if (!context.incumbent.empty()) starts.back() = context.incumbent;
  run_sco(context, DcModel(context), std::move(starts));
}

}  // namespace quadbound::qcqp
