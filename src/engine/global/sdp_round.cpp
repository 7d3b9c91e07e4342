#include "engine/global/sdp_round.hpp"

#include <numeric>

#include "backend/device/timed_backend.hpp"
#include "core/parallel.hpp"
#include "engine/convex/first_order/admm.hpp"
#include "engine/device/devices.hpp"

namespace quadbound::qcqp {
namespace {

constexpr Index iterations_per_round = 80;
constexpr Index iterations_per_factor = 100;  // A round that begins with a factor is longer.
constexpr double node_tolerance = 1e-7;       // The bound loses what the residuals leave.
constexpr double sdp_give_up_share = 0.1;     // A node that cannot reach the cutoff branches.
/// Above this order a CPU gains nothing from one pattern for all, and a factor would fill in.
constexpr Index largest_shared_order = 40;

using SdpRegions = std::span<const search::Region<SdpNode>>;

/// These nodes are solved together, and so have the same triangles.
class SdpGroup {
 public:
  SdpGroup(const Context& context, const MomentRelaxation& relaxation, SdpRegions regions)
      : relaxation_(relaxation),
        regions_(regions),
        needs_factor_(relaxation.order() <= largest_shared_order || !relaxation.is_loosely_tied()),
        iterations_(context.capped(needs_factor_ ? iterations_per_factor : iterations_per_round)),
        quota_(quota_for(context.steps)),
        triangles_(shared_triangles()) {}

  /// It returns its work.
  double run(const Resources& resources, double target, std::span<SdpRound> rounds) const {
    std::vector<convex::Program> programs(regions_.size());
    std::vector<convex::Iterate> starts(regions_.size());
    parallel_for(resources.threads, std::ssize(regions_), [&](Index k) {
      const SdpNode& node = regions_[k].node;
      programs[k] = relaxation_.on(node.box, triangles_);
      if (node.start) starts[k] = with_triangles(*node.start);
    });
    convex::AdmmSolver solver(
        programs[0], resources,
        needs_factor_ ? convex::LinearSolve::by_factor : convex::LinearSolve::by_gradients);
    std::vector<convex::Result> answers =
        solver.solve(programs, starts, {iterations_, node_tolerance, target, sdp_give_up_share});
    parallel_for(resources.threads, std::ssize(regions_), [&](Index k) {
      rounds[k] = conclude(regions_[k].node.box, programs[k], std::move(answers[k]), target,
                           resources.deadline);
    });
    const double separation = 0.5 * std::pow(relaxation_.form_count(), 3);
    return solver.work() / resources.backend.speed() +
           separation * static_cast<double>(regions_.size());
  }

 private:
  /// Triangles fill a factor in, and so it gets half as many.
  [[nodiscard]] TriangleQuota quota_for(const Steps& steps) const {
    const int on_a_pair = needs_factor_ ? 2 : 4;
    return {5 * relaxation_.form_count() * on_a_pair, on_a_pair, !steps.triangles};
  }

  /// It takes the triangles that matter most to the nodes.
  [[nodiscard]] std::vector<Triangle> shared_triangles() const {
    std::map<Triangle, double> weights;
    for (const auto& region : regions_) {
      if (!region.node.start) continue;
      for (const auto& [triangle, multiplier] : region.node.start->triangles)
        weights[triangle] += multiplier == 0 ? 1e-2 : std::abs(multiplier);
    }
    std::vector<std::pair<double, Triangle>> ranked;
    ranked.reserve(weights.size());
    for (const auto& [triangle, weight] : weights) ranked.emplace_back(-weight, triangle);
    const Index most = 500 + quota_.count * 5 / 2;  // More would make each iteration slow.
    if (std::ssize(ranked) > most) {
      std::nth_element(ranked.begin(), ranked.begin() + most, ranked.end());
      ranked.resize(most);
    }
    std::vector<Triangle> triangles(ranked.size());
    std::ranges::transform(ranked, triangles.begin(), [](const auto& one) { return one.second; });
    std::ranges::sort(triangles);
    return triangles;
  }

  [[nodiscard]] convex::Iterate with_triangles(const SdpStart& start) const {
    std::vector<double> multipliers;
    multipliers.reserve(triangles_.size());
    for (const Triangle& triangle : triangles_) {
      const auto found = start.triangles.find(triangle);
      multipliers.push_back(found != start.triangles.end() ? found->second : 0);
    }
    convex::Iterate iterate = start.iterate;
    iterate.y.insert(iterate.y.begin() + relaxation_.first_triangle(), multipliers.begin(),
                     multipliers.end());
    return iterate;
  }

  [[nodiscard]] SdpRound conclude(const Box& box, const convex::Program& program,
                                  convex::Result answer, double cutoff,
                                  const Deadline& deadline) const {
    SdpRound round{answer.bound.value};
    const bool has_moved = answer.outcome != convex::Outcome::failed &&
                           answer.objective < infinity && !answer.y.empty();
    if (!has_moved || round.bound >= cutoff || deadline.passed()) return round;
    round.bound = std::max(round.bound, relaxation_.spectral_bound(program, answer.y));
    if (round.bound >= cutoff) return round;
    round.objective = answer.objective;
    round.branching_scores = relaxation_.branching_scores(program, answer);
    round.next = std::make_shared<const SdpStart>(next_start(box, std::move(answer)));
    return round;
  }

  /// It keeps the triangles that bind, and adds the most violated ones.
  [[nodiscard]] SdpStart next_start(const Box& box, convex::Iterate iterate) const {
    SdpStart start;
    const auto first = iterate.y.begin() + relaxation_.first_triangle();
    for (Index k = 0; k < std::ssize(triangles_); ++k) {
      if (first[k] != 0) start.triangles[triangles_[k]] = first[k];
    }
    iterate.y.erase(first, first + std::ssize(triangles_));
    for (const Triangle& triangle : relaxation_.violated_triangles(box, iterate.x, quota_))
      start.triangles.try_emplace(triangle, 0);
    start.iterate = std::move(iterate);
    return start;
  }

  const MomentRelaxation& relaxation_;
  SdpRegions regions_;
  bool needs_factor_;
  Index iterations_;
  TriangleQuota quota_;
  std::vector<Triangle> triangles_;
};

}  // namespace

std::vector<SdpRound> run_sdp_rounds(const Context& context, const MomentRelaxation& relaxation,
                                     SdpRegions batch, double target, double& work) {
  std::vector<SdpRound> rounds(batch.size());
  const bool is_on_gpu = context.backend.speed() > 1 || context.options.device.starts_with("cuda");
  if (relaxation.order() <= largest_shared_order || is_on_gpu) {
    work += SdpGroup(context, relaxation, batch).run(context, target, rounds);
    return rounds;
  }
  std::vector<double> works(batch.size());
  const auto at_once = static_cast<double>(std::min<Index>(context.threads, std::ssize(batch)));
  std::atomic<double> kernel_seconds = 0;
  parallel_for(context.threads, std::ssize(batch), [&](Index k) {
    const std::unique_ptr<Backend> cpu =
        with_timing(open_cpu({.threads = 1, .simd = context.options.simd}), kernel_seconds);
    works[k] = SdpGroup(context, relaxation, batch.subspan(k, 1))
                   .run({*cpu, context.deadline, 1, context.memory / at_once}, target,
                        std::span(rounds).subspan(k, 1));
  });
  context.backend.count_kernel_seconds(kernel_seconds / at_once);
  work += std::accumulate(works.begin(), works.end(), 0.0);
  return rounds;
}

}  // namespace quadbound::qcqp
