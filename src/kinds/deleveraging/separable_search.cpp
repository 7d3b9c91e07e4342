#include <deque>

#include "core/parallel.hpp"
#include "engine/global/local_search.hpp"
#include "engine/search/search.hpp"
#include "kinds/deleveraging/cut_plane.hpp"
#include "kinds/deleveraging/formulation.hpp"

namespace quadbound::deleveraging {
namespace {

constexpr Index visits_for_a_place = 16;      // A batch widens only as the search grows.
constexpr Index widest_asset_batch = 32;      // So many nodes keep the threads busy.
constexpr Index most_cut_planes = 300;        // Two multipliers need far fewer.
constexpr double asset_give_up_share = 0.02;  // A node that cannot reach the cutoff branches.
constexpr double least_cell_part = 10;        // A child gets at least one part in so many.

struct AssetNode {
  Cells cells;
  std::vector<Multipliers> hints{{1, 0, 0}};
  /// A dual that is good enough to branch on suffices, but not at the root, whose point matters.
  bool may_stop_early = false;
};

/// These are the dual's minimisers, mixed by its weights.
struct Mix {
  std::vector<Shares> mean;
  Index asset = -1;  ///< Its mean of the values is furthest from its value of the mean.
  int period = 0;    ///< That asset's minimisers differ most in this period.
};

struct Visit {
  double bound = -infinity;
  DualSolution dual;
  Mix mix;
  qcqp::Polished point;
};

class AssetBrancher final : public search::Brancher<AssetNode> {
 public:
  AssetBrancher(qcqp::Context& context, qcqp::Branching branching)
      : context_(context),
        may_branch_(branching == qcqp::Branching::allowed),
        lagrangian_(
            context.presolved.original(),
            context.presolved.to_original(context.incumbent.empty() ? qcqp::centre_of(context.box)
                                                                    : context.incumbent),
            context.deadline),
        unit_(lagrangian_.objective_unit() * context.presolved.units().factor) {}

  [[nodiscard]] Index batch_size() const override {
    return std::clamp<Index>(visits_ / visits_for_a_place, 2, widest_asset_batch);
  }
  [[nodiscard]] double bytes(const AssetNode& node) const override {
    return 100 * static_cast<double>(1 + node.cells.size());
  }

  /// The cutting planes at the root are run again and again, each time from a better point.
  [[nodiscard]] std::string name() const override { return may_branch_ ? "assets" : ""; }
  void transfer(Archive& archive, AssetNode& node) const override {
    std::vector<std::pair<Index, Cell>> cells(node.cells.begin(), node.cells.end());
    archive(cells, node.hints, node.may_stop_early);
    for (const auto& cell : cells)
      archive.require(cell.first >= 0 && cell.first < lagrangian_.assets());
    if (archive.is_reading()) node.cells = {cells.begin(), cells.end()};
  }
  void transfer_state(Archive& archive) override { archive(visits_, work_, polishing_work_); }

  search::Expansion<AssetNode> expand(std::vector<search::Region<AssetNode>> batch,
                                      const search::Pause& /*pause*/) override {
    while (simplices_.size() < batch.size()) simplices_.emplace_back(context_.deadline);
    const bool may_polish = polishing_work_ <= work_ / 2;
    std::vector<Visit> visits(batch.size());
    parallel_for(context_.threads, std::ssize(batch), [&](Index k) {
      visits[k] = visit(batch[k].node, simplices_[k], may_polish && k % 4 == 0);
    });
    search::Expansion<AssetNode> expansion;
    for (std::size_t k = 0; k < batch.size(); ++k) {
      context_.offer(std::move(visits[k].point.candidate));
      polishing_work_ += visits[k].point.work;
      expansion.work +=
          visits[k].point.work + static_cast<double>(visits[k].dual.iterations + 4) *
                                     (1e5 + 60 * static_cast<double>(lagrangian_.assets()));
      split(batch[k], visits[k], expansion);
    }
    work_ += expansion.work;
    visits_ += std::ssize(batch);
    return expansion;
  }

