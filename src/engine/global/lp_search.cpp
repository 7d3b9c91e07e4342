// This file has the tree of branch and cut, as `engine/search` drives it.

#include <deque>

#include "core/parallel.hpp"
#include "engine/global/branch_and_cut.hpp"
#include "engine/global/tree/lookahead.hpp"

namespace quadbound::qcqp {
namespace {

constexpr double widest_batch = 32;
constexpr double work_for_a_place = 2.5e8;  // A batch widens only as the search grows.
constexpr double shortest_task = 2e5;
constexpr double longest_task = 1e7;
constexpr double task_share = 0.01;  // A task may take this share of the search's work so far.
constexpr double nodes_without_bounds = 500;  // An unbounded product rarely gives a bound.
constexpr double nodes_for_a_column = 50;     // A larger model may still give up a point.
constexpr double nodes_without_end = 1e6;  // The search of an infinite range must stop somewhere.
constexpr double first_trial_work = 2e6;   // Branching may spend this on trials,
constexpr double trial_work_share = 0.4;   // and this share of all work.
constexpr double polishing_share = 0.1;
// A long search that has closed less than this of its gap needs points more than nodes.
constexpr double hopeful_progress = 0.3;
constexpr double long_search = 1e9;
constexpr Index most_tree_restarts = 3;
constexpr double restart_progress = 0.6;
constexpr double least_restart_work = 5e7;
constexpr double work_for_a_restart = 5;  // The tree has then taken so many times the root's work.
constexpr double restart_fixed_share = 0.2;

double node_allowance(const Formulation& formulation) {
  if (formulation.has_unbounded_product())
    return nodes_without_bounds + nodes_for_a_column * static_cast<double>(formulation.size());
  for (Index j = 0; j < formulation.size(); ++j) {
    if (formulation.columns[j].is_branched && !formulation.box[j].is_finite())
      return nodes_without_end;
  }
  return infinity;
}

}  // namespace

class BranchAndCut::Brancher final : public search::Brancher<TreeNode> {
 public:
  Brancher(BranchAndCut& owner, double entry_work)
      : owner_(owner),
        context_(owner.context_),
        history_(context_.model.variables()),
        entry_work_(entry_work) {}

  [[nodiscard]] double entry_work() const override { return entry_work_; }
  /// A small search goes in strict order, and a large one keeps many threads busy.
  [[nodiscard]] Index batch_size() const override {
    const double room = context_.memory / 4 / std::max(bytes_of_a_place(), 1.0);
    return static_cast<Index>(
        std::clamp(std::min(1 + work_ / work_for_a_place, room), 1.0, widest_batch));
  }
  [[nodiscard]] double bytes(const TreeNode& node) const override {
    const Path* const parent = node.path ? node.path->parent.get() : nullptr;
    const double changes =
        parent != nullptr ? static_cast<double>(sizeof(Domain::Change) * parent->changes.size())
                          : 0;
    return 200 + changes + (node.start ? node.start->bytes() / 2 : 0);
  }
  void shrink(TreeNode& node) const override { node.start.reset(); }

  [[nodiscard]] std::string name() const override { return "lp"; }
  /// A checkpoint has a node as a box of the model, so that it does not depend on the presolve.
  void transfer(Archive& archive, TreeNode& node) const override {
    Box box = context_.box;
    for (const Path* path = node.path.get(); path != nullptr; path = path->parent.get()) {
      for (const auto& [column, range] : path->changes) {
        const Index j = node.tree < std::ssize(earlier_variables_)
                            ? earlier_variables_[node.tree][column]
                            : formulation().variable_of(column);
        if (j >= 0)
          box[j] = {std::max(box[j].lower, range.lower), std::min(box[j].upper, range.upper)};
      }
    }
    archive.same_size(box);
    archive(node.depth, node.failures);
    if (!archive.is_reading() || !owner_.root_ || !owner_.is_open_) return;
    Path path;
    owner_.is_resumed_ = true;
    for (Index column = 0; column < formulation().size(); ++column) {
      const Index j = formulation().variable_of(column);
      const Interval whole = formulation().box[column];
      if (j >= 0 && (box[j].lower > whole.lower || box[j].upper < whole.upper))
        path.changes.push_back({column, box[j]});
    }
    node.path = std::make_shared<const Path>(std::move(path));
  }
  void transfer_state(Archive& archive) override {
    history_.integer.transfer_as_two_lists(archive);
    archive(tasks_, nodes_, work_, polishing_work_);
  }

