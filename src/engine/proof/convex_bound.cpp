// What a point and multipliers prove about a convex model, whose functions lie above their
// tangents. The multipliers are positive on a row's lower side.

#include "engine/proof/convex_bound.hpp"

#include <cmath>

#include "engine/model/propagation.hpp"

// For a convex form and a weight t > 0, t x'Qx >= 2 w'Qx - w'Qw / t for every w. So the rows of 2Q
// join the linear program as equations with the multipliers -w, and w = t x gives the tangent at x.
// Their coefficients are the model's own, which lets exact arithmetic correct w.

namespace quadbound::proof {
namespace {

using quadratic::Block;

/// A barrier method leaves residuals and idle multipliers of about these sizes.
constexpr DualTolerance barrier_leeway{.share = 1e-7, .noise = 1e-8};
constexpr double far_side = 1e3;  // Models are scaled, so that this is many units away.

class TangentProgram {
 public:
  TangentProgram(const ConvexProblem& problem, Values x, Values row_multipliers, Claim claim)
      : multipliers(row_multipliers.begin(), row_multipliers.end()), box_(problem.box), x_(x) {
    const quadratic::Model& model = problem.model;
    for (const auto [lower, upper] : box_) program.add_variable(lower, upper);
    for (const auto& [j, cost] : model.objective.linear) program.cost[j] = cost;
    program.constant = model.objective.constant;
    for (Index i = 0; i < std::ssize(model.rows); ++i) {
      const quadratic::Row& row = model.rows[i];
      for (const auto& [j, value] : row.function.linear) program.rows.add(j, value);
      program.end_row(row.sides.lower, row.sides.upper);
      if (std::isinf(multipliers[i] > 0 ? row.sides.lower : row.sides.upper)) multipliers[i] = 0;
    }
    for (Index i = 0; i < std::ssize(model.rows); ++i) add_blocks(problem.convexity.rows[i], i);
    if (claim == Claim::bound) add_blocks(problem.convexity.objective, of_objective);
  }

  /// Beyond some distance from x, a strictly convex block gains more than a reduced cost loses.
  void bound_by_strong_convexity() {
    Vector curvatures(box_.size());
    for (const auto& [block, row, first] : parts_) {
      for (const auto& [i, j, coefficient] : block->form.products) {
        if (i == j && block->margin > 0)
          curvatures[j] += block->margin * std::abs(weight_of(row) * coefficient);
      }
    }
    const Vector slopes = reduced_cost_sizes(program, multipliers);
    for (std::size_t j = 0; j < box_.size(); ++j) {
      const double reach = 2 * slopes[j] / curvatures[j] + 8 * epsilon * std::abs(x_[j]);
      if (!(reach < infinity)) continue;
      program.lower[j] = box_[j].clamp(x_[j] - reach);
      program.upper[j] = box_[j].clamp(x_[j] + reach);
    }
  }

  /// It takes the terms w'Qw / t from the linear program's bound for the present multipliers.
  [[nodiscard]] DualBound less_curvature(DualBound bound) const {
    for (const Part& part : parts_) charge(part, bound);
    return std::isfinite(bound.value) ? bound : DualBound{};
  }

  LinearProgram program;
  Vector multipliers;

 private:
  static constexpr Index of_objective = -1;

  struct Part {
    const Block* block;
    Index row;
    Index first;  ///< The block's own rows start here.
  };

  [[nodiscard]] double weight_of(Index row) const {
    return row == of_objective ? 1 : -multipliers[row];
  }

  void add_blocks(const std::vector<Block>& blocks, Index row) {
    if (weight_of(row) == 0) return;
    for (const Block& block : blocks) {
      parts_.push_back({&block, row, program.rows.count()});
      for (const quadratic::VariableTerms& terms : group_by_variable(block.form)) {
        program.rows.add(terms.variable, 2 * terms.square);
        for (const auto& [k, coefficient] : terms.partners) program.rows.add(k, coefficient);
        program.end_row(0, 0);
        multipliers.push_back(-weight_of(row) * x_[terms.variable]);
      }
    }
  }

