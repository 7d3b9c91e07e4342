#include "kinds/mean_risk/dive_search.hpp"

#include "core/parallel.hpp"
#include "kinds/mean_risk/dive.hpp"
#include "kinds/mean_risk/secant_root.hpp"

namespace quadbound::mean_risk {
namespace {

constexpr Index nodes_for_a_dive = 200;  // A batch widens only as the search grows.
constexpr Index dives_on_gpu = 64;       // A GPU scans many points in one pass.
constexpr Index dives_on_cpu = 8;        // This many points fill the lanes.
constexpr Index shortest_dive = 50;      // A dive's first node pays for fresh factors.
constexpr Index longest_dive = 300;      // A longer one strays from the best bound.
constexpr Index nodes_near_root = 20;    // Early scans bring in more rows at once.

class DiveBrancher : public search::Brancher<Node> {
 public:
  DiveBrancher(Context& context, RowPool& pool)
      : context_(context), model_(context.model), pool_(pool), costs_(model_.variables()) {}

  /// They are few at first, while each dive still teaches the next much. A GPU scans more at once.
  [[nodiscard]] Index batch_size() const override {
    const bool scans_on_gpu = !pool_.is_complete() && context_.backend.speed() > 1;
    return std::clamp<Index>(context_.bracket.nodes() / nodes_for_a_dive, 1,
                             scans_on_gpu ? dives_on_gpu : dives_on_cpu);
  }
  [[nodiscard]] double bytes(const Node& node) const override {
    const DualPoint& point = node.point;
    return static_cast<double>(16 * point.limits.lower.size() + 9 * point.w.size() +
                               100 * point.rows.size());
  }
  void shrink(Node& node) const override { node.point = {std::move(node.point.limits)}; }

  [[nodiscard]] std::string name() const override { return "dives"; }
  void transfer(Archive& archive, Node& node) const override {
    archive.same_size(node.point.limits);
    archive(node.depth);
  }
  void transfer_state(Archive& archive) override { costs_.transfer(archive); }

  search::Expansion<Node> expand(std::vector<search::Region<Node>> batch,
                                 const search::Pause& /*pause*/) override {
    const Index count = std::ssize(batch);
    const DivePlan plan{{model_, pool_, context_.user_turns},
                        context_.options,
                        context_.deadline,
                        context_.bracket,
                        costs_,
                        context_.command == Command::solve,
                        budget(count),
                        context_.memory / static_cast<double>(2 * count)};
    std::vector<DiveReport> reports(count);
    parallel_for(context_.threads, count,
                 [&](Index k) { reports[k] = dive(plan, std::move(batch[k])); });

    search::Expansion<Node> expansion;
    std::vector<Candidate> candidates;
    std::vector<Vector> samples;
    std::vector<Index> used_rows;
    Index nodes = 0;
    for (DiveReport& report : reports) {
      std::ranges::move(report.expansion.open, std::back_inserter(expansion.open));
      std::ranges::move(report.candidates, std::back_inserter(candidates));
      if (!report.sample.empty()) samples.push_back(std::move(report.sample));
      used_rows.insert(used_rows.end(), report.used_rows.begin(), report.used_rows.end());
      expansion.settled = std::min(expansion.settled, report.expansion.settled);
      for (const auto& [step, rise] : report.rises) costs_.record(step, rise);
      if (report.has_failed) context_.bracket.note_obstacle(Status::numerical_failure);
      nodes += report.nodes;
      expansion.work += report.work;
      context_.iterations += report.iterations;
    }
    pool_.age(used_rows);
    examine(std::move(candidates), std::move(samples), expansion);
    context_.bracket.count_nodes(nodes - count);  // The search counts one for each dive.
    return expansion;
  }

 private:
  [[nodiscard]] Index budget(Index dives) const {
    const Index done = context_.bracket.nodes();

    const Index usual = std::clamp<Index>(done / 16, shortest_dive, longest_dive);
    const std::optional<Index>& limit = context_.options.node_limit;
    return limit ? std::min(usual, divide_up(*limit - done, dives)) : usual;
  }

  /// It returns the candidates, and samples for the lanes that they leave idle. Samples get a pass
  /// of their own once the dives have done a few times its work.
  std::vector<Vector> points_to_scan(const std::vector<Candidate>& candidates,
                                     std::vector<Vector> samples) {
    constexpr Index lanes = 8;
    constexpr Index entries_for_an_iteration = 2000;
    std::vector<Vector> points(candidates.size());
    std::ranges::transform(candidates, points.begin(), &Candidate::x);
    const bool has_earned_pass =
        (context_.iterations - iterations_at_pass_) * entries_for_an_iteration > pool_.scan_work();
    if (has_earned_pass) iterations_at_pass_ = context_.iterations;
    const Index wanted = lanes * (divide_up(std::ssize(points), lanes) + (has_earned_pass ? 1 : 0));
    for (Vector& sample : samples) {
      if (std::ssize(points) < wanted) points.push_back(std::move(sample));
    }
    return points;
  }

