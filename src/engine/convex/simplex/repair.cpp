#include "engine/convex/simplex/repair.hpp"

#include <algorithm>

#include "engine/convex/simplex/balancing.hpp"

namespace quadbound::lp {
namespace {

using proof::Feasibility;
using proof::Linearisation;
using proof::Tangent;
using quadratic::Interval;

constexpr int most_steps = 16;
/// So many steps in a row may leave more than this share of the distance.
constexpr double idle_share = 0.6;
constexpr int most_idle_steps = 3;
constexpr double usual_budget = 3e8;  // All steps together may take this much work.
constexpr double late_budget = 3e6;   // A point that comes after the deadline still gets this much.
constexpr double entry_work = 1e3;    // The work to scale and load one entry of a program.
/// A side or a bound beyond this many times the largest miss cannot matter to one step.
constexpr double farthest_side = 1e9;
/// The simplex method copes with costs that differ by this much.
constexpr double dearest_cost = 1e6;
/// If nothing else has room, a step may end outside by this share of a constraint's rounding.
constexpr double outward_share = 0.5;
/// A step aims this share inside if the rounding alone would break the user's tolerance.
constexpr double inward_share = 0.25;
/// A program with more entries first tries projections, which need no pivot for each missed row.
constexpr Index most_entries_for_simplex_first = 500;
constexpr int most_projection_sweeps = 50;
constexpr double over_projection = 1.8;        // Going past an inequality ends the sweeps sooner.
constexpr double projection_tolerance = 1e-8;  // This is a share of the largest miss.

/// It looks for any point of the program near zero, by projecting on one row after another (Agmon,
/// Motzkin and Schoenberg). Columns come in pairs that rise and fall, and dear ones move less.
std::optional<Vector> project_on_rows(const LinearProgram& program) {
  Vector x(program.cost.size() / 2);
  const auto for_each_slope = [&](Index i, const auto& visit) {
    program.rows.for_each_in_row(i, [&](Index column, double slope) {
      if (column % 2 == 0) visit(column / 2, slope, 1 / program.cost[column]);
    });
  };
  const auto moved = [&](Index j, double length) {
    return std::clamp(x[j] + length, -program.upper[2 * j + 1], program.upper[2 * j]);
  };
  for (int sweep = 0; sweep < most_projection_sweeps; ++sweep) {
    bool has_moved = false;
    for (Index i = 0; i < program.rows.count(); ++i) {
      double value = 0;
      for_each_slope(i, [&](Index j, double slope, double) { value += slope * x[j]; });
      const Interval sides{program.row_lower[i], program.row_upper[i]};
      double miss = sides.clamp(value) - value;
      if (std::abs(miss) <= projection_tolerance) continue;
      if (sides.width() > std::abs(miss)) miss *= over_projection;
      double square = 0;
      for_each_slope(i, [&](Index j, double slope, double ease) {
        if (moved(j, miss * slope) != x[j]) square += ease * slope * slope;
      });
      if (square == 0) return std::nullopt;
      for_each_slope(i, [&](Index j, double slope, double ease) {
        x[j] = moved(j, ease * slope * miss / square);
      });
      has_moved = true;
    }
    if (!has_moved) return x;
  }
  return std::nullopt;
}

/// This is the shortest and cheapest step that meets some tangents.
class StepProgram {
 public:
  StepProgram(const Linearisation& point, const proof::PointStandard& standard)
      : point_(point), standard_(standard) {
    for (const Tangent& tangent : point.tangents) add_slopes(tangent.slopes);
    add_slopes(point.costs);
    scales_ = balance(slopes_, std::ssize(point.x));
    for (std::size_t i = 0; i < point.tangents.size(); ++i)
      zoom_ = std::max(zoom_, scales_.rows[i] * standard.miss_of(point.tangents[i], point.x));
  }

  /// It returns empty if there is none, and nothing if the budget has run out.
  [[nodiscard]] std::optional<Vector> solve(Simplex& simplex, double budget) const {
    for (const bool is_lenient : {false, true}) {
      const LinearProgram program = program_with(is_lenient);
      if (!is_lenient && program.rows.entries() > 2 * most_entries_for_simplex_first) {
        if (const auto projected = project_on_rows(program))
          return unscaled([&](std::size_t j) { return (*projected)[j]; });
      }
      const Result found =
          simplex.solve(program, {}, pivots_within(budget - simplex.work(), program));
      if (found.outcome == Outcome::unfinished && simplex.work() > budget) return std::nullopt;
      if (found.outcome != Outcome::optimal || found.x.empty()) continue;
      return unscaled([&](std::size_t j) { return found.x[2 * j] - found.x[2 * j + 1]; });
    }
    return Vector();
  }

 private:
  [[nodiscard]] Vector unscaled(const std::function<double(std::size_t)>& scaled) const {
    Vector step(point_.x.size());
    for (std::size_t j = 0; j < step.size(); ++j) step[j] = zoom_ * scales_.columns[j] * scaled(j);
    return step;
  }

  void add_slopes(const std::vector<quadratic::Term>& slopes) {
    for (const auto& [j, slope] : slopes) {
      if (standard_.can_move(j)) slopes_.add(j, slope);
    }
    slopes_.end_row();
  }

  [[nodiscard]] Interval magnified(Interval range, double scale) const {
    const auto [lower, upper] = scale / zoom_ * range;
    return {lower < -farthest_side ? -infinity : lower, upper > farthest_side ? infinity : upper};
  }

