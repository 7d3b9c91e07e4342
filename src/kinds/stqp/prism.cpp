#include "kinds/stqp/prism.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "kinds/stqp/point.hpp"
#include "kinds/stqp/recourse_slope.hpp"

namespace quadbound::stqp {
namespace {

using Vector = std::vector<double>;

constexpr double largest_budget = 2e8;  // One walk must not hold up the deadline.
constexpr double thinnest = 0x1p-40;
constexpr double retry_budget_factor = 16;  // A walk that was cut short gets this much more.
constexpr double negligible_gap_part = 64;  // One part in so many of the gap is not worth work.
constexpr double least_mass_part = 8;       // A child gets at least one part in so many.
constexpr double interval_share = 0.3;  // The mass is split once it causes this much of the error.

struct Minimiser {
  Vector weights;  // These are the weights of the directions.
  Vector direction;
  double mass = 0;
  double slope = 0;  // It is interpolated.
};

Vector scaled(Vector vector, double factor) {
  for (double& entry : vector) entry *= factor;
  return vector;
}

double first_stage_form(const StageView& root, const Vector& left, const Vector& right) {
  double sum = 0;
  for (Index i = 0; i < root.size; ++i) {
    if (left[i] != 0) sum += left[i] * root.curvature(0).row_times(i, right.data());
  }
  return root.factor[0] * sum;
}

double first_stage_linear(const StageView& root, const Vector& decisions) {
  double sum = 0;
  for (Index i = 0; i < root.size; ++i) sum += root.linear(0, i) * decisions[i];
  return root.factor[0] * sum;
}

class PrismSolver {
 public:
  PrismSolver(const Context& context, Prism prism)
      : context_(context),
        root_(context.model.root()),
        size_(root_.size),
        prism_(std::move(prism)) {}

  PrismOutcome run() {
    find_missing_slopes();
    if (!context_.deadline.reason()) relax();
    if (context_.deadline.reason()) outcome_.children = {prism_};
    return std::move(outcome_);
  }

 private:
  double slope_at(const Vector& direction, double mass, Plan* plan = nullptr) {
    const Slope slope =
        recourse_slope(context_, scaled(direction, 1 - mass), mass, prism_.budget, plan);
    outcome_.work += slope.work;
    cut_short_ = cut_short_ || slope.is_cut_short;
    return slope.value;
  }

  /// At t = 1, all directions give the same point.
  [[nodiscard]] Index vertices_at(int end) const { return prism_.masses[end] == 1 ? 1 : size_; }

  void find_missing_slopes() {
    for (int end = 0; end < 2; ++end) {
      for (Index k = 0; k < vertices_at(end); ++k) {
        double& slope = prism_.slopes[end][k];
        if (std::isnan(slope)) slope = slope_at(prism_.directions[k], prism_.masses[end]);
      }
      if (vertices_at(end) == 1) prism_.slopes[end].assign(size_, prism_.slopes[end][0]);
    }
  }

  /// Vertex k has direction k % size, at end k / size of the interval.
  void load_relaxation(ConvexityGraph& graph) {
    Vector forms(size_ * size_);
    Vector linears(size_);
    for (Index k = 0; k < size_; ++k) {
      linears[k] = first_stage_linear(root_, prism_.directions[k]);
      for (Index l = 0; l <= k; ++l) {
        forms[k * size_ + l] = forms[l * size_ + k] =
            first_stage_form(root_, prism_.directions[k], prism_.directions[l]);
      }
    }
    const Index order = size_ + vertices_at(1);
    const auto half_entry = [&](Index k, Index l) {
      const double mass_k = prism_.masses[k / size_];
      const double mass_l = prism_.masses[l / size_];
      return (1 - mass_k) *
                 ((1 - mass_l) * forms[k % size_ * size_ + l % size_] + linears[k % size_]) +
             mass_l * prism_.slopes[k / size_][k % size_];
    };
    const std::span<double> matrix = graph.resize(order);
    for (Index k = 0; k < order; ++k) {
      for (Index l = 0; l <= k; ++l)
        matrix[k * order + l] = matrix[l * order + k] = (half_entry(k, l) + half_entry(l, k)) / 2;
    }
    graph.connect();
    outcome_.work += static_cast<double>(2000 + size_ * size_ * (size_ + 100));
  }

  [[nodiscard]] Minimiser locate(const Vector& vertex_weights) const {
    Minimiser at{Vector(size_), Vector(size_)};
    for (Index k = 0; k < std::ssize(vertex_weights); ++k) {
      const double mass = prism_.masses[k / size_];
      at.weights[k % size_] += vertex_weights[k] * (1 - mass);
      at.mass += vertex_weights[k] * mass;
      at.slope += vertex_weights[k] * prism_.slopes[k / size_][k % size_];
    }
    at.mass = std::clamp(at.mass, prism_.masses[0], prism_.masses[1]);
    normalise(at.weights);
    for (Index k = 0; k < size_; ++k) {
      for (Index i = 0; i < size_; ++i) at.direction[i] += at.weights[k] * prism_.directions[k][i];
    }
    return at;
  }

