#include "engine/global/branch_and_cut.hpp"

#include "engine/global/formulation/lifting.hpp"

namespace quadbound::qcqp {
namespace {

constexpr double root_heuristic_share = 0.3;  // Heuristics get this of a root's work,
constexpr double long_root = 2e8;             // beyond so much.
constexpr double wide_gap = 0.2;
// While the gap is wider, heuristics get this of a semidefinite search's work.
constexpr double wide_gap_share = 0.7;
constexpr double brief_effort = 0.25;

bool is_far_from_closed(const Context& context) {
  const double value = context.bracket.value();
  return value == infinity || value - context.bracket.bound() > wide_gap * std::abs(value);
}

}  // namespace

void BranchAndCut::report(double bound, const Formulation* formulation) {
  tally_.hand_over(context_);
  context_.bracket.offer_bound(std::min(bound, tally_.settled));
  // Other methods take the box to hold every point that is better than the best one.
  may_narrow_ = may_narrow_ && tally_.settled >= tally_.value();
  if (may_narrow_ && bound < infinity && formulation != nullptr) formulation->narrow(context_.box);
}

void BranchAndCut::walk_to_points() {
  tally_.hand_over(context_);
  portfolio_.start(tally_);
  tally_.hand_over(context_);
}

double BranchAndCut::keep_up_with(double work) {
  other_work_ += work;
  if (context_.model.rows.empty() && !context_.model.has_integers()) return 0;
  const double share = is_far_from_closed(context_) ? wide_gap_share : usual_heuristic_share;
  Tally found(context_);
  while (walking_work_ + found.work < share * (other_work_ - long_root) &&
         !context_.deadline.passed()) {
    if (!portfolio_.walk_on(found)) break;
  }
  walking_work_ += found.work;
  found.hand_over(context_);
  return found.work;
}

bool BranchAndCut::has_nonconvex_products() {
  return std::ranges::any_of(root_->groundwork().formulation.products,
                             [](const ProductLink& product) {
                               return product.first != product.second || product.needs_ceiling;
                             });
}

void BranchAndCut::tighten_box() {
  tally_.hand_over(context_);
  RootPlan plan{context_.steps, brief_effort};
  Steps& steps = plan.steps;
  steps.triangles = steps.eigenvectors = steps.gomory = steps.mir = steps.dual_fixing = false;
  plan.report = [this](double bound, const Formulation* formulation) {
    report(bound, formulation);
  };
  RootNode(context_, tally_, std::move(plan)).solve(lift(context_));
  tally_.hand_over(context_);
}

bool BranchAndCut::solve_root() {
  walk_to_points();
  RootPlan plan{context_.steps};
  // A root is one turn, which must not starve a search that leads.
  if (is_following_) plan.most_cut_work = std::max(other_work_ / 2, long_root);
  // Saved nodes cover the points that their own presolve has kept, which may be other ones.
  const search::Checkpoint* const checkpoint = context_.bracket.checkpoint();
  if (checkpoint != nullptr && checkpoint->has("lp")) plan.steps.dual_fixing = false;
  plan.report = [this](double bound, const Formulation* formulation) {
    report(bound, formulation);
  };
  plan.find_points = [this](const Groundwork& groundwork, const TreeNode& node, bool has_cuts) {
    portfolio_.run_at_root(groundwork, node, has_cuts, tally_);
    portfolio_.forget_groundwork();
  };
  plan.keep_up = [this](const Groundwork& groundwork, const std::function<TreeNode()>& node) {
    const double share =
        is_far_from_closed(context_) ? needy_heuristic_share : root_heuristic_share;
    const auto is_behind = [&] { return portfolio_.work() < share * (tally_.work - long_root); };
    if (!is_behind()) return;
    const TreeNode root = node();
    while (is_behind() && !context_.deadline.passed())
      portfolio_.run_next(groundwork, root, tally_);
    portfolio_.forget_groundwork();
  };
  is_open_ = root_.emplace(context_, tally_, std::move(plan)).solve(lift(context_));
  tally_.hand_over(context_);
  return is_open_;
}

}  // namespace quadbound::qcqp
