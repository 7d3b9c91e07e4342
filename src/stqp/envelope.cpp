#include "stqp/envelope.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "core/parallel.hpp"
#include "stqp/local_search.hpp"
#include "stqp/point.hpp"
#include "stqp/recourse_slope.hpp"

namespace quadbound::stqp {
namespace {

using Vector = std::vector<double>;

constexpr Index largest_first_stage = 128;
constexpr double largest_budget = 2e8;  // one walk must not hold up the deadline
constexpr double thinnest = 0x1p-40;

/// The first stages x = (1 - t) v with v in a simplex of directions and t in an interval.
struct Prism {
  std::vector<Vector> directions;
  std::array<double, 2> masses{0, 1};  // t
  /// At each end of the interval, the slope for each direction. NaN until it is known.
  std::array<Vector, 2> slopes;
  double budget = 0;  // for one scenario's walk
};

/// The minimiser of a prism's relaxation.
struct Minimiser {
  Vector weights;  // of the directions
  Vector direction;
  double mass = 0;
  double slope = 0;  // as interpolated
};

struct Outcome {
  double bound = -infinity;
  std::vector<Prism> children;
  std::optional<Plan> plan;  // if it may beat the incumbent
  double work = 0;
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

/// Bounds and splits one prism. Reads the context and changes nothing in it.
class PrismSolver {
 public:
  PrismSolver(const Context& context, Prism prism)
      : context_(context),
        root_(context.model.root()),
        size_(root_.size),
        prism_(std::move(prism)) {}

  Outcome run() {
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
      for (Index l = 0; l <= k; ++l) {
        matrix[k * order + l] = matrix[l * order + k] = (half_entry(k, l) + half_entry(l, k)) / 2;
      }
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
    walk.run(graph, {}, context_.bracket.value(), std::min(largest_budget, 16 * prism_.budget));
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

  /// Returns the true slope at the minimiser.
  double try_point(const Minimiser& at) {
    Plan plan = deferring_plan(context_.model);
    const Vector decisions = scaled(at.direction, 1 - at.mass);
    std::copy(decisions.begin(), decisions.end(), plan[0].begin());
    plan[0].back() = at.mass;
    const double slope = slope_at(at.direction, at.mass, &plan);
    const double value = first_stage_form(root_, decisions, decisions) +
                         first_stage_linear(root_, decisions) + at.mass * slope;
    if (value < context_.bracket.value() - context_.bracket.slack(value) / 64) {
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
    if (at.mass * error <= context_.bracket.slack(context_.bracket.value()) / 64) return;
    const auto [low, high] = prism_.masses;
    const auto [first, second, spread] = widest_edge(at.weights);
    if (high - low <= thinnest && spread <= thinnest) return;

    const double mass = std::clamp(at.mass, low + (high - low) / 8, high - (high - low) / 8);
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
    const bool interval_dominates = interval_error >= 0.3 * error ||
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
        for (Index i = 0; i < size_ && weights[l] > 0; ++i) {
          square += std::pow(prism_.directions[k][i] - prism_.directions[l][i], 2);
        }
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
  Outcome outcome_;
  bool cut_short_ = false;
};

class EnvelopeBrancher final : public tree::Brancher<Prism> {
 public:
  explicit EnvelopeBrancher(Context& context) : context_(context) {}

  /// With many scenarios, the threads share one prism's scenarios instead.
  [[nodiscard]] Index batch_size() const override {
    return context_.model.stored_entries() > 50'000 ? 1 : 8;
  }

  [[nodiscard]] double bytes(const Prism& prism) const override {
    const auto size = static_cast<double>(prism.directions.size());
    return (size + 2) * (size + 5) * sizeof(double);
  }

  tree::Expansion<Prism> expand(std::vector<tree::Region<Prism>> batch,
                                const tree::Pause& /*pause*/) override {
    if (is_first_batch_) batch[0].node.slopes[0] = corner_slopes(context_);
    is_first_batch_ = false;
    std::vector<Outcome> outcomes = map_chunks(
        context_.threads, std::ssize(batch), 1,
        [&](Index k, Index) { return PrismSolver(context_, std::move(batch[k].node)).run(); });

    tree::Expansion<Prism> expansion;
    for (std::size_t k = 0; k < batch.size(); ++k) {
      Outcome& outcome = outcomes[k];
      expansion.work += outcome.work;
      if (outcome.plan) improve(context_, std::move(*outcome.plan));
      if (outcome.children.empty()) expansion.settle(batch[k].bound, outcome.bound);
      for (Prism& child : outcome.children) {
        expansion.add(batch[k].bound, outcome.bound, std::move(child));
      }
    }
    return expansion;
  }

 private:
  Context& context_;
  bool is_first_batch_ = true;
};

}  // namespace

bool bound_by_envelope(Context& context) {
  const Model& model = context.model;
  if (!can_bound_slopes(model)) return false;
  const StageView& root = model.root();
  const double budget = default_walk_budget(context);
  Vector slopes;
  if (!root.is_last) {
    slopes = corner_slopes(context);
    slopes.push_back(recourse_slope(context, Vector(root.size), 1, budget).value);
    if (context.deadline.reason()) return true;
  }
  Vector linear(root.size);
  for (Index i = 0; i < root.size; ++i) linear[i] = root.factor[0] * root.linear(0, i);
  ConvexityGraph graph;
  load_node_problem(root, 0, 1, linear, slopes, graph);
  SupportWalk walk;
  walk.run(graph, {}, infinity, budget);
  context.bracket.offer_bound(walk.bound() -
                              static_cast<double>(model.stages()) * model.rounding_margin());
  return true;
}

std::unique_ptr<tree::Search> make_envelope_search(Context& context) {
  const Model& model = context.model;
  const Index size = model.root().size;
  if (model.stages() != 2 || size > largest_first_stage || !can_bound_slopes(model)) return nullptr;
  Prism whole;
  whole.directions.assign(size, Vector(size));
  for (Index k = 0; k < size; ++k) whole.directions[k][k] = 1;
  whole.slopes[1].assign(size, std::numeric_limits<double>::quiet_NaN());
  whole.budget = default_walk_budget(context);
  return std::make_unique<tree::BestFirstSearch<Prism>>(std::make_unique<EnvelopeBrancher>(context),
                                                        std::move(whole), context.bracket,
                                                        context.memory / 8);
}

}  // namespace quadbound::stqp