  void relax() {
    ConvexityGraph graph;
    load_relaxation(graph);
    SupportWalk walk;
    walk.run(graph, {}, context_.bracket.value(),
             std::min(largest_budget, retry_budget_factor * prism_.budget));
    outcome_.work += walk.work();
    outcome_.bound = walk.bound() - 2 * context_.model.rounding_margin();
    if (outcome_.bound >= context_.bracket.cutoff()) return;
    cut_short_ = cut_short_ || !walk.open().empty();

    std::optional<Minimiser> at;
    double error = 0;
    if (!walk.point().empty()) {
      at = locate(walk.point());
      error = try_point(*at) - at->slope;
    }
    if (cut_short_) {
      retry_with_more_effort();
    } else if (at) {
      split(*at, error);
    }
  }

  /// It returns the true slope at the minimiser.
  double try_point(const Minimiser& at) {
    Plan plan = deferring_plan(context_.model);
    const Vector decisions = scaled(at.direction, 1 - at.mass);
    std::copy(decisions.begin(), decisions.end(), plan[0].begin());
    plan[0].back() = at.mass;
    const double slope = slope_at(at.direction, at.mass, &plan);
    const double value = first_stage_form(root_, decisions, decisions) +
                         first_stage_linear(root_, decisions) + at.mass * slope;
    if (value <
        context_.bracket.value() - context_.bracket.allowed_gap(value) / negligible_gap_part) {
      outcome_.plan = std::move(plan);
    }
    return slope;
  }

  void retry_with_more_effort() {
    if (prism_.budget >= largest_budget || context_.options.iteration_limit) return;
    Prism& retry = outcome_.children.emplace_back(prism_);
    retry.budget = std::min(largest_budget, 4 * prism_.budget);
    for (Vector& slopes : retry.slopes) slopes.assign(size_, unknown);
  }

  /// Halves whichever of the interval and the simplex causes more of the interpolation's error.
  /// With no error, the point just found closes the prism.
  void split(const Minimiser& at, double error) {
    if (at.mass * error <=
        context_.bracket.allowed_gap(context_.bracket.value()) / negligible_gap_part)
      return;
    const auto [low, high] = prism_.masses;
    const auto [first, second, spread] = widest_edge(at.weights);
    if (high - low <= thinnest && spread <= thinnest) return;

    const double mass = std::clamp(at.mass, low + (high - low) / least_mass_part,
                                   high - (high - low) / least_mass_part);
    Vector slopes(size_, unknown);
    double interval_error = 0;
    for (Index k = 0; k < size_ && at.mass > low && at.mass < high; ++k) {
      if (at.weights[k] == 0) continue;
      slopes[k] = slope_at(prism_.directions[k], mass);
      const double chord =
          std::lerp(prism_.slopes[0][k], prism_.slopes[1][k], (mass - low) / (high - low));
      interval_error += at.weights[k] * (slopes[k] - chord);
    }
    // Vertices at both ends can stand for one point in many ways, which a long interval exploits.
    const bool interval_dominates = interval_error >= interval_share * error ||
                                    (at.mass > low && at.mass < high && high - low > 4 * spread);
    if (high - low > thinnest && (interval_dominates || spread <= thinnest)) {
      split_interval(mass, slopes);
    } else {
      split_edge(first, second);
    }
  }

  struct Edge {
    Index first = 0;
    Index second = 0;
    double spread = 0;
  };

  [[nodiscard]] Edge widest_edge(const Vector& weights) const {
    Edge widest;
    for (Index k = 0; k < size_; ++k) {
      for (Index l = 0; l < k && weights[k] > 0; ++l) {
        double square = 0;
        for (Index i = 0; i < size_ && weights[l] > 0; ++i)
          square += std::pow(prism_.directions[k][i] - prism_.directions[l][i], 2);
        const double spread = std::sqrt(weights[k] * weights[l] * square);
        if (spread > widest.spread) widest = {k, l, spread};
      }
    }
    return widest;
  }

  void split_interval(double mass, Vector slopes) {
    for (Index k = 0; k < size_; ++k) {
      if (std::isnan(slopes[k])) slopes[k] = slope_at(prism_.directions[k], mass);
    }
    for (int end = 0; end < 2; ++end) {
      Prism& child = outcome_.children.emplace_back(prism_);
      child.masses[end] = mass;
      child.slopes[end] = slopes;
    }
  }

  void split_edge(Index first, Index second) {
    Vector middle = prism_.directions[first];
    for (Index i = 0; i < size_; ++i) middle[i] = (middle[i] + prism_.directions[second][i]) / 2;
    std::array<double, 2> slopes{};
    for (int end = 0; end < 2; ++end) {
      slopes[end] =
          vertices_at(end) < size_ ? prism_.slopes[end][0] : slope_at(middle, prism_.masses[end]);
    }
    for (const Index replaced : {first, second}) {
      Prism& child = outcome_.children.emplace_back(prism_);
      child.directions[replaced] = middle;
      for (int end = 0; end < 2; ++end) child.slopes[end][replaced] = slopes[end];
    }
  }

  static constexpr double unknown = std::numeric_limits<double>::quiet_NaN();

  const Context& context_;
  const StageView& root_;
  Index size_;
  Prism prism_;
  PrismOutcome outcome_;
  bool cut_short_ = false;
};

}  // namespace

PrismOutcome solve_prism(const Context& context, Prism prism) {
  return PrismSolver(context, std::move(prism)).run();
}

}  // namespace quadbound::stqp