  void examine(std::vector<Candidate> candidates, std::vector<Vector> samples,
               search::Expansion<Node>& expansion) {
    constexpr Index few_rows = 12;
    const std::vector<Vector> points = points_to_scan(candidates, std::move(samples));
    const bool is_near_root = context_.bracket.nodes() < nodes_near_root;
    auto violated = pool_.scan(points, is_near_root ? 4 * model_.variables() : few_rows);
    if (!pool_.is_complete()) context_.note_backend_use();
    for (std::size_t k = 0; k < candidates.size(); ++k) {
      auto& [x, is_whole, region] = candidates[k];
      bool passes = violated && (*violated)[k].empty();
      if (passes && is_whole && !pool_.is_complete() && breaks_row(model_, x)) {
        passes = false;
        if (region) region->node.scans = most_scans;
      }
      if (passes && is_whole) context_.offer(std::move(x));
      if (!region) continue;
      const bool is_exact = is_whole && (!region->node.point.secant || region->node.scans > 0);
      if (passes && (is_exact || context_.command == Command::bound)) {
        expansion.settle(region->bound, region->bound);
        continue;
      }
      if (passes) ++region->node.depth;  // The root then branches.
      ++region->node.scans;
      if (violated) region->node.violated = std::move((*violated)[k]);
      region->node.violated.resize(std::min<std::size_t>(region->node.violated.size(), few_rows));
      expansion.open.push_back(std::move(*region));
    }
  }

  Context& context_;
  const Model& model_;
  RowPool& pool_;
  search::PseudoCosts costs_;
  Index iterations_at_pass_ = 0;
};

class SecantBrancher final : public DiveBrancher {
 public:
  SecantBrancher(Context& context, RowPool& pool, std::shared_ptr<const Shift> shift)
      : DiveBrancher(context, pool), is_lifted_(!shift), root_(context, pool, std::move(shift)) {
    constexpr double steps_of_delay = 10;
    const Model& model = context.model;
    if (is_lifted_) {
      entry_work_ += steps_of_delay *
                     LiftedRelaxation::step_work(model.variables(), std::ssize(model.equations));
    }
  }

  [[nodiscard]] double entry_work() const override { return entry_work_; }
  [[nodiscard]] std::string name() const override { return is_lifted_ ? "lifted" : "secants"; }
  void transfer(Archive& archive, Node& node) const override {
    DiveBrancher::transfer(archive, node);
    archive(node.deviations);
    archive.require(node.deviations.lower >= 0 && node.deviations.width() >= 0 &&
                    node.deviations.upper > 0);
  }

  search::Expansion<Node> expand(std::vector<search::Region<Node>> batch,
                                 const search::Pause& pause) override {
    const double earlier_work = root_.work();
    search::Expansion<Node> expansion;
    if (batch.front().node.deviations.upper == infinity) {
      expansion = root_.expand(std::move(batch.front()));
    } else {
      for (auto& [bound, node] : batch) {
        if (!node.point.secant) root_.give_secant(node);
      }
      expansion = DiveBrancher::expand(std::move(batch), pause);
    }
    expansion.work += root_.work() - earlier_work;
    return expansion;
  }

 private:
  bool is_lifted_;
  double entry_work_ = 1e6;  // The plain search closes many problems before it has done as much.
  SecantRoot root_;
};

std::unique_ptr<search::Search> search_by(std::unique_ptr<DiveBrancher> brancher,
                                          Context& context) {
  return std::make_unique<search::BestFirstSearch<Node>>(
      std::move(brancher), Node{{context.model.limits}}, context.bracket, context.memory / 4);
}

}  // namespace

std::unique_ptr<search::Search> make_dive_search(Context& context, RowPool& pool) {
  return search_by(std::make_unique<DiveBrancher>(context, pool), context);
}

std::unique_ptr<search::Search> make_secant_search(Context& context, RowPool& pool,
                                                   std::shared_ptr<const Shift> shift) {
  return search_by(std::make_unique<SecantBrancher>(context, pool, std::move(shift)), context);
}

}  // namespace quadbound::mean_risk
