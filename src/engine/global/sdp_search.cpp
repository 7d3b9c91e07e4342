#include <map>

#include "core/parallel.hpp"
#include "engine/convex/first_order/admm.hpp"
#include "engine/global/branching.hpp"
#include "engine/global/local_search.hpp"
#include "engine/global/moment_relaxation.hpp"
#include "engine/global/searches.hpp"

namespace quadbound::qcqp {
namespace {

constexpr Index largest_order = 250;
constexpr Index iterations_per_round = 100;  // So many iterations lie between rounds of cuts.
/// A node branches after two rounds that close less than this share of its gap.
constexpr double worthwhile_share = 0.3;
/// Above this order a tree stays too small to gain as much as further rounds do.
constexpr Index costly_order = 160;
constexpr double costly_worthwhile_share = 0.01;
constexpr double node_tolerance = 1e-7;             // The bound loses what the residuals leave.
constexpr double sdp_give_up_share = 0.1;           // A node that cannot reach the cutoff branches.
constexpr Index triangles_for_a_variable = 25;      // More would make each iteration slow.
constexpr Index new_triangles_for_a_variable = 10;  // A round adds only the most violated.
constexpr double batches_for_a_handicap = 1.5;
constexpr double catching_up = 0.9;  // A batch that leaves less of the deficit does not count.
constexpr double largest_handicap = 12;
constexpr int most_sdp_rounds = 200;  // A node must branch or end at some point.

/// Where a node's relaxation has got to.
struct WarmStart {
  convex::Iterate iterate;  ///< It lacks the triangles' multipliers.
  std::map<Triangle, double> triangles;
};

struct SdpNode {
  Box box;
  std::shared_ptr<const WarmStart> start;
  int rounds = 0;       ///< This box has had so many rounds of cuts.
  int idle_rounds = 0;  ///< So many rounds in a row have gained little.
};

using Region = search::Region<SdpNode>;

class SdpBrancher final : public search::Brancher<SdpNode> {
 public:
  SdpBrancher(Context& context, Branching branching, std::function<double(double)> find_points)
      : context_(context),
        relaxation_(context),
        branching_(branching),
        find_points_(std::move(find_points)) {}

  [[nodiscard]] Index order() const { return relaxation_.order(); }
  [[nodiscard]] Index batch_size() const override { return context_.backend.conic_batch_size(); }
  [[nodiscard]] double entry_work() const override {
    return 2e6 + 40 * static_cast<double>(order() * order() * order());
  }
  [[nodiscard]] double bytes(const SdpNode& node) const override {
    const std::size_t start =
        node.start ? 16 * node.start->iterate.y.size() + 64 * node.start->triangles.size() : 0;
    return static_cast<double>(sizeof(Interval) * node.box.size() + start);
  }
  void shrink(SdpNode& node) const override { node.start.reset(); }

  [[nodiscard]] std::string name() const override { return "sdp"; }
  void transfer(Archive& archive, SdpNode& node) const override { archive.same_size(node.box); }

  search::Expansion<SdpNode> expand(std::vector<Region> batch,
                                    const search::Pause& /*pause*/) override {
    search::Expansion<SdpNode> expansion;
    const double cutoff = context_.bracket.cutoff();
    if (branching_ == Branching::allowed) {
      expansion.settle(-infinity, cutoff);  // That covers what the boxes lose.
      std::erase_if(batch,
                    [&](Region& region) { return !context_.shrink(region.node.box, cutoff); });
      if (batch.empty()) return expansion;
    }
    triangles_ = shared_triangles(batch);
    std::vector<convex::Program> programs(batch.size());
    std::vector<convex::Iterate> starts(batch.size());
    parallel_for(context_.threads, std::ssize(batch), [&](Index k) {
      programs[k] = relaxation_.on(batch[k].node.box, triangles_);
      if (batch[k].node.start) starts[k] = with_triangles(*batch[k].node.start);
    });
    std::vector<convex::Result> answers;
    try {
      convex::AdmmSolver solver(programs[0], context_);
      answers = solver.solve(
          programs, starts,
          {context_.capped(iterations_per_round), node_tolerance, cutoff, sdp_give_up_share});
      expansion.work = solver.work() / context_.backend.speed();
    } catch (const std::bad_alloc&) {  // Another search may need less.
      context_.bracket.note_obstacle(Status::memory_limit);
      for (const Region& region : batch) expansion.settle(-infinity, region.bound);
      return expansion;
    }

    expansion.work += look_for_points(batch, answers);
    expansion.work += find_points_(expansion.work);
    expansion.work *= handicap(batch, answers);
    for (std::size_t k = 0; k < batch.size(); ++k)
      follow_up(std::move(batch[k]), programs[k], std::move(answers[k]), expansion);
    return expansion;
  }