  void charge(const Part& part, DualBound& bound) const {
    const Block& block = *part.block;
    const double weight = block.sign * weight_of(part.row);
    const auto w = [&](Index j) { return multipliers[part.first + block.place_of(j)]; };
    AccurateSum form;
    double size = 0;
    for (const auto& [i, j, coefficient] : block.form.products) {
      form.add_product(block.sign * coefficient, w(i), w(j));
      size += std::abs(coefficient * w(i) * w(j));
    }
    if (weight == 0 && size == 0) return;
    double loss = weight > 0 ? (form.most() + 4 * epsilon * size) / weight : infinity;
    // A block that is convex only to rounding may lose this share of its squares.
    for (const auto& [i, j, coefficient] : block.form.products) {
      if (i != j || block.margin >= 0) continue;
      const double centre = std::abs(w(j)) / weight;
      const double distance = centre + (box_[j].is_finite() ? box_[j].reach() : centre + 1);
      loss -= block.margin * weight * std::abs(coefficient) * distance * distance;
      if (!box_[j].is_finite()) bound.dual_residual += epsilon;
    }
    bound.value -= loss + 4 * epsilon * (std::abs(loss) + std::abs(bound.value));
  }

  const quadratic::Box& box_;
  Values x_;
  std::vector<Part> parts_;
};

/// A residual times a huge bound costs more than exact multipliers do, so such a side may be better
/// left out. It returns nothing if there is none.
std::optional<quadratic::Box> without_far_sides(quadratic::Box box, Values x) {
  bool has_changed = false;
  for (std::size_t j = 0; j < box.size(); ++j) {
    for (auto [side, sign] : {std::pair(&box[j].lower, -1), std::pair(&box[j].upper, 1)}) {
      if (std::isinf(*side) || sign * (*side - x[j]) < far_side) continue;
      *side = sign * infinity;
      has_changed = true;
    }
  }
  return has_changed ? std::optional(std::move(box)) : std::nullopt;
}

DualBound bound_on_box(const ConvexProblem& problem, Values x, Values multipliers,
                       const Deadline& deadline) {
  const TangentProgram whole(problem, x, multipliers, Claim::bound);
  TangentProgram near = whole;
  near.bound_by_strong_convexity();
  DualBound direct = near.less_curvature(bound_from(near.program, near.multipliers, {.noise = 0}));
  if (direct.value > -infinity && direct.dual_residual == 0) return direct;

  DualTolerance dual_tolerance = barrier_leeway;
  dual_tolerance.point = x;
  DualBound tolerant =
      near.less_curvature(bound_from_cleaned(near.program, near.multipliers, dual_tolerance));
  tolerant.dual_residual +=
      epsilon;  // Its box was made for the multipliers before they were cleaned.

  TangentProgram exact = whole;
  const double budget = tolerant.value > -infinity ? brief_effort : 30 * brief_effort;
  const DualBound repaired = exact.less_curvature(
      exact_bound_from(exact.program, exact.multipliers, Claim::bound, {budget, deadline}));
  const bool is_as_good =
      repaired.value >= tolerant.value - 1e-8 * std::abs(tolerant.value) - 1e-12;
  return is_as_good ? repaired : tolerant;
}

bool refutes_box(const ConvexProblem& problem, Values x, Values multipliers,
                 const Deadline& deadline) {
  TangentProgram tangents(problem, x, multipliers, Claim::contradiction);
  const DualBound contradiction = tangents.less_curvature(exact_bound_from(
      tangents.program, tangents.multipliers, Claim::contradiction,
      {quadratic::is_finite(problem.box) ? infinity : full_effort / 10, deadline}));
  return contradiction.value > 0 && contradiction.dual_residual == 0;
}

}  // namespace

DualBound convex_bound(const ConvexProblem& problem, Values x, Values multipliers, double target,
                       const Deadline& deadline) {
  DualBound whole = bound_on_box(problem, x, multipliers, deadline);
  const auto wider = whole.value < target ? without_far_sides(problem.box, x) : std::nullopt;
  if (!wider) return whole;
  const DualBound other =
      bound_on_box({problem.model, problem.convexity, *wider}, x, multipliers, deadline);
  const bool is_better = other.dual_residual == 0 || whole.dual_residual > 0
                             ? other.value > whole.value
                             : other.value >= target;
  return is_better ? other : whole;
}

bool proves_infeasible(const ConvexProblem& problem, Values x, Values multipliers,
                       const Deadline& deadline) {
  if (refutes_box(problem, x, multipliers, deadline)) return true;
  const auto wider = without_far_sides(problem.box, Vector(x.size()));
  return wider && refutes_box({problem.model, problem.convexity, *wider}, x, multipliers, deadline);
}

}  // namespace quadbound::proof
