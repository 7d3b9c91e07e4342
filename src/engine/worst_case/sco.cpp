#include "engine/worst_case/sco.hpp"

#include <set>

#include "core/random.hpp"
#include "engine/worst_case/methods.hpp"

namespace quadbound::worst_case {
namespace {

constexpr Index ascent_batch = 32;        // So many starts keep the threads busy.
constexpr int most_ascent_steps = 50;     // An ascent usually rests after a few.
constexpr Index most_signed_factors = 5;  // The paper tries every sign pattern up to this.

class Ascent {
 public:
  Ascent(Context& context, bool is_exact) : context_(context), is_exact_(is_exact) {}

  std::vector<LocalMaximum> run(const std::vector<Vector>& starts) {
    const Index wanted = is_exact_
                             ? ascent_batch
                             : std::max<Index>(ascent_batch, context_.backend.conic_batch_size());
    const double room = context_.memory / (4 * recourse_bytes(context_.model));
    const auto batch = static_cast<Index>(std::clamp(room, 1.0, static_cast<double>(wanted)));
    for (auto start = starts.begin(); start != starts.end() && !context_.deadline.passed();) {
      std::vector<LocalMaximum> starts_left;
      for (; start != starts.end() && std::ssize(starts_left) < batch; ++start) {
        if (is_new(*start)) starts_left.push_back({*start, -infinity, context_.cache.start});
      }
      for (int steps_left = most_ascent_steps; !starts_left.empty(); --steps_left)
        step(starts_left, steps_left > 0);
    }
    std::ranges::stable_sort(maxima_, std::greater(), &LocalMaximum::value);
    return std::move(maxima_);
  }

 private:
  /// Many ascents meet, and only the first goes on.
  bool is_new(Vector u) {
    for (double& entry : u) entry = std::round(entry * (is_exact_ ? 1e11 : 1e3));
    return seen_.insert(std::move(u)).second;
  }

  void step(std::vector<LocalMaximum>& starts_left, bool may_go_on) {
    const Model& model = context_.model;
    std::vector<Task> tasks;
    tasks.reserve(starts_left.size());
    for (LocalMaximum& current : starts_left) {
      tasks.push_back(
          {recourse_program(model, sides_at(model, current.u)), std::move(current.start)});
    }
    is_exact_ ? context_.programs.solve_by_simplex(tasks)
              : context_.programs.solve_on_backend(tasks);

    std::vector<LocalMaximum> next;
    for (std::size_t k = 0; k < tasks.size(); ++k) {
      const convex::Outcome outcome = tasks[k].answer.outcome;
      if (outcome != convex::Outcome::optimal && outcome != convex::Outcome::infeasible) continue;
      const Minorant minorant(model, tasks[k].answer);
      LocalMaximum here{starts_left[k].u, minorant.at(starts_left[k].u), std::move(tasks[k].start)};
      Vector farther = context_.model.farthest(minorant.slope);
      const double gain = minorant.at(farther) - here.value;
      if (minorant.is_ray) here = {gain > 0 ? farther : here.u, infinity, std::move(here.start)};
      if (is_exact_) context_.offer(here.value, here.u);

      const double least_gain = (is_exact_ ? 1e-12 : 1e-5) * (1 + std::abs(here.value));
      if (!may_go_on || !(gain > least_gain)) {
        maxima_.push_back(std::move(here));
      } else if (is_new(farther)) {
        next.push_back({std::move(farther), -infinity, std::move(here.start)});
      }
    }
    starts_left = std::move(next);
  }

  Context& context_;
  bool is_exact_;
  std::set<Vector> seen_;
  std::vector<LocalMaximum> maxima_;
};

}  // namespace

std::vector<LocalMaximum> ascend(Context& context, const std::vector<Vector>& starts) {
  if (starts.size() == 1 || !context.uses_backend()) return Ascent(context, true).run(starts);
  std::vector<Vector> best;
  for (LocalMaximum& maximum : Ascent(context, false).run(starts)) {
    if (best.size() < 4) best.push_back(std::move(maximum.u));
  }
  return Ascent(context, true).run(best.empty() ? starts : best);
}

std::vector<Vector> axis_starts(Context& context) {
  std::vector<Vector> starts;
  for (Index k = 0; k < 2 * context.model.factors() && !context.deadline.passed(); ++k) {
    const Vector axis = axis_point(context.model.factors(), k);
    starts.push_back(!context.model.is_polytope() ? axis : context.model.farthest(axis));
  }
  return starts;
}

std::vector<Vector> paper_starts(Context& context) {
  const Model& model = context.model;
  const Index r = model.factors();
  const bool takes_all_signs = r <= most_signed_factors;
  std::vector<Task> tasks;
  for (Index k = 0; k < (takes_all_signs ? Index{1} << r : 2); ++k) {
    Vector signs(r);
    for (Index i = 0; i < r; ++i) signs[i] = ((k >> (takes_all_signs ? i : 0)) & 1) == 0 ? 1 : -1;
    tasks.push_back({recourse_program(model, sides_at(model, signs, 0)), context.cache.start});
  }
  context.programs.solve_by_simplex(tasks);

  std::vector<Vector> slopes;
  if (!takes_all_signs) {
    slope_ranges(context);
    slopes = context.cache.extreme_slopes;
  }
  for (const Task& task : tasks) slopes.push_back(Minorant(model, task.answer).slope);
  for (Vector& slope : slopes) slope = context.model.farthest(slope);
  return slopes;
}

std::vector<Vector> random_starts(Context& context, Index count) {
  Random random(context.options.seed);
  std::vector<Vector> starts;
  for (Index k = 0; k < count && !context.deadline.passed(); ++k) {
    Vector direction(context.model.factors());
    for (double& entry : direction) entry = random.normal();
    starts.push_back(context.model.farthest(direction));
  }
  return starts;
}

}  // namespace quadbound::worst_case