  search::Expansion<TreeNode> expand(std::vector<TreeRegion> batch,
                                     const search::Pause& /*pause*/) override {
    search::Expansion<TreeNode> expansion;
    if (!owner_.root_) return solve_root(std::move(batch));
    if (!owner_.is_open_ || static_cast<double>(nodes_) > node_allowance(formulation()) ||
        yields_to_finer_round(batch.front().bound)) {
      for (TreeRegion& region : batch)
        expansion.settle(region.bound, std::min(owner_.root_->bound(), owner_.tally_.settled));
      return expansion;
    }
    catch_up();
    for (TreeRegion& region : batch) {
      region.bound = std::max(region.bound, std::min(owner_.root_->bound(), owner_.tally_.settled));
      if (!region.node.start) region.node.start = owner_.root_->node().start;
    }
    if (is_worth_restarting(batch.front().bound)) return restart(batch.front().bound);
    const double lookahead_work = look_ahead(batch);
    while (places_.size() < batch.size())
      places_.emplace_back(context_, owner_.root_->groundwork(), history_);
    const Index count = std::ssize(batch);
    const Excursion excursion = plan_excursion(batch);
    const double heuristic_work = heuristic_allowance(batch.front().bound);
    const TreeNode sample = batch.back().node;
    Tally found(context_);
    std::vector<ExcursionReport> reports(count);
    // The heuristics go first, since their turn may be the longest.
    parallel_for(context_.threads, count + 1, [&](Index task) {
      if (task == 0) {
        const double most = std::min(heuristic_work, static_cast<double>(count) * excursion.work);
        while (found.work < most && owner_.portfolio_.work() < infinity &&
               !context_.deadline.passed())
          owner_.portfolio_.run_next(owner_.root_->groundwork(), sample, found);
        return;
      }
      Place& place = places_[task - 1];
      place.tally = Tally(context_);
      place.explorer.adopt(history_);
      reports[task - 1] = place.explorer.explore(std::move(batch[task - 1]), excursion);
    });

    found.hand_over(context_);
    expansion.work = found.work + lookahead_work;
    expansion.settled = std::min(owner_.tally_.settled, lookahead_->settled());
    for (Index k = 0; k < count; ++k) merge(std::move(reports[k]), places_[k].tally, expansion);
    work_ += expansion.work;
    return expansion;
  }

 private:
  /// Each place in a batch has a relaxation of its own, so that no thread's history counts.
  struct Place {
    Place(const Context& context, const Groundwork& groundwork, const BranchingHistory& history)
        : tally(context), explorer(context, groundwork, tally, history) {}

    Tally tally;
    Explorer explorer;
  };

  [[nodiscard]] const Formulation& formulation() const {
    return owner_.root_->groundwork().formulation;
  }
  [[nodiscard]] double bytes_of_a_place() const {
    return owner_.root_ && owner_.is_open_
               ? 400 * static_cast<double>(formulation().size() + std::ssize(formulation().rows))
               : 0;
  }

  search::Expansion<TreeNode> solve_root(std::vector<TreeRegion> batch) {
    owner_.may_narrow_ = false;  // Other searches rest on the box by now.
    owner_.solve_root();
    return {std::move(batch), infinity, owner_.tally_.work};
  }

  /// Once a node that these coordinates cannot resolve holds the bound down, no other can raise it.
  bool yields_to_finer_round(double least_open) {
    const bool is_held_down = given_up_ < std::min(least_open, context_.bracket.cutoff());
    if (is_held_down && context_.has_finer_round && !context_.incumbent.empty() && !yields_)
      yields_ = context_.has_finer_round();
    return yields_.value_or(false);
  }

  /// A search starts again once if it is long for its root, and whenever better points have fixed
  /// many integers, unless it has already closed much of its gap.
  [[nodiscard]] bool is_worth_restarting(double bound) const {
    const double first = owner_.root_->bound();
    const double value = context_.bracket.value();
    if (!context_.steps.restarts || owner_.is_resumed_ ||
        std::ssize(earlier_variables_) == most_tree_restarts ||
        !(bound - first < restart_progress * (value - first)))
      return false;
    const bool is_long = earlier_variables_.empty() &&
                         work_ > least_restart_work + work_for_a_restart * owner_.tally_.work;
    return is_long ||
           (context_.steps.presolve && owner_.root_->fixed_share() > restart_fixed_share);
  }