  [[nodiscard]] Interval target_of(const Tangent& tangent, bool is_lenient) const {
    const double rounding = standard_.rounding_of(tangent, point_.x);
    double margin = is_lenient ? outward_share * rounding : 0;
    if (tangent.is_violated && tangent.excess() <= rounding && tangent.room.width() > rounding)
      margin = -inward_share * rounding;
    const Interval target = tangent.room + Interval{-margin, margin};
    if (standard_.miss_of(tangent, point_.x) > 0) return target;
    return {std::min(target.lower, 0.0), std::max(target.upper, 0.0)};
  }

  /// Variable j rises by column 2j and falls by column 2j + 1.
  [[nodiscard]] LinearProgram program_with(bool is_lenient) const {
    LinearProgram program;
    for (std::size_t j = 0; j < point_.x.size(); ++j) {
      const Interval way = magnified(standard_.box()[j] + Interval{-point_.x[j], -point_.x[j]},
                                     1 / scales_.columns[j]);
      program.add_variable(0, way.upper, 1);
      program.add_variable(0, -way.lower, 1);
    }
    const Index objective = slopes_.count() - 1;
    slopes_.for_each_in_row(objective, [&](Index j, double cost) {
      const double scaled = scales_.rows[objective] * std::abs(cost) * scales_.columns[j];
      for (const Index column : {2 * j, 2 * j + 1})
        program.cost[column] += std::min(scaled, dearest_cost);
    });
    for (Index i = 0; i < objective; ++i) {
      const Interval sides = magnified(target_of(point_.tangents[i], is_lenient), scales_.rows[i]);
      if (sides.lower == -infinity && sides.upper == infinity) continue;
      slopes_.for_each_in_row(i, [&](Index j, double slope) {
        const double scaled = scales_.rows[i] * slope * scales_.columns[j];
        program.rows.add(2 * j, scaled);
        program.rows.add(2 * j + 1, -scaled);
      });
      program.end_row(sides.lower, sides.upper);
    }
    return program;
  }

  const Linearisation& point_;
  const proof::PointStandard& standard_;
  SparseRows slopes_;  // The last row is the objective's.
  Scales scales_;
  double zoom_ = 0;  // This is the largest scaled miss.
};

double loading_work(const Linearisation& point) {
  double entries = 0;
  for (const Tangent& tangent : point.tangents)
    entries += static_cast<double>(tangent.slopes.size());
  return entry_work * entries;
}

Vector moved_by(const Linearisation& point, double factor, Values step, const quadratic::Box& box) {
  Vector x = point.x;
  for (std::size_t j = 0; j < x.size(); ++j) {
    const double length = factor * step[j];
    x[j] = box[j].clamp(x[j] + length);
    // A step to a bound must end on it exactly.
    for (const double side : {box[j].lower, box[j].upper})
      x[j] = std::abs(x[j] - side) <= 4 * epsilon * std::abs(length) ? side : x[j];
  }
  return x;
}

std::vector<Tangent> cuts_from(Linearisation earlier, Values later) {
  std::erase_if(earlier.tangents, [](const Tangent& tangent) { return tangent.room.width() == 0; });
  for (Tangent& cut : earlier.tangents) {
    double change = 0;
    for (const auto& [j, slope] : cut.slopes) change += slope * (later[j] - earlier.x[j]);
    cut.room = cut.room + Interval{-change, -change};
    cut.is_violated = false;
  }
  return std::move(earlier.tangents);
}

}  // namespace

std::optional<Vector> repaired(Vector x, const Constraints& constraints,
                               const proof::PointStandard& standard, const Deadline& deadline) {
  const Feasibility first =
      standard.feasibility_of(constraints.linearise(x, proof::Tangents::missed));

  if (first == Feasibility::harmless) return x;
  std::optional<Vector> near;
  std::optional<Vector> unrefuted;
  const auto keep = [&](Feasibility feasibility, const Vector& at) {
    if (feasibility == Feasibility::near) near = at;
    if (feasibility == Feasibility::doubtful) unrefuted = at;
  };
  keep(first, x);

  const bool is_late = deadline.passed();
  const double budget = is_late ? late_budget : usual_budget;
  Simplex simplex(is_late ? no_deadline : deadline);
  Linearisation point = constraints.linearise(std::move(x), proof::Tangents::all);
  double distance = standard.distance_of(point);
  std::vector<Tangent> cuts;
  for (int steps = 0, idle = 0; steps < most_steps && idle < most_idle_steps; ++steps) {
    std::ranges::move(cuts, std::back_inserter(point.tangents));
    if (!(distance < infinity)) break;
    std::optional<Vector> step;
    if (simplex.work() + loading_work(point) < budget)
      step = StepProgram(point, standard).solve(simplex, budget);
    if (!step || (step->empty() && !is_late && deadline.passed())) return near ? near : unrefuted;
    if (step->empty()) break;
    const auto after = [&](double factor) {
      return constraints.linearise(moved_by(point, factor, *step, standard.box()),
                                   proof::Tangents::all);
    };
    Linearisation next = after(1);
    // At a double root, Newton's step goes only half the way.
    if (standard.distance_of(next) > distance / 4) {
      Linearisation farther = after(2);
      if (standard.distance_of(farther) < standard.distance_of(next)) next = std::move(farther);
    }
    const Feasibility feasibility = standard.feasibility_of(next);

    if (feasibility == Feasibility::harmless) return std::move(next.x);
    keep(feasibility, next.x);
    const double earlier_distance = std::exchange(distance, standard.distance_of(next));
    idle = distance < idle_share * earlier_distance ? 0 : idle + 1;
    if (constraints.are_convex) cuts = cuts_from(std::move(point), next.x);
    point = std::move(next);
  }
  return near;
}

}  // namespace quadbound::lp