 private:
  /// The longer it trails another search's bound, the more its work counts when turns are given.
  double handicap(const std::vector<Region>& batch, const std::vector<convex::Result>& answers) {
    double least = infinity;
    for (std::size_t k = 0; k < batch.size(); ++k)
      least = std::min(least, std::max(batch[k].bound, answers[k].bound.value));
    const double deficit = context_.bracket.bound() - least;
    const bool is_catching_up = deficit < catching_up * std::exchange(deficit_, deficit);
    trailing_batches_ = deficit > 0 ? trailing_batches_ + (is_catching_up ? 0 : 1) : 0;
    return std::min(1 + trailing_batches_ / batches_for_a_handicap, largest_handicap);
  }

  /// A batch has one pattern. It takes the triangles that matter most to its nodes.
  [[nodiscard]] std::vector<Triangle> shared_triangles(const std::vector<Region>& batch) const {
    std::map<Triangle, double> weights;
    for (const Region& region : batch) {
      if (!region.node.start) continue;
      for (const auto& [triangle, multiplier] : region.node.start->triangles)
        weights[triangle] += multiplier == 0 ? 1e-2 : std::abs(multiplier);
    }
    std::vector<Triangle> triangles;
    triangles.reserve(weights.size());
    for (const auto& entry : weights) triangles.push_back(entry.first);
    if (const Index most = 500 + triangles_for_a_variable * order(); std::ssize(triangles) > most) {
      std::ranges::stable_sort(triangles, std::greater(),
                               [&](const Triangle& triangle) { return weights.at(triangle); });
      triangles.resize(most);
    }
    return triangles;
  }

  [[nodiscard]] convex::Iterate with_triangles(const WarmStart& start) const {
    std::vector<double> multipliers;
    for (const Triangle& triangle : triangles_) {
      const auto found = start.triangles.find(triangle);
      multipliers.push_back(found != start.triangles.end() ? found->second : 0);
    }
    convex::Iterate iterate = start.iterate;
    iterate.y.insert(iterate.y.begin() + relaxation_.first_triangle(), multipliers.begin(),
                     multipliers.end());
    return iterate;
  }

  /// It keeps the triangles that bind, and adds the most violated ones.
  [[nodiscard]] WarmStart next_start(convex::Iterate iterate) const {
    WarmStart start;
    const auto first = iterate.y.begin() + relaxation_.first_triangle();
    for (Index k = 0; k < std::ssize(triangles_); ++k) {
      if (first[k] != 0) start.triangles[triangles_[k]] = first[k];
    }
    iterate.y.erase(first, first + std::ssize(triangles_));
    for (const Triangle& triangle :
         separate_triangles(iterate.x, static_cast<int>(order()), !context_.steps.triangles,
                            new_triangles_for_a_variable * order())) {
      start.triangles.try_emplace(triangle, 0);
    }
    start.iterate = std::move(iterate);
    return start;
  }

  double look_for_points(const std::vector<Region>& batch,
                         const std::vector<convex::Result>& answers) {
    std::vector<Point> starts;
    const bool is_cheap = context_.model.rows.empty();
    for (std::size_t k = 0; k < batch.size() && (is_cheap || starts.size() < 2); ++k) {
      if (!has_moved(answers[k]) || answers[k].bound.value >= context_.bracket.cutoff()) continue;
      const Point& columns = answers[k].x;
      starts.push_back(relaxation_.point_of(batch[k].node.box, columns, 0));
      for (int draw = 0; draw < (is_cheap ? 3 : 0); ++draw)
        starts.push_back(relaxation_.point_of(batch[k].node.box, columns, draws_++ % order()));
    }
    return polish_all(context_, starts, near_barrier);
  }

