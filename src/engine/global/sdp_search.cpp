#include "engine/global/branching.hpp"
#include "engine/global/formulation/lattice.hpp"
#include "engine/global/local_search.hpp"
#include "engine/global/sdp_round.hpp"
#include "engine/global/searches.hpp"

namespace quadbound::qcqp {
namespace {

constexpr Index largest_order = 250;
/// A node branches after two rounds that close less than this share of its gap.
constexpr double worthwhile_share = 0.3;
constexpr double batches_for_a_handicap = 1.5;
constexpr double catching_up = 0.9;  // A batch that leaves less of the deficit does not count.
constexpr double largest_handicap = 12;
constexpr int most_unconverged_rounds = 12;
constexpr int most_sdp_rounds = 200;  // A node must branch or end at some point.

using Region = search::Region<SdpNode>;

class SdpBrancher final : public search::Brancher<SdpNode> {
 public:
  SdpBrancher(Context& context, Branching branching, std::function<double(double)> find_points)
      : context_(context),
        relaxation_(context),
        lattice_(context),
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
                    [&](Region& region) { return !context_.shrink(region.node.box, ceiling()); });
      if (batch.empty()) return expansion;
    }
    std::vector<SdpRound> rounds;
    try {
      rounds = run_sdp_rounds(context_, relaxation_, batch, ceiling(), expansion.work);
    } catch (const std::bad_alloc&) {  // Another search may need less.
      context_.bracket.note_obstacle(Status::memory_limit);
      for (const Region& region : batch) expansion.settle(-infinity, region.bound);
      return expansion;
    }

    // Large nodes stay on the CPU until a GPU is open, and so it must hear of their work.
    context_.backend.expect(relaxing_work_ += expansion.work);
    expansion.work += look_for_points(batch, rounds);
    expansion.work += find_points_(expansion.work);
    expansion.work *= handicap(batch, rounds);
    for (std::size_t k = 0; k < batch.size(); ++k)
      follow_up(std::move(batch[k]), std::move(rounds[k]), expansion);
    return expansion;
  }

 private:
  /// No point that costs so much is better than the cutoff.
  [[nodiscard]] double ceiling() const { return lattice_.ceiling_for(context_.bracket.cutoff()); }

  /// The longer it trails another search's bound, the more its work counts when turns are given.
  double handicap(const std::vector<Region>& batch, const std::vector<SdpRound>& rounds) {
    double least = infinity;
    for (std::size_t k = 0; k < batch.size(); ++k)
      least = std::min(least, std::max(batch[k].bound, lattice_.round_up(rounds[k].bound)));
    const double deficit = context_.bracket.bound() - least;
    const bool is_catching_up = deficit < catching_up * std::exchange(deficit_, deficit);
    trailing_batches_ = deficit > 0 ? trailing_batches_ + (is_catching_up ? 0 : 1) : 0;
    return std::min(1 + trailing_batches_ / batches_for_a_handicap, largest_handicap);
  }

  double look_for_points(const std::vector<Region>& batch, const std::vector<SdpRound>& rounds) {
    // The less a relaxation errs beside what it promises, the likelier it is near a better point.
    std::vector<std::pair<double, std::size_t>> ranked;
    for (std::size_t k = 0; k < batch.size(); ++k) {
      if (!rounds[k].next) continue;
      const double error = std::ranges::max(rounds[k].branching_scores);
      ranked.emplace_back(rounds[k].objective + error, k);
    }
    std::ranges::sort(ranked);
    const bool is_cheap = context_.model.rows.empty();
    if (!is_cheap && ranked.size() > 2) ranked.resize(2);
    std::vector<Point> starts;
    for (const auto& [promise, k] : ranked) {
      const Point& columns = rounds[k].next->iterate.x;
      starts.push_back(relaxation_.point_of(batch[k].node.box, columns, 0));
      for (int draw = 0; draw < (is_cheap ? 3 : 0); ++draw)
        starts.push_back(relaxation_.point_of(batch[k].node.box, columns, draws_++ % order()));
    }
    return polish_all(context_, starts, near_barrier);
  }

  void follow_up(Region region, SdpRound round, search::Expansion<SdpNode>& expansion) const {
    SdpNode& node = region.node;
    const double gain = round.bound - node.reached;
    node.reached = std::max(node.reached, round.bound);
    region.bound = std::max(region.bound, lattice_.round_up(round.bound));
    if (region.bound >= context_.bracket.cutoff() || context_.deadline.passed())
      return expansion.open.push_back(std::move(region));
    if (!round.next) return expansion.settle(-infinity, region.bound);

    const double distance =
        ceiling() < infinity ? ceiling() - node.reached : std::abs(node.reached) + 1;
    const bool may_branch = branching_ == Branching::allowed;
    // Branching cannot mend a gap that is mostly the solver's own error.
    const bool is_unconverged =
        round.objective - round.bound > distance && node.rounds < most_unconverged_rounds;
    const double least_share = may_branch ? worthwhile_share : 1e-3;
    const bool has_gained = gain > least_share * distance;
    node.idle_rounds = has_gained || is_unconverged ? 0 : node.idle_rounds + 1;
    node.start = std::move(round.next);
    const Point x = relaxation_.point_of(node.box, node.start->iterate.x, 0);
    const Index variable = may_branch ? choose(node.box, x, std::move(round.branching_scores)) : -1;
    if (++node.rounds < most_sdp_rounds && node.idle_rounds < (variable >= 0 ? 2 : 8))
      return expansion.open.push_back(std::move(region));
    if (variable < 0) return expansion.settle(-infinity, region.bound);
    for (const Interval range : split_range(context_, node.box[variable], variable, x[variable])) {
      SdpNode child{node.box, node.start, node.reached};
      child.box[variable] = range;
      expansion.open.push_back({region.bound, std::move(child)});
    }
  }

  /// It returns -1 if branching cannot help.
  [[nodiscard]] Index choose(const Box& box, const Point& x, std::vector<double> scores) const {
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
  ObjectiveLattice lattice_;
  Branching branching_;
  std::function<double(double)> find_points_;
  Index draws_ = 0;
  double relaxing_work_ = 0;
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
