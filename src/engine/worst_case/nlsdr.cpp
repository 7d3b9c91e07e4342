// This file has the nonlinear semidefinite relaxation (18) for the norm 2, with the disjunctive
// cuts of Algorithm 3.
//
// With w = (1, prices), a minorant reaches more than t only if ||slope||^2 - (t - intercept)^2 is
// positive, and that is linear in W = ww'. If it is at most G over the relaxation, every minorant
// stays below b + sqrt((t - b)^2 + G), where b <= t is a ceiling on the intercepts. So every t
// gives a bound, and Newton's steps in t take the place of Peng and Tao's bisection.

#include <fmt/format.h>

#include "engine/convex/first_order/admm.hpp"
#include "engine/worst_case/methods.hpp"
#include "engine/worst_case/moment_solver.hpp"
#include "engine/worst_case/sco.hpp"

namespace quadbound::worst_case {
namespace {

using kernels::packed;

constexpr Index most_prices = 200;
constexpr Index most_prices_with_cuts = 70;  // Cuts need a factor with a row for each entry of W.
constexpr Index most_lifted_entries = 2'000'000;
constexpr int most_level_steps = 12;      // Newton's steps in t converge in a few.
constexpr Index nlsdr_iterations = 3000;  // Each level starts warm from the last.
constexpr double level_share = 0.02;      // The level is then near enough to the bound.
constexpr double idle_share = 0.01;       // A step that closes less of the gap is idle.

class Nlsdr {
 public:
  /// Prices are measured in shares of `most`, so that every entry of W is from 0 to 1.
  Nlsdr(Context& context, Values most, double highest_intercept)
      : context_(context),
        order_(std::ssize(most) + 1),
        intercepts_(order_),
        slopes_(order_, context.model.factors()),
        highest_intercept_(highest_intercept) {
    const Model& model = context.model;
    intercepts_[0] = model.constant;
    add_multiple(slopes_[0], 1, model.slope);
    for (Index i = 1; i < order_; ++i) {
      intercepts_[i] = -most[i - 1] * model.sides[i - 1];
      add_multiple(slopes_[i], -most[i - 1], model.shocks[i - 1]);
    }
    factors_ = price_rows(most);
    plain_.emplace(factors_, Host{context.threads, context.deadline});
  }

  /// It returns the bound that this call has proved.
  double converge() {
    convex::Program program{polytope_};
    std::optional<convex::AdmmSolver> with_cuts;
    if (!plain_) {
      for (Index entry = 0; entry < polytope_.variables(); ++entry) {
        program.rows.add(entry, 1);
        program.end_cone_row(0);
      }
      program.cones = {{convex::ConeKind::semidefinite, order_}};
      with_cuts.emplace(program, context_);
    }
    program.cost.resize(kernels::triangle(order_));

    double best = infinity;
    double level = std::max(context_.value(), highest_intercept_);  // This is t.
    for (int step = 0; step < most_level_steps && !context_.is_over(); ++step) {
      const double error = aim_at(level, program.cost);
      const double radius = level - highest_intercept_;
      const double closing = std::pow(context_.cutoff() - highest_intercept_, 2) - radius * radius;
      const convex::Limits limits{
          std::min<Index>(context_.programs.iteration_limit(), nlsdr_iterations), 1e-7,
          closing > 0 ? error - 0.999 * closing : infinity};
      const convex::Result answer = with_cuts ? with_cuts->solve_one(program, limits, iterate_)
                                              : solve_plain(program.cost, limits);
      iterate_ = answer;
      if (iterate_.x.empty()) break;
      UpperBound ceiling{highest_intercept_};
      ceiling += std::sqrt(radius * radius + std::max(error - answer.bound.value, 0.0)) *
                 (1 + 8 * epsilon);
      context_.offer_bound(ceiling);
      const double gain = best - ceiling.value;
      best = std::min(best, ceiling.value);

      ascend_from_moments();
      level = std::max({relaxed_value(), context_.value(), highest_intercept_});
      const double gap = best - context_.value();
      if (best - level < level_share * gap || gain < idle_share * gap) break;
    }
    return best;
  }

  /// It returns false if no cut is violated.
  bool add_cuts() {
    if (iterate_.x.empty()) return false;
    if (plain_) lift_constraints();
    plain_.reset();
    const Index before = polytope_.rows.count();
    add_disjunctive_cuts(context_.programs, order_, iterate_.x, polytope_);
    const Index added = polytope_.rows.count() - before;
    iterate_.y.resize(std::max<Index>(std::ssize(iterate_.y), 2 * polytope_.variables() + before));
    iterate_.y.insert(iterate_.y.begin() + polytope_.variables() + before, added, 0.0);
    return added > 0;
  }

 private:
  /// These are the rows of c + A'prices >= 0 in w, but for those that w >= 0 implies.
  [[nodiscard]] Matrix price_rows(Values most) const {
    const Model& model = context_.model;
    const SparseRows columns = model.rows.transposed(model.variables());
    Vector entries;
    for (Index j = 0; j < model.variables(); ++j) {
      Vector row(order_);
      row[0] = model.cost[j];
      columns.for_each_in_row(j, [&](Index i, double value) { row[i + 1] = value * most[i]; });
      if (std::ranges::min(row) >= 0) continue;
      const double scale = lp::balancing_factor(sum_of_sizes(row));
      for (const double entry : row) entries.push_back(scale * entry);
    }
    const Index count = std::ssize(entries) / order_;
    return {count, order_, std::move(entries)};
  }