  static bool has_moved(const convex::Result& answer) {
    return answer.outcome != convex::Outcome::failed && answer.objective < infinity &&
           !answer.y.empty();
  }

  void follow_up(Region region, const convex::Program& program, convex::Result answer,
                 search::Expansion<SdpNode>& expansion) const {
    SdpNode& node = region.node;
    const double cutoff = context_.bracket.cutoff();
    const double gain = answer.bound.value - region.bound;
    region.bound = std::max(region.bound, answer.bound.value);
    if (region.bound >= cutoff || context_.deadline.passed())
      return expansion.open.push_back(std::move(region));
    if (!has_moved(answer)) return expansion.settle(-infinity, region.bound);

    const double distance = cutoff < infinity ? cutoff - region.bound : std::abs(region.bound) + 1;
    const bool may_branch = branching_ == Branching::allowed;
    // Branching cannot mend a gap that is mostly the solver's own error.
    const bool is_unconverged = answer.objective - answer.bound.value > distance && node.rounds < 8;
    const double least_share = !may_branch              ? 1e-3
                               : order() > costly_order ? costly_worthwhile_share
                                                        : worthwhile_share;
    const bool has_gained = gain > least_share * distance;
    node.idle_rounds = has_gained || is_unconverged ? 0 : node.idle_rounds + 1;
    const Point x = relaxation_.point_of(node.box, answer.x, 0);
    const Index variable = may_branch ? choose(node.box, x, program, answer) : -1;
    node.start = std::make_shared<const WarmStart>(next_start(std::move(answer)));
    expansion.work += 3 * static_cast<double>(order() * order() * order());
    if (++node.rounds < most_sdp_rounds && node.idle_rounds < (variable >= 0 ? 2 : 8))
      return expansion.open.push_back(std::move(region));
    if (variable < 0) return expansion.settle(-infinity, region.bound);
    for (const Interval range : split_range(context_, node.box[variable], variable, x[variable])) {
      SdpNode child{node.box, node.start};
      child.box[variable] = range;
      expansion.open.push_back({region.bound, std::move(child)});
    }
  }

  /// It returns -1 if branching cannot help.
  [[nodiscard]] Index choose(const Box& box, const Point& x, const convex::Program& program,
                             const convex::Iterate& iterate) const {
    std::vector<double> scores = relaxation_.branching_scores(program, iterate);
    const double most = std::ranges::max(scores);
    for (Index j = 0; j < std::ssize(box); ++j) {
      if (!context_.convexity.is_nonconvex[j] && !context_.model.is_integer[j]) scores[j] = 0;
      scores[j] += (most + 1e-9) * fractionality(context_.model, j, x[j]);
      // Below this, a first-order method's own error hides what is left.
      if (box[j].width() < 1e-5 * context_.box[j].width()) scores[j] = 0;
    }
    const std::vector<Index> ranked = rank_by_score(context_, box, std::move(scores));
    return ranked.empty() ? -1 : ranked[0];
  }

  Context& context_;
  MomentRelaxation relaxation_;
  Branching branching_;
  std::function<double(double)> find_points_;
  std::vector<Triangle> triangles_;  // These are the triangles of the batch in hand.
  Index draws_ = 0;
  double trailing_batches_ = 0;
  double deficit_ = infinity;
};

}  // namespace

bool has_sdp_relaxation(const Context& context) {
  const Index order = MomentRelaxation(context).order();
  return is_finite(context.box) && order > 1 && order <= largest_order;
}

std::unique_ptr<search::Search> make_sdp_search(Context& context, Branching branching,
                                                std::function<double(double)> find_points) {
  if (!has_sdp_relaxation(context)) return nullptr;
  return std::make_unique<search::BestFirstSearch<SdpNode>>(
      std::make_unique<SdpBrancher>(context, branching, std::move(find_points)),
      SdpNode{context.box}, context.bracket, context.memory / 4);
}

}  // namespace quadbound::qcqp
