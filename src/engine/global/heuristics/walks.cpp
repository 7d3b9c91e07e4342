#include "engine/global/heuristics/walker.hpp"

namespace quadbound::qcqp {
namespace {

constexpr int sampled_rows = 4;
constexpr std::size_t sampled_in_a_row = 16;
constexpr std::size_t longest_scanned_row = 200;
constexpr int shortest_tabu = 3;
constexpr std::size_t longest_chain = 40;
constexpr std::size_t most_violated_in_a_chain = 100;
// Temperatures are shares of a typical rise. Runs start at different ones, since the best is
// unknown.
constexpr double hottest_start = 0.6;
constexpr double coolest_start = 0.18;
constexpr double cooling = 0.25;
constexpr int warming_steps = 60;  // They measure how much a step changes the objective.

struct Move {
  Index variable = -1;
  double value = 0;
  double cost = infinity;
};

/// It values some of the moves that bring a row nearer to its sides, from a random place on.
template <class Cost>
void sample_repairs(const Walker& walker, int row, std::size_t most, Random& random, Move& best,
                    const Cost& cost_of) {
  const std::span<const Walker::Incidence> incidences = walker.in_row(row);
  if (incidences.empty()) return;
  auto k = static_cast<std::size_t>(random.below(std::ssize(incidences)));
  for (std::size_t seen = 0; seen < std::min(incidences.size(), longest_scanned_row) && most > 0;
       ++seen) {
    const Walker::Incidence& incidence = incidences[k = k + 1 == incidences.size() ? 0 : k + 1];
    const double value = walker.repairing_value(incidence);
    if (value == walker.x()[incidence.variable]) continue;
    --most;
    const double cost = cost_of(incidence.variable, value);
    if (cost < best.cost) best = {incidence.variable, value, cost};
  }
}

int random_violated(const Walker& walker, Random& random) {
  return walker.violated()[random.below(std::ssize(walker.violated()))];
}

/// A chain is one step of the annealing: a random move, and the repairs that it needs.
class Chain {
 public:
  Chain(Walker& walker, Random& random)
      : walker_(walker), random_(random), moved_in_(walker.x().size(), -1) {}

  /// It returns false, and is taken back, if it has not led to a feasible point.
  bool grow(Index variable, double value, double noise) {
    ++number_;
    earlier_.clear();
    for (Move next{variable, value}; next.variable >= 0 && earlier_.size() < longest_chain;) {
      earlier_.push_back({next.variable, walker_.x()[next.variable]});
      moved_in_[next.variable] = number_;
      walker_.move(next.variable, next.value);
      if (walker_.violated().empty()) return true;
      if (walker_.violated().size() > most_violated_in_a_chain) break;
      next = {};
      sample_repairs(walker_, random_violated(walker_, random_), 2 * sampled_in_a_row, random_,
                     next, [&](Index j, double to) {
                       if (moved_in_[j] == number_) return infinity;
                       // Feasibility comes first, and the objective decides among equals.
                       return 1e6 * noise * walker_.penalty_change(j, to, {}) +
                              walker_.objective_change(j, to) + noise * random_.uniform();
                     });
    }
    take_back();
    return false;
  }

  void take_back() {
    for (; !earlier_.empty(); earlier_.pop_back())
      walker_.move(earlier_.back().variable, earlier_.back().value);
  }

 private:
  Walker& walker_;
  Random& random_;
  std::vector<Move> earlier_;
  std::vector<Index> moved_in_;
  Index number_ = 0;
};

}  // namespace

bool jump_to_feasibility(Walker& walker, Index rows, Random& random, double budget,
                         const Deadline& deadline) {
  const double end = walker.work + budget;
  Vector weights(rows, 1);
  std::vector<Index> free_from(walker.x().size());
  for (Index step = 0; !walker.violated().empty(); ++step) {
    if (walker.work > end || (step % 64 == 0 && deadline.passed())) return false;
    Move best;
    for (int sample = 0; sample < std::min<Index>(sampled_rows, std::ssize(walker.violated()));
         ++sample) {
      sample_repairs(walker, random_violated(walker, random), sampled_in_a_row, random, best,
                     [&](Index j, double value) {
                       return step < free_from[j]
                                  ? infinity
                                  : walker.penalty_change(j, value, weights) +
                                        1e-3 * std::clamp(walker.objective_change(j, value), -1.0,
                                                          1.0);
                     });
    }
    walker.work += 100;
    if (best.cost >= 0) {
      for (const int row : walker.violated()) ++weights[row];
      walker.work += static_cast<double>(walker.violated().size());
      // Now and then a move is made all the same, since weights alone cannot leave every trap.
      if (best.variable < 0 || random.below(10) > 0) continue;
    }
    walker.move(best.variable, best.value);
    free_from[best.variable] = step + shortest_tabu + random.below(10);
  }
  return true;
}

Point anneal(Walker& walker, Random& random, double budget, const Deadline& deadline) {
  Point best = walker.x();
  double best_value = walker.objective();
  const std::span<const Index> movable = walker.movable();
  if (movable.empty()) return best;
  const double start = walker.work;
  Chain chain(walker, random);
  Vector rises;
  double typical = 0;
  double temperature = 0;
  const double heat = hottest_start * std::pow(coolest_start / hottest_start, random.uniform());
  for (Index step = 0; walker.work < start + budget; ++step) {
    if (step % 32 == 0) {
      if (deadline.passed()) break;
      const double progress = (walker.work - start) / budget;
      temperature = typical * (progress < 0.95 ? heat * std::pow(cooling, progress) : 1e-3);
    }
    walker.work += 40;
    const Index j = movable[random.below(std::ssize(movable))];
    const double value = walker.random_step(j, random);
    const double allowed = temperature > 0 ? -temperature * std::log(1 - random.uniform()) : 0;
    // A move that breaks no row is judged without being made.
    if (typical > 0 && walker.objective_change(j, value) > allowed &&
        walker.penalty_change(j, value, {}) == 0)
      continue;
    const double before = walker.objective();
    if (!chain.grow(j, value, temperature > 0 ? temperature : 1e-3)) continue;
    const double rise = walker.objective() - before;
    if (typical == 0 && rise > 1e-12 && rises.emplace_back(rise) > 0 &&
        std::ssize(rises) == warming_steps) {
      std::ranges::sort(rises);
      typical = rises[warming_steps / 3];
    }
    if (rise > allowed) {
      chain.take_back();
    } else if (walker.objective() < best_value - 1e-12) {
      best = walker.x();
      best_value = walker.objective();
      walker.work += static_cast<double>(best.size()) / 4;
    }
  }
  return best;
}

}  // namespace quadbound::qcqp
