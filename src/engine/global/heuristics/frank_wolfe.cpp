#include "engine/global/heuristics/frank_wolfe.hpp"

#include "engine/global/tree/probe_batch.hpp"

namespace quadbound::qcqp {
namespace {

constexpr Index frank_wolfe_steps = 40;
constexpr double polytope_reach = 1e3;  // Scaled variables are near 1.
constexpr double penalty_power = 1.5;   // Mexi et al. (2025) find 1.2 to 1.8 best.
constexpr double penalty_growth = 1e3;  // This is over all steps.
constexpr double first_push = -0.3;     // These are shares of the curvature.
constexpr double last_push = 1;
constexpr int tried_steps = 12;  // A line search tries the steps 1, 0.6, 0.36 and so on.
constexpr double overrun = 4;    // A batch that has taken so many budgets stops where it is.

LinearProgram polytope_of(const Context& context) {
  LinearProgram program;
  for (const Interval range : made_finite(context.box, polytope_reach))
    program.add_variable(range.lower, range.upper);
  for (const Row& row : context.model.rows) {
    if (!row.is_linear()) continue;
    for (const auto& [j, coefficient] : row.function.linear) program.rows.add(j, coefficient);
    program.end_row(row.sides.lower, row.sides.upper);
  }
  return program;
}

/// This is a quadratic on the segment from a point to a vertex.
struct Parabola {
  Parabola(const Quadratic& function, const Point& x, const Point& vertex)
      : first(function(x)), last(function(vertex)) {
    for (const auto& [i, j, coefficient] : function.products)
      bend += coefficient * (vertex[i] - x[i]) * (vertex[j] - x[j]);
  }

  [[nodiscard]] double at(double step) const {
    return first + step * (last - first - bend * (1 - step));
  }

