#include "engine/global/heuristics/diving.hpp"

#include "engine/global/local_search.hpp"

namespace quadbound::qcqp {
namespace {

constexpr int dive_cut_rounds = 2;
constexpr int most_dive_backtracks = 10;
constexpr int most_rounding_backtracks = 200;

struct DiveStep {
  Index column = -1;
  bool is_up = false;
  double score = infinity;
};

DiveStep rate(const NodeSolver& solver, Index j, DiveRule rule, Values guide) {
  const double value = solver.x()[j];
  const double fraction = value - std::floor(value);
  const Watches& watches = solver.groundwork.watches;
  const double cost = solver.formulation.columns[j].cost;
  // A rising column raises its lower bound, which the rows that it can break are watching.
  const auto up_locks = static_cast<double>(watches.of(j, false).size()) - (cost > 0 ? 1 : 0);
  const auto down_locks = static_cast<double>(watches.of(j, true).size()) - (cost < 0 ? 1 : 0);
  bool is_up = fraction > 0.5;
  if (rule == DiveRule::largest) is_up = true;
  if (rule == DiveRule::vector_length) is_up = cost >= 0;
  if (rule == DiveRule::guided) is_up = guide[j] > value;
  if (rule == DiveRule::locks && up_locks != down_locks) is_up = up_locks < down_locks;
  const double distance = is_up ? 1 - fraction : fraction;
  if (rule == DiveRule::locks) {
    // One that can be rounded at no risk can wait until the end.
    const double locks = is_up ? up_locks : down_locks;
    return {j, is_up, (locks == 0 ? 1e6 : locks) + distance};
  }
  if (rule == DiveRule::vector_length)
    return {j, is_up, distance * (std::abs(cost) + 1e-6) / (1 + up_locks + down_locks)};
  return {j, is_up, distance + (solver.formulation.is_binary(j) ? 0 : 1)};
}

void finish_at_whole_point(NodeSolver& solver) {
  const bool has_improved = solver.try_point();
  if (!solver.formulation.is_linear() &&
      (has_improved || solver.relaxation.objective() < solver.tally.cutoff()))
    solver.polish_point();
}

}  // namespace

void dive(NodeSolver& solver, DiveRule rule, Random& random, double budget) {
  const double end = solver.work() + budget;
  const Vector guide =
      rule == DiveRule::guided ? solver.formulation.columns_of(solver.tally.incumbent()) : Vector();
  const auto descends = [&](Index column, Interval range) {
    return solver.try_change({column, range}) &&
           solver.evaluate({dive_cut_rounds}) == Verdict::solved;
  };
  for (int backtracks = 0; !solver.context.deadline.passed();) {
    DiveStep best;
    for (const Index j : solver.groundwork.integers) {
      if (!solver.is_fractional(j)) continue;
      DiveStep step = rate(solver, j, rule, guide);
      step.score *= 1 + 0.1 * random.uniform();
      if (step.score < best.score) best = step;
    }
    solver.tally.work += 5 * static_cast<double>(solver.groundwork.integers.size());
    if (best.column < 0) return finish_at_whole_point(solver);
    if (solver.work() > end) {
      // What is left is rounded, so that the work so far is not lost.
      return round_and_propagate(solver, {solver.x().begin(), solver.x().end()}, random,
                                 budget / 4);
    }
    const double below = std::floor(solver.x()[best.column]);
    const std::array<Interval, 2> ranges{{{-infinity, below}, {below + 1, infinity}}};
    const std::size_t mark = solver.domain.mark();
    if (descends(best.column, ranges[best.is_up ? 1 : 0])) continue;
    solver.domain.undo(mark);
    if (++backtracks > most_dive_backtracks || !descends(best.column, ranges[best.is_up ? 0 : 1]))
      return;
  }
}

void round_and_propagate(NodeSolver& solver, Vector target, Random& random, double budget) {
  const double end = solver.work() + budget;
  // Columns that are up go first, since they decide most about the others.
  std::vector<std::pair<double, Index>> order;
  for (const Index j : solver.groundwork.integers) {
    const double rank =
        solver.formulation.is_binary(j) ? 1 - target[j] : 1 + search::distance_to_whole(target[j]);
    if (solver.box()[j].width() > 0) order.emplace_back(rank + 0.02 * random.uniform(), j);
  }
  std::ranges::sort(order);

  struct Decision {
    std::size_t place;
    std::size_t mark;
    Interval other;
  };
  std::vector<Decision> decisions;
  int backtracks = 0;
  for (std::size_t place = 0; place < order.size();) {
    const Index j = order[place].second;
    const Interval range = solver.box()[j];
    if (range.width() == 0) {
      ++place;
      continue;
    }
    const double value = range.clamp(std::round(target[j]));
    const bool has_room_below = value == range.upper || (value > range.lower && target[j] < value);
    decisions.push_back(
        {place, solver.domain.mark(),
         has_room_below ? Interval{-infinity, value - 1} : Interval{value + 1, infinity}});
    for (bool holds = solver.try_change({j, {value, value}}); !holds; decisions.pop_back()) {
      if (decisions.empty() || ++backtracks > most_rounding_backtracks + std::ssize(order)) return;
      place = decisions.back().place;
      solver.domain.undo(decisions.back().mark);
      holds = solver.try_change({order[place].second, decisions.back().other});
    }
    if (solver.work() > end || solver.context.deadline.passed()) return;
  }
  const Verdict verdict = solver.evaluate({dive_cut_rounds});
  if (verdict == Verdict::solved) finish_at_whole_point(solver);
  if (verdict != Verdict::unbounded && verdict != Verdict::unfinished) return;
  // The relaxation says nothing about the other columns, so a local solve starts in the middle.
  Polished polished = polish(solver.context, solver.context.model.box,
                             solver.formulation.point_of(centre_of(solver.box())), wide_barrier);
  solver.tally.work += polished.work;
  solver.tally.offer(std::move(polished.candidate));
}

}  // namespace quadbound::qcqp