  search::Expansion<TreeNode> restart(double bound) {
    std::vector<Index>& variables = earlier_variables_.emplace_back();
    for (Index j = 0; j < formulation().size(); ++j)
      variables.push_back(formulation().variable_of(j));
    places_.clear();
    lookahead_.reset();
    owner_.portfolio_.forget_groundwork();
    owner_.may_narrow_ = false;
    Tally& tally = owner_.tally_;
    const double earlier_work = tally.work;
    owner_.is_open_ = owner_.root_->solve_again(work_ / 3);
    tally.hand_over(context_);
    search::Expansion<TreeNode> expansion{.work = tally.work - earlier_work, .is_restart = true};
    // Nodes that were closed have bounds above the cutoff or among the settled.
    expansion.add(std::min(bound, context_.bracket.bound()),
                  std::min(owner_.root_->bound(), tally.settled),
                  {.tree = static_cast<int>(earlier_variables_.size())});
    return expansion;
  }

  double look_ahead(std::span<TreeRegion> batch) {
    if (!lookahead_) lookahead_.emplace(context_, owner_.root_->groundwork(), owner_.root_->node());
    const double node_work = exploring_work_ / static_cast<double>(std::max<Index>(nodes_, 1));
    return lookahead_->run(batch, history_, node_work, context_);
  }

  /// A better point lets the root's reduced costs fix more.
  void catch_up() {
    if (!(context_.bracket.value() < known_value_)) return;
    known_value_ = context_.bracket.value();
    owner_.tally_.hand_over(context_);
    owner_.root_->fix_by_reduced_costs();
  }

  [[nodiscard]] Excursion plan_excursion(const std::vector<TreeRegion>& batch) const {
    const auto count = static_cast<double>(batch.size());
    const double all_work = work_ + owner_.tally_.work;
    Index nodes = std::numeric_limits<Index>::max();
    if (const auto limit = context_.options.node_limit)
      nodes = std::max<Index>((*limit - context_.bracket.nodes()) / (4 * std::ssize(batch)), 1);
    if (formulation().has_unbounded_product()) nodes = std::min<Index>(nodes, 20);
    return {std::clamp(task_share * all_work, shortest_task, longest_task), nodes,
            batch.front().bound,
            (first_trial_work + trial_work_share * all_work - trial_work_) / count,
            (polishing_share * all_work - polishing_work_) / count};
  }

  [[nodiscard]] double heuristic_allowance(double bound) const {
    const double all_work = work_ + owner_.tally_.work;
    const double first = owner_.root_->bound();
    const double value = context_.bracket.value();
    const bool is_needy =
        value == infinity ||
        (all_work > long_search && !(bound - first > hopeful_progress * (value - first)));
    return owner_.portfolio_.arrears(Portfolio::Phase::tree, is_needy, all_work);
  }

  void merge(ExcursionReport report, Tally& tally, search::Expansion<TreeNode>& expansion) {
    tally.hand_over(context_);
    context_.bracket.count_nodes(report.nodes - 1);
    for (const BranchingHistory::Gain& gain : report.gains) history_.record(gain);
    for (TreeRegion& region : report.open) expansion.open.push_back(std::move(region));
    expansion.settle(-infinity, tally.settled);
    given_up_ = std::min(given_up_, tally.settled);
    expansion.work += tally.work;
    exploring_work_ += tally.work - report.trial_work - tally.polishing_work;
    polishing_work_ += tally.polishing_work;
    trial_work_ += report.trial_work;
    nodes_ += report.nodes;
    ++tasks_;
  }

  BranchAndCut& owner_;
  Context& context_;
  BranchingHistory history_;
  std::deque<Place> places_;
  std::optional<Lookahead> lookahead_;
  // They are those of each earlier tree's columns.
  std::vector<std::vector<Index>> earlier_variables_;
  double entry_work_;
  double known_value_ = infinity;
  double given_up_ = infinity;  // This is the least bound of the nodes that have been set aside.
  std::optional<bool> yields_;
  Index tasks_ = 0;
  Index nodes_ = 0;
  double work_ = 0;
  double exploring_work_ = 0;  // This leaves out trials and local solves.
  double trial_work_ = 0;
  double polishing_work_ = 0;
};

std::unique_ptr<search::Search> BranchAndCut::make_search(double entry_work) {
  is_following_ = !root_;
  const search::Checkpoint* const checkpoint = context_.bracket.checkpoint();
  if (!root_ && checkpoint != nullptr && checkpoint->has("lp")) {
    may_narrow_ = false;
    solve_root();
  }
  return std::make_unique<search::BestFirstSearch<TreeNode>>(
      std::make_unique<Brancher>(*this, entry_work), TreeNode{}, context_.bracket,
      context_.memory / 2);
}

}  // namespace quadbound::qcqp