  /// It multiplies each of those rows by each entry of w.
  void lift_constraints() {
    const Index entries = kernels::triangle(order_);
    polytope_ = {Vector(entries), 0, Vector(entries), Vector(entries, 1)};
    polytope_.lower[0] = 1;
    for (Index j = 0; j < factors_.rows(); ++j) {
      for (Index k = 0; k < order_; ++k) {
        for (Index i = 0; i < order_; ++i) {
          if (factors_[j][i] != 0) polytope_.rows.add(packed(i, k), factors_[j][i]);
        }
        polytope_.end_row(-4 * epsilon, infinity);
      }
    }
  }

  convex::Result solve_plain(Values packed_cost, const convex::Limits& limits) {
    constexpr double precision = 1e-4;  // This is a share of the squared radius.
    Matrix cost(order_, order_);
    for (Index i = 0; i < order_; ++i) {
      for (Index j = 0; j < order_; ++j) cost[i][j] = packed_cost[packed(i, j)] / (i == j ? 1 : 2);
    }
    convex::Result answer;
    answer.bound.value = plain_->minimise(
        cost, limits.target, precision * std::pow(context_.value() - highest_intercept_, 2),
        limits.iterations);
    for (Index i = 0; i < order_; ++i) {
      for (Index j = 0; j <= i; ++j) answer.x.push_back(plain_->moments()[i][j]);
    }
    return answer;
  }

  /// It sets the cost to (t - intercept)^2 - ||slope||^2, and returns a bound on its rounding.
  double aim_at(double level, Vector& cost) const {
    Vector distances(order_);
    add_multiple(distances, -1, intercepts_);
    distances[0] += level;
    for (Index i = 0; i < order_; ++i) {
      for (Index j = 0; j <= i; ++j) {
        cost[packed(i, j)] =
            (i == j ? 1 : 2) * (distances[i] * distances[j] - dot(slopes_[i], slopes_[j]));
      }
    }
    const double size = sum_of_sizes(distances) + sum_of_sizes(slopes_.values());
    return static_cast<double>(slopes_.columns() + 8) * epsilon * size * size;
  }

  /// It returns the objective of (18) at the iterate.
  [[nodiscard]] double relaxed_value() const {
    double mean = 0;
    for (Index i = 0; i < order_; ++i) mean += intercepts_[i] * iterate_.x[packed(i, 0)];
    Vector cost(kernels::triangle(order_));
    aim_at(mean, cost);
    return mean + std::sqrt(std::max(-dot(cost, iterate_.x), 0.0));
  }

  /// Each column of W is a multiple of some prices.
  void ascend_from_moments() {
    std::vector<Vector> starts;
    for (Index k = 0; k < order_; ++k) {
      Vector slope(slopes_.columns());
      for (Index i = 0; i < order_; ++i) add_multiple(slope, iterate_.x[packed(i, k)], slopes_[i]);
      starts.push_back(context_.model.farthest(slope));
    }
    ascend(context_, starts);
  }

  Context& context_;
  Index order_;
  Vector intercepts_;  // These are the intercepts of w.
  Matrix slopes_;
  double highest_intercept_;
  Matrix factors_;
  std::optional<MomentSolver> plain_;  // It serves until there are cuts.
  LinearProgram polytope_;             // These are the linear rows on W, from then on.
  convex::Iterate iterate_;
};

/// Ceilings on each price, and last on the least cost at u = 0.
Vector price_ceilings(Context& context) {
  const Model& model = context.model;
  std::vector<Task> tasks;
  for (Index i = 0; i < model.constraints(); ++i) {
    Vector sides(model.constraints());
    sides[i] = -1;
    tasks.push_back({recourse_program(model, std::move(sides)), context.cache.start});
  }
  tasks.push_back({recourse_program(model, model.sides), context.cache.start});
  Vector most;
  for (const UpperBound& ceiling : context.prove_costs(tasks))
    most.push_back(ceiling.is_inexact ? infinity : ceiling.value);
  return most;
}

}  // namespace

std::optional<std::string> bound_by_nlsdr(Context& context, int cut_rounds) {
  if (context.is_over()) return std::nullopt;
  const Model& model = context.model;

  if (model.constraints() > most_prices ||
      model.constraints() * model.variables() > most_lifted_entries) {
    return fmt::format(
        "the semidefinite relaxation takes at most {} constraints, and {} entries in A with its "
        "zeros",
        most_prices, most_lifted_entries);
  }
  Vector most = price_ceilings(context);
  if (context.is_over()) return std::nullopt;
  if (largest_size(most) == infinity)
    return "the semidefinite relaxation needs bounded multipliers, that is, an x >= 0 with Ax < 0";
  UpperBound highest_intercept{most.back()};
  highest_intercept += model.constant;
  most.pop_back();
  for (double& price : most) price = std::max(price, 0.0);

  Nlsdr relaxation(context, most, highest_intercept.value);
  double best = relaxation.converge();
  const bool has_room_for_cuts =
      model.constraints() <= most_prices_with_cuts &&
      (model.constraints() + 1) * (model.rows.entries() + model.variables()) <= most_lifted_entries;
  if (cut_rounds > 0 && !has_room_for_cuts && !context.is_over())
    return fmt::format(
        "the disjunctive cuts take at most {} constraints, and {} entries in their products",
        most_prices_with_cuts, most_lifted_entries);
  for (int round = 0, idle = 0; round < cut_rounds && idle < 3 && !context.is_over(); ++round) {
    if (!relaxation.add_cuts()) break;
    const double bound = relaxation.converge();
    idle = best - bound < idle_share * (best - context.value()) ? idle + 1 : 0;
    best = std::min(best, bound);
    context.summary.details["cut_rounds"] = {round + 1.0};
  }
  return std::nullopt;
}

}  // namespace quadbound::worst_case