 private:
  Visit visit(const AssetNode& node, lp::Simplex& simplex, bool may_polish) const {
    const double cutoff = context_.bracket.cutoff();
    const double tolerance =
        std::clamp(context_.options.gap / 1000, 1e-12, may_branch_ ? 1e-7 : 1e-10);
    Visit found;
    found.dual = maximise_dual(lagrangian_, node.cells, node.hints,
                               {context_.capped(most_cut_planes), tolerance, cutoff / unit_,
                                may_branch_ && node.may_stop_early ? asset_give_up_share : 0},
                               simplex);
    found.bound = unit_ * found.dual.bound;
    if (found.bound >= cutoff || found.dual.binding.empty()) return found;
    found.mix = mix(node.cells, found.dual);
    const qcqp::Point x = context_.presolved.from_original(lagrangian_.to_trades(found.mix.mean));
    if (may_polish || found.mix.asset < 0)
      found.point = polish(context_, context_.model.box, x, qcqp::polishing_barrier);
    found.point.candidate.keep_better(context_.assess(x));
    return found;
  }

  [[nodiscard]] Mix mix(const Cells& cells, const DualSolution& dual) const {
    std::vector<std::vector<Shares>> minimisers(dual.binding.size());
    for (std::size_t c = 0; c < minimisers.size(); ++c)
      lagrangian_.minimise(dual.binding[c], cells, &minimisers[c]);
    Mix result{std::vector<Shares>(lagrangian_.assets())};
    double largest_error = 1e-14;
    for (Index i = 0; i < lagrangian_.assets(); ++i) {
      Shares& mean = result.mean[i];
      for (std::size_t c = 0; c < minimisers.size(); ++c) {
        for (const int t : {0, 1}) mean[t] += dual.weights[c] * minimisers[c][i][t];
      }
      Triple excess = lagrangian_.values_of(i, mean);
      Shares variance{};
      for (std::size_t c = 0; c < minimisers.size(); ++c) {
        const Shares z = minimisers[c][i];
        for (int k = 0; k < 3; ++k) excess[k] -= dual.weights[c] * lagrangian_.values_of(i, z)[k];
        for (const int t : {0, 1})
          variance[t] += dual.weights[c] * (z[t] - mean[t]) * (z[t] - mean[t]);
      }
      double error = 0;
      for (int k = 0; k < 3; ++k) error += (dual.best[k] + 1e-3) * std::max(excess[k], 0.0);
      if (error <= largest_error) continue;
      largest_error = error;
      result.asset = i;
      result.period = variance[1] > variance[0] ? 1 : 0;
    }
    return result;
  }

  void split(const search::Region<AssetNode>& region, const Visit& visit,
             search::Expansion<AssetNode>& expansion) const {
    const auto& [mean, asset, period] = visit.mix;
    if (!may_branch_ || (asset < 0 && !region.node.may_stop_early))
      return expansion.settle(region.bound, visit.bound);
    AssetNode child{region.node.cells, visit.dual.binding, asset >= 0};
    child.hints.push_back(visit.dual.best);
    if (asset < 0) return expansion.add(region.bound, visit.bound, std::move(child));
    Cell& cell = child.cells.try_emplace(asset, whole_cell).first->second;
    const double lower = cell[period].lower;
    const double upper = std::min(cell[period].upper, 1 - cell[1 - period].lower);
    const double width = upper - lower;
    if (width < 1e-9) return expansion.settle(region.bound, visit.bound);
    const double at = std::clamp(mean[asset][period], lower + width / least_cell_part,
                                 upper - width / least_cell_part);
    for (const qcqp::Interval part : {qcqp::Interval{lower, at}, qcqp::Interval{at, upper}}) {
      cell[period] = part;
      expansion.add(region.bound, visit.bound, child);
    }
  }

  qcqp::Context& context_;
  bool may_branch_;
  Lagrangian lagrangian_;
  double unit_;  // This is the context's objective, for one unit of f.
  std::deque<lp::Simplex> simplices_;
  Index visits_ = 0;
  double work_ = 0;
  double polishing_work_ = 0;
};

}  // namespace

void search_separably(qcqp::Context& context, qcqp::Branching branching) {
  context.offer(context.assess(
      qcqp::centre_of(context.model.box)));  // It returns the paper's start: two halves.
  const std::unique_ptr<search::Search> search =
      std::make_unique<search::BestFirstSearch<AssetNode>>(
          std::make_unique<AssetBrancher>(context, branching), AssetNode{}, context.bracket,
          context.memory / 2);
  search::run({&search, 1}, context.bracket, context.options, context.deadline);
}

}  // namespace quadbound::deleveraging