  double first;
  double last;
  double bend = 0;
};

double penalty_of(double value, Interval sides) {
  return std::pow(std::abs(value - sides.clamp(value)), penalty_power);
}

}  // namespace

/// Without linear rows every vertex is a corner of the box, which tells little.
bool FrankWolfe::suits(const Model& model) {
  const auto linear_rows = std::ranges::count_if(model.rows, &Row::is_linear);
  return 2 * linear_rows >= std::ssize(model.rows) && linear_rows > 0;
}

FrankWolfe::FrankWolfe(const Context& context)
    : context_(context),
      simplex_(polytope_of(context), context.deadline),
      terms_(static_cast<double>(context.model.objective.size() + context.model.variables())) {
  for (const Row& row : context.model.rows) {
    if (row.is_linear()) continue;
    penalised_.push_back(&row);
    terms_ += static_cast<double>(row.function.size() + tried_steps);
  }
  for (Index j = 0; j < context.model.variables(); ++j) {
    if (context.model.is_integer[j] && context.box[j].lower == 0 && context.box[j].upper == 1)
      binaries_.push_back(j);
  }
  double squares = 0;
  for (const Product& product : context.model.objective.products)
    squares += product.coefficient * product.coefficient;
  curvature_ = std::sqrt(squares / static_cast<double>(context.model.variables()));
}

double FrankWolfe::merit(const Point& x, Weights weights) const {
  double sum = context_.model.objective(x);
  for (const Index j : binaries_) sum += weights.push * x[j] * (1 - x[j]);
  for (const Row* row : penalised_)
    sum += weights.penalty * penalty_of(row->function(x), row->sides);
  return sum;
}

Vector FrankWolfe::gradient(const Point& x, Weights weights) const {
  Vector slopes(x.size());
  const auto add = [&](const Quadratic& function, double factor) {
    function.for_each_slope(x, [&](Index j, double slope) { slopes[j] += factor * slope; });
  };
  add(context_.model.objective, 1);
  for (const Index j : binaries_) slopes[j] += weights.push * (1 - 2 * x[j]);
  for (const Row* row : penalised_) {
    const double value = row->function(x);
    const double miss = value - row->sides.clamp(value);
    if (miss != 0)
      add(row->function, weights.penalty * penalty_power * penalty_of(value, row->sides) / miss);
  }
  const double size = largest_size(slopes);
  for (double& slope : slopes) slope = std::isnormal(size) ? slope / size : 0;
  return slopes;
}

double FrankWolfe::best_step(const Point& x, const Point& vertex, Weights weights) const {
  Parabola smooth(context_.model.objective, x, vertex);
  for (const Index j : binaries_) {
    smooth.first += weights.push * x[j] * (1 - x[j]);
    smooth.last += weights.push * vertex[j] * (1 - vertex[j]);
    smooth.bend -= weights.push * (vertex[j] - x[j]) * (vertex[j] - x[j]);
  }
  std::vector<double> steps{0};
  if (smooth.bend > 0)
    steps.push_back(std::clamp((smooth.first - smooth.last) / (2 * smooth.bend) + 0.5, 0.0, 1.0));
  for (int k = 0; k < tried_steps; ++k) steps.push_back(std::pow(0.6, k));
  Vector merits(steps.size());
  std::ranges::transform(steps, merits.begin(), [&](double step) { return smooth.at(step); });
  for (const Row* row : penalised_) {
    const Parabola value(row->function, x, vertex);
    for (std::size_t k = 0; k < steps.size(); ++k)
      merits[k] += weights.penalty * penalty_of(value.at(steps[k]), row->sides);
  }
  return steps[std::ranges::min_element(merits) - merits.begin()];
}

std::vector<Point> FrankWolfe::best_vertices(std::vector<Vector> costs, double& work) {
  std::vector<Point> vertices(costs.size());
  ProbeBatch batch(context_, simplex_.program());
  if (vertices_ > 0 && std::ssize(costs) <= batch.width() &&
      batch.pays(std::ssize(costs), simplex_.work() / vertices_)) {
    std::vector<Probe> probes;
    probes.reserve(costs.size());
    for (Vector& cost : costs) probes.push_back({.cost = std::move(cost)});
    std::ranges::transform(batch.solve(probes, simplex_.x(), {}), vertices.begin(), &ProbeEnd::x);
    work += batch.work();
    return vertices;
  }
  const double earlier_work = simplex_.work();
  for (std::size_t k = 0; k < costs.size() && !context_.deadline.passed(); ++k) {
    if (k < bases_.size()) simplex_.set_basis(bases_[k]);
    simplex_.set_costs(costs[k], 0);
    if (simplex_.solve({.pivots = context_.capped(lp::no_limit)}) == convex::Outcome::optimal)
      vertices[k].assign(simplex_.x().begin(), simplex_.x().end());
    bases_.resize(std::max(bases_.size(), k + 1));
    bases_[k] = simplex_.basis();
    ++vertices_;
  }
  work += simplex_.work() - earlier_work;
  return vertices;
}

std::vector<Point> FrankWolfe::descend(std::vector<Point> points, Random& random, double budget,
                                       double& work) {
  const double end = work + overrun * budget;
  // No one strength of the push suits all models.
  const double strength = curvature_ * std::pow(10, random.between(-1, 0.5));
  Weights weights{};
  for (Index step = 0;
       step < context_.capped(frank_wolfe_steps) && work < end && !context_.deadline.passed();
       ++step) {
    const double progress = static_cast<double>(step) / (frank_wolfe_steps - 1);
    weights = {std::pow(penalty_growth, progress),
               strength * std::lerp(first_push, last_push, progress * progress)};
    std::vector<Vector> costs;
    costs.reserve(points.size());
    for (const Point& x : points) costs.push_back(gradient(x, weights));
    const std::vector<Point> vertices = best_vertices(std::move(costs), work);
    for (std::size_t k = 0; k < points.size(); ++k) {
      if (vertices[k].empty()) continue;
      // A start lies outside the polytope, and so its first step is a whole one.
      const double length = step == 0 ? 1 : best_step(points[k], vertices[k], weights);
      for (std::size_t j = 0; j < points[k].size(); ++j)
        points[k][j] += length * (vertices[k][j] - points[k][j]);
      work += 8 * terms_;
    }
  }
  std::vector<std::pair<double, Point>> ranked;
  for (Point& x : points) {
    if (const double value = merit(x, weights); std::isfinite(value))
      ranked.emplace_back(value, std::move(x));
  }
  std::ranges::sort(ranked);
  points.clear();
  for (auto& [value, x] : ranked) points.push_back(std::move(x));
  return points;
}

}  // namespace quadbound::qcqp
