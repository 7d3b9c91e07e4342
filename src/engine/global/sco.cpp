#include "engine/global/sco.hpp"

#include <numeric>
#include <utility>

#include "core/parallel.hpp"
#include "engine/convex/first_order/admm.hpp"
#include "engine/global/local_search.hpp"

namespace quadbound::qcqp {
namespace {

constexpr double first_price = 1;
constexpr double highest_price = 1e4;

struct Sequence {
  Point point;  ///< u
  convex::Iterate iterate;
  double price = first_price;
  double value = infinity;

  /// False if it has come to rest.
  bool advance(convex::Result answer) {
    if (answer.outcome == convex::Outcome::failed || answer.y.empty()) return false;
    iterate = std::move(answer);
    const auto slacks = iterate.x.begin() + std::ssize(point);
    const bool is_feasible = std::accumulate(slacks, iterate.x.end(), 0.0) < 1e-6;
    std::copy(iterate.x.begin(), slacks, point.begin());
    const double gain = std::exchange(value, answer.objective) - answer.objective;
    if (!is_feasible && price < highest_price) {
      price *= 3;
      return true;
    }
    return std::abs(gain) > 1e-5 * std::abs(value) + 1e-9;
  }
};

}  // namespace

double run_sco(Context& context, const DcModel& split, std::vector<Point> starts) {
  // A convex program must have a solution, however far the model's own objective falls.
  const Box box = made_finite(context.box, 1e4);
  const auto program_of = [&](const Sequence& sequence) {
    return split.on(
        box, [&](const Quadratic& form) { return Line::tangent(form(sequence.point)); },
        sequence.price);
  };
  std::vector<Sequence> running;
  running.reserve(starts.size());
  for (Point& start : starts) running.push_back({std::move(start)});
  convex::AdmmSolver solver(program_of(running[0]), context);

  std::vector<Point> ends;
  for (Index step = 0; step < context.capped(100) && !running.empty() && !context.deadline.passed();
       ++step) {
    std::vector<convex::Program> programs(running.size());
    std::vector<convex::Iterate> iterates(running.size());
    parallel_for(context.threads, std::ssize(running), [&](Index k) {
      programs[k] = program_of(running[k]);
      iterates[k] = running[k].iterate;
    });
    std::vector<convex::Result> answers =
        solver.solve(programs, iterates, {context.capped(300), 1e-5});
    std::vector<Sequence> next;
    for (std::size_t k = 0; k < running.size(); ++k) {
      const bool goes_on = running[k].advance(std::move(answers[k]));
      context.offer(context.assess(running[k].point));
      if (goes_on) {
        next.push_back(std::move(running[k]));
      } else {
        ends.push_back(std::move(running[k].point));
      }
    }
    running = std::move(next);
  }
  for (Sequence& sequence : running) ends.push_back(std::move(sequence.point));
  return solver.work() / context.backend.speed() + polish_all(context, ends, 1e-5);
}

void search_by_sco(Context& context) {
  const Index usual = context.model.variables() > 200 ? 8 : context.backend.conic_batch_size();
  std::vector<Point> starts = starting_points(context, context.options.starts.value_or(usual));
  if (!context.incumbent.empty()) starts.back() = context.incumbent;
  run_sco(context, DcModel(context), std::move(starts));
}

}  // namespace quadbound::qcqp
