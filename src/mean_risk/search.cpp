#include "mean_risk/search.hpp"

#include "core/parallel.hpp"
#include "mean_risk/dive.hpp"

namespace quadbound::mean_risk {
namespace {

double tunes(const char* name, double value) {
  const char* t = std::getenv(name);
  return t ? std::atof(t) : value;
}

class DiveBrancher final : public tree::Brancher<Node> {
 public:
  DiveBrancher(Search& search, Command command)
      : search_(search),
        model_(search.model),
        command_(command),
        pool_(model_, search.resources),
        costs_(model_.variables()) {}

  /// Few at first, while each dive still teaches the next much. A GPU scans more points at once.
  [[nodiscard]] Index batch_size() const override {
    const bool scans_on_gpu = !pool_.is_complete() && search_.resources.backend.speed() > 1;
    return std::clamp<Index>(search_.bracket.nodes() / 200, 1, scans_on_gpu ? 64 : 8);
  }
  [[nodiscard]] double bytes(const Node& node) const override {
    const DualPoint& point = node.point;
    return static_cast<double>(16 * point.limits.lower.size() + 9 * point.w.size() +
                               100 * point.rows.size());
  }
  void shrink(Node& node) const override { node.point = {std::move(node.point.limits)}; }

  tree::Expansion<Node> expand(std::vector<tree::Region<Node>> batch,
                               const tree::Pause& /*pause*/) override {
    const Index count = std::ssize(batch);
    const Resources& resources = search_.resources;
    const DivePlan plan{{model_, pool_, user_turns_},
                        search_.options,
                        resources.deadline,
                        search_.bracket,
                        costs_,
                        command_ == Command::solve,
                        budget(count),
                        resources.memory / static_cast<double>(2 * count)};
    std::vector<DiveReport> reports(count);
    parallel_for(resources.threads, count,
                 [&](Index k) { reports[k] = dive(plan, std::move(batch[k])); });

    tree::Expansion<Node> expansion;
    std::vector<Candidate> candidates;
    std::vector<Index> used_rows;
    Index nodes = 0;
    for (DiveReport& report : reports) {
      std::ranges::move(report.expansion.open, std::back_inserter(expansion.open));
      std::ranges::move(report.candidates, std::back_inserter(candidates));
      if (!report.sample.empty()) samples_.push_back(std::move(report.sample));
      used_rows.insert(used_rows.end(), report.used_rows.begin(), report.used_rows.end());
      expansion.settled = std::min(expansion.settled, report.expansion.settled);
      for (const auto& [step, rise] : report.rises) costs_.record(step, rise);
      if (report.has_failed) search_.bracket.note_obstacle(Status::numerical_failure);
      nodes += report.nodes;
      search_.iterations += report.iterations;
    }
    pool_.age(used_rows);
    examine(std::move(candidates), expansion);
    search_.bracket.count_nodes(nodes - count);  // the tree counts one for each dive
    return expansion;
  }

 private:
  [[nodiscard]] Index budget(Index dives) const {
    const Index done = search_.bracket.nodes();
    static const Index most = tunes("BUDGET", 300);
    const Index usual = std::clamp<Index>(done / 16, 50, most);
    const std::optional<Index>& limit = search_.options.node_limit;
    return limit ? std::min(usual, divide_up(*limit - done, dives)) : usual;
  }

  /// Scans all of A for the candidates, and for the samples when that is cheap beside the dives.
  void examine(std::vector<Candidate> candidates, tree::Expansion<Node>& expansion) {
    std::vector<Vector> points;
    for (const Candidate& candidate : candidates) points.push_back(candidate.x);
    static const double ratio = tunes("RATIO", 2000);
    const bool has_earned_scan =
        static_cast<double>(search_.iterations - iterations_at_scan_) * ratio >
        static_cast<double>(pool_.scan_work());
    const Index wanted = 8 * (divide_up(std::ssize(points), 8) + (has_earned_scan ? 1 : 0));
    for (; !samples_.empty() && std::ssize(points) < wanted; samples_.pop_back())
      points.push_back(std::move(samples_.back()));
    samples_.clear();
    if (has_earned_scan) iterations_at_scan_ = search_.iterations;
    search_.has_used_backend = !pool_.is_complete();

    static const Index each = tunes("EACH", 8);
    const auto violated = pool_.scan(points, points.size() <= 2 ? 4 * model_.variables() : each);
    for (std::size_t k = 0; k < candidates.size(); ++k) {
      auto& [x, is_whole, region] = candidates[k];
      const bool passes = violated && (*violated)[k].empty();
      if (passes && is_whole && search_.bracket.offer_value(model_.value_at(x)))
        search_.incumbent = std::move(x);
      if (!region) continue;
      if (passes && (is_whole || command_ == Command::bound)) {
        expansion.settle(region->bound, region->bound);
        continue;
      }
      if (violated)
        region->node.violated.assign(
            (*violated)[k].begin(),
            (*violated)[k].begin() + std::min<Index>(std::ssize((*violated)[k]), 8));
      // The root branches once its point has passed.
      if (passes) ++region->node.depth;
      expansion.open.push_back(std::move(*region));
    }
  }

  Search& search_;
  const Model& model_;
  Command command_;
  RowPool pool_;
  tree::PseudoCosts costs_;
  std::mutex user_turns_;
  std::vector<Vector> samples_;
  Index iterations_at_scan_ = 0;
};

}  // namespace

void run_search(Search& search, Command command) {
  const Model& model = search.model;
  tree::Bracket& bracket = search.bracket;
  const bool has_room =
      std::ranges::equal(model.limits.lower, model.limits.upper, std::less_equal());
  if (!has_room || (model.graph && !model.graph->can_be_feasible()))
    return bracket.offer_bound(infinity);
  Certificate of_the_box;
  certify(model, model.limits, {}, {}, Vector(model.variables()), of_the_box);
  bracket.offer_bound(of_the_box.bound);

  const std::unique_ptr<tree::Search> dives = std::make_unique<tree::BestFirstSearch<Node>>(
      std::make_unique<DiveBrancher>(search, command), Node{{model.limits}}, bracket,
      search.resources.memory / 2);
  tree::run({&dives, 1}, bracket, search.options, search.resources.deadline);
}

}  // namespace quadbound::mean_risk
