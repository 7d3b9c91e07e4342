#include <deque>

#include "core/parallel.hpp"
#include "engine/global/lp_dive.hpp"
#include "engine/global/root.hpp"
#include "engine/global/searches.hpp"

namespace quadbound::qcqp {
namespace {

constexpr Index widest_batch = 32;
constexpr double nodes_without_bounds = 500;  // An unbounded product rarely gives a bound.
constexpr double nodes_without_end = 1e6;  // The search of an infinite range must stop somewhere.
constexpr Index tasks_for_a_place = 32;    // A batch widens only as the search grows.
constexpr double polishing_share = 0.15;   // Local solves get this share once there is a point.

/// Where a variable has no finite range, the search may never end.
double node_allowance(const Context& context) {
  if (has_unbounded_product(context)) return nodes_without_bounds;
  return has_endless_variable(context) ? nodes_without_end : infinity;
}

class LpBrancher final : public search::Brancher<LpNode> {
 public:
  LpBrancher(Context& context, const LinearRelaxation& relaxation, double entry_work)
      : context_(context),
        relaxation_(relaxation),
        pseudo_costs_(context.model.variables()),
        most_nodes_(node_allowance(context)),
        entry_work_(entry_work) {}

  [[nodiscard]] double entry_work() const override { return entry_work_; }

  /// A small search goes in strict order, and a large one keeps many threads busy.
  [[nodiscard]] Index batch_size() const override {
    return std::clamp<Index>(tasks_ / tasks_for_a_place, 2, widest_batch);
  }

  [[nodiscard]] double bytes(const LpNode& node) const override {
    double total = node.basis.bytes() + sizeof(Interval) * node.box.size();
    for (const auto& cut : node.cuts) total += 100 + sizeof(Term) * cut->line.linear.size();
    return total;
  }

  void shrink(LpNode& node) const override {
    node.basis = convex::Basis();
    node.cuts = Tangents();
  }

  [[nodiscard]] std::string name() const override { return "lp"; }
  void transfer(Archive& archive, LpNode& node) const override {
    archive.same_size(node.box);
    archive(node.depth, node.failures);
  }
  void transfer_state(Archive& archive) override {
    pseudo_costs_.transfer_as_two_lists(archive);
    archive(tasks_, nodes_, work_, polishing_work_);
  }

  search::Expansion<LpNode> expand(std::vector<search::Region<LpNode>> batch,
                                   const search::Pause& /*pause*/) override {
    search::Expansion<LpNode> expansion;
    if (static_cast<double>(nodes_) > most_nodes_) {
      for (const auto& region : batch) expansion.settle(-infinity, region.bound);
      return expansion;
    }
    while (bounders_.size() < batch.size()) bounders_.emplace_back(context_, relaxation_);
    const bool may_polish =
        polishing_work_ <= (context_.incumbent.empty() ? 0.5 : polishing_share) * work_;
    std::vector<DiveReport> reports(batch.size());
    parallel_for(context_.threads, std::ssize(batch), [&](Index k) {
      reports[k] =
          Dive(context_, relaxation_, bounders_[k], pseudo_costs_, may_polish && k % 4 == 0)
              .run(std::move(batch[k]));
    });
    for (DiveReport& report : reports) merge(std::move(report), expansion);
    work_ += expansion.work;
    return expansion;
  }

 private:
  void merge(DiveReport report, search::Expansion<LpNode>& expansion) {
    context_.offer(std::move(report.best));
    context_.note_residual(report.dual_residual);
    context_.note_pruning_residual(report.pruning_residual);
    context_.bracket.count_nodes(report.further_nodes);
    for (const auto& [step, gain] : report.gains) pseudo_costs_.record(step, gain);
    for (auto& region : report.expansion.open) expansion.open.push_back(std::move(region));
    expansion.settle(-infinity, report.expansion.settled);
    expansion.work += report.expansion.work;
    polishing_work_ += report.polishing_work;
    nodes_ += 1 + report.further_nodes;
    ++tasks_;
  }

  Context& context_;
  const LinearRelaxation& relaxation_;
  std::deque<LinearBound> bounders_;  // They are for each place in a batch.
  search::PseudoCosts pseudo_costs_;
  double most_nodes_;
  double entry_work_;
  Index tasks_ = 0;
  Index nodes_ = 0;
  double work_ = 0;
  double polishing_work_ = 0;
};

}  // namespace

std::unique_ptr<search::Search> make_lp_search(Context& context, const LinearRelaxation& relaxation,
                                               LinearNode root, double entry_work) {
  root.box = context.box;
  return std::make_unique<search::BestFirstSearch<LpNode>>(
      std::make_unique<LpBrancher>(context, relaxation, entry_work), LpNode{std::move(root)},
      context.bracket, context.memory / 2);
}

}  // namespace quadbound::qcqp
