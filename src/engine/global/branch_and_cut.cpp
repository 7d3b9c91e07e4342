#include "engine/global/branch_and_cut.hpp"

#include "engine/global/formulation/lifting.hpp"

namespace quadbound::qcqp {
namespace {

constexpr double least_following_root = 2e8;  // A root that follows may always take this for cuts.
constexpr double wide_gap = 0.2;
constexpr double brief_effort = 0.25;

bool is_far_from_closed(const Context& context) {
  const double value = context.bracket.value();
  return value == infinity || value - context.bracket.bound() > wide_gap * std::abs(value);
}

}  // namespace

RootPlan BranchAndCut::plan_root(double effort) {
  RootPlan plan{.steps = context_.steps, .effort = effort, .may_use_backend = true};
  plan.report = [this](double bound, const Formulation* formulation) {
    tally_.hand_over(context_);
    context_.bracket.offer_bound(std::min(bound, tally_.settled));
    // Other methods take the box to hold every point that is better than the best one.
    may_narrow_ = may_narrow_ && tally_.settled >= tally_.value();
    if (may_narrow_ && bound < infinity && formulation != nullptr)
      formulation->narrow(context_.box);
  };
  return plan;
}

void BranchAndCut::walk_to_points() {
  tally_.hand_over(context_);
  portfolio_.start(tally_);
  tally_.hand_over(context_);
}

double BranchAndCut::keep_up_with(double work) {
  other_work_ += work;
  if (context_.model.rows.empty() && !context_.model.has_integers()) return 0;
  const bool is_needy = is_far_from_closed(context_);
  Tally found(context_);
  while (portfolio_.arrears(Portfolio::Phase::other_search, is_needy, other_work_) > 0 &&
         !context_.deadline.passed()) {
    if (!portfolio_.walk_on(found)) break;
  }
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
  RootPlan plan = plan_root(brief_effort);
  Steps& steps = plan.steps;
  steps.triangles = steps.eigenvectors = steps.gomory = steps.mir = steps.dual_fixing = false;
  RootNode(context_, tally_, std::move(plan)).solve(lift(context_));
  tally_.hand_over(context_);
}

bool BranchAndCut::solve_root() {
  walk_to_points();
  RootPlan plan = plan_root(1);
  // A root is one turn, which must not starve a search that leads.
  if (is_following_) plan.most_cut_work = std::max(other_work_ / 2, least_following_root);
  // Saved nodes cover the points that their own presolve has kept, which may be other ones.
  const search::Checkpoint* const checkpoint = context_.bracket.checkpoint();
  if (checkpoint != nullptr && checkpoint->has("lp")) plan.steps.dual_fixing = false;
  plan.find_points = [this](const Groundwork& groundwork, const TreeNode& node, bool has_cuts) {
    portfolio_.run_at_root(groundwork, node, has_cuts, tally_);
    portfolio_.forget_groundwork();
  };
  plan.keep_up = [this](const Groundwork& groundwork, const std::function<TreeNode()>& node) {
    const bool is_needy = is_far_from_closed(context_);
    const auto is_behind = [&] {
      return portfolio_.arrears(Portfolio::Phase::root, is_needy, tally_.work) > 0;
    };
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
