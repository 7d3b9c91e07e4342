#include "engine/global/tree/root_node.hpp"

#include "engine/global/cuts/envelopes.hpp"
#include "engine/global/cuts/interior_tangents.hpp"
#include "engine/global/formulation/reductions.hpp"
#include "engine/global/tree/audit.hpp"
#include "engine/global/tree/bound_tightening.hpp"
#include "engine/global/tree/components.hpp"

namespace quadbound::qcqp {
namespace {

constexpr double probing_work_for_an_entry = 1500;
constexpr double most_probing_work = 1.5e8;
constexpr std::size_t most_first_envelopes = 2000;  // More products get theirs only when violated.
constexpr Index many_convex_links = 200;  // With so many, an interior point is quicker than rounds.
constexpr double interior_work = 2e9;
constexpr int most_root_rounds = 200;
constexpr int most_root_stalls = 3;
constexpr double stalled_gap_share = 5e-3;   // A round stalls if it closes less of the gap,
constexpr double stalled_gain_share = 1e-2;  // or, without a point, adds less to all rounds' gain.
constexpr double brisk_gap_share = 0.03;     // Rounds that close more may take
constexpr double brisk_allowance = 20;       // so many times the usual work.
/// The cuts, and all rounds of bound tightening, may each take this much for an entry of the
/// formulation, up to a limit. A search that turns out long comes back with more.
constexpr double cut_work_for_an_entry = 2e4;
constexpr double tightening_work_for_an_entry = 1e4;
constexpr double component_work_for_an_entry = 1e5;
constexpr double most_root_work = 4e8;
constexpr int most_tightening_passes = 30;  // Ranges may go on shrinking without end.
constexpr double worthwhile_pass = 0.1;     // A pass that shrinks the factors less is the last.
constexpr double paying_pass = 0.05;
constexpr double restart_share = 0.15;  // So many of the integers must be fixed.
constexpr int idle_age_of_cuts = 2;
constexpr int idle_age_of_envelopes = 5;
constexpr int most_restarts = 4;

/// It returns the mean share of their widths that the factors of products have lost.
double factor_shrinkage(const Formulation& formulation, const Box& before) {
  double lost = 0;
  double count = 1e-9;
  for (const ProductLink& product : formulation.products) {
    for (const Index j : {product.first, product.second}) {
      if (!formulation.needs_splitting(product) || before[j].width() < 1e-7) continue;
      lost +=
          formulation.box[j].is_finite() ? 1 - formulation.box[j].width() / before[j].width() : 0;
      ++count;
    }
  }
  return lost / count;
}

}  // namespace

double RootNode::budget(double for_an_entry) const {
  const auto entries = static_cast<double>(groundwork_->formulation.entries());
  return std::max(plan_.effort * std::min(for_an_entry * entries, most_root_work), least_budget_);
}

bool RootNode::raise_to(double bound) {
  bound_ = std::max(bound_, bound);
  if (plan_.report) plan_.report(bound_, groundwork_ ? &groundwork_->formulation : nullptr);
  return bound_ < tally_.cutoff() && !context_.deadline.passed();
}

bool RootNode::begin(Formulation formulation) {
  cuts_.reset();
  solver_.reset();
  const double ceiling = tally_.ceiling(ObjectiveLattice(formulation), true);
  const bool is_audited = holds_witness(formulation, formulation.box, ceiling);
  const double witness_value = is_audited ? formulation.objective(formulation.witness) : 0;
  const double probing_work =
      plan_.effort *
      std::min(probing_work_for_an_entry * static_cast<double>(formulation.entries()),
               most_probing_work);
  const PresolveReport report =
      presolve(formulation, {plan_.steps, ceiling, probing_work, context_.deadline});
  tally_.work += report.work;
  if (is_audited)
    tally_.note_audit("presolve", report.has_points && keeps_witness(formulation, witness_value));
  if (!report.has_points) {
    tally_.pruning_residual += formulation.is_inexact ? epsilon : 0;
    return raise_to(infinity);
  }
  context_.deadline.poll(200 * static_cast<double>(formulation.entries() + formulation.size()));
  groundwork_ = std::make_unique<Groundwork>(std::move(formulation), plan_.steps);
  solver_.emplace(context_, *groundwork_, tally_, true);
  cuts_.emplace(*solver_);
  const Formulation& reduced = groundwork_->formulation;
  tally_.work += 100 * static_cast<double>(reduced.entries() + reduced.size());
  if (!adopt_box(solver_->enter({.start = std::make_shared<const WarmRows>()}))) return false;
  fixed_at_first_ = fixed_integers();
  solver_->relaxation.add(first_rows(reduced, reduced.products.size() <= most_first_envelopes));
  const auto is_convex_square = [](const ProductLink& link) {
    return link.first == link.second && !link.needs_ceiling && link.has_tangents;
  };
  const Index convex_links =
      std::ssize(reduced.cones) + std::ranges::count_if(reduced.products, is_convex_square);
  std::vector<LinearRow> tangents;
  if (convex_links >= many_convex_links && plan_.effort >= 1 && !context_.options.iteration_limit)
    tangents = interior_tangents(reduced, interior_work, tally_.work, context_.deadline);
  if (!tangents.empty())
    solver_->relaxation.add(std::move(tangents));
  else if (!tally_.incumbent().empty())
    solver_->relaxation.add(tangents_at(reduced, reduced.columns_of(tally_.incumbent())));
  return true;
}

/// Cuts at the root hold in the whole tree, because its box becomes the formulation's.
bool RootNode::adopt_box(bool has_points) {
  if (!has_points) {
    tally_.pruning_residual += groundwork_->formulation.is_inexact ? epsilon : 0;
    return raise_to(infinity);
  }
  groundwork_->formulation.box = solver_->box();
  groundwork_->tolerates_residuals = !groundwork_->formulation.has_unbounded_product();
  return raise_to(bound_);
}

bool RootNode::add_cuts(bool is_general) {
  NodeSolver& solver = *solver_;
  double start = solver.work();
  double first = -infinity;
  double before = -infinity;
  int stalls = 0;
  for (int round = 0;; ++round) {
    const double round_start = solver.work();
    verdict_ = solver.solve();
    if (first_solve_work_ == 0) first_solve_work_ = solver.work() - round_start;
    if (verdict_ == Verdict::pruned)
      return raise_to(solver.relaxation.is_infeasible() ? infinity
                                                        : std::max(solver.prove(), tally_.settled));
    // A bound with a residual waits, since the missing ends may yet be found.
    if (verdict_ != Verdict::unbounded && solver.relaxation.bound().dual_residual == 0 &&
        !raise_to(solver.prove()))
      return false;
    if (verdict_ == Verdict::unfinished || context_.deadline.passed()) break;
    if (verdict_ == Verdict::solved && (solver.is_whole() || round % 4 == 0) &&
        solver.try_point()) {
      solver.update_ceiling();
      if (!raise_to(bound_)) return false;
    }

    const double value = verdict_ == Verdict::solved ? solver.relaxation.objective() : -infinity;
    if (first == -infinity) first = value;
    const double gain = value - std::exchange(before, value);
    const double gap = solver.ceiling() - value;
    const double needed = std::min(stalled_gap_share * gap, stalled_gain_share * (value - first));
    stalls = gain > std::max(needed, 1e-9 * std::abs(value)) ? 0 : stalls + 1;
    const bool is_brisk = gain > brisk_gap_share * std::min(gap, value - first);
    const double allowed =
        budget(cut_work_for_an_entry) + std::min(plan_.effort, 1.0) * 3 * first_solve_work_;
    const bool is_dear =
        solver.work() - start >
        std::min((is_brisk ? brisk_allowance : 1) * allowed, plan_.most_cut_work + least_budget_);
    const int patience =
        verdict_ == Verdict::unbounded
            ? 10
            : (plan_.effort < 1 ? 2 : (least_budget_ > 0 ? 2 : 1) * most_root_stalls);
    if (round >= plan_.effort * most_root_rounds || stalls >= patience || is_dear) break;
    if (plan_.keep_up && verdict_ == Verdict::solved &&
        (is_general || restarts_ > 0 || round > 1)) {
      const double earlier = solver.work();
      plan_.keep_up(*groundwork_, [&] { return TreeNode{.start = solver.relaxation.warm_rows()}; });
      start += solver.work() - earlier;
      solver.update_ceiling();
      if (!raise_to(bound_)) return false;
    }
    Index added = 0;
    if (is_general && verdict_ == Verdict::solved) {
      const auto entries =
          static_cast<double>(solver.relaxation.simplex().program().rows.entries());
      added = cuts_->add_round(plan_.effort * (2e5 + 400 * entries));
    }
    added += solver.enforce();
    if (added == 0) break;
    solver.relaxation.drop_idle_rows(is_general ? idle_age_of_cuts : idle_age_of_envelopes);
  }
  if (verdict_ == Verdict::solved) {
    last_proof_ = solver.relaxation.bound();
    last_box_ = solver.box();
  }
  start_ = solver.relaxation.warm_rows();
  return !context_.deadline.passed();
}

bool RootNode::look_for_points(bool has_cuts) {
  if (plan_.find_points) plan_.find_points(*groundwork_, node(), has_cuts);
  solver_->update_ceiling();
  if (!raise_to(bound_)) return false;
  const std::vector<Domain::Change> changes = solver_->within_reduced_costs(last_proof_, last_box_);
  return adopt_box(solver_->narrow(changes)) && derive_ends();
}

/// A bound is certified only if every column has finite ends, or exact reduced costs.
bool RootNode::derive_ends() {
  const bool has_point = solver_->ceiling() < infinity;
  if (plan_.effort < 1 || (has_point ? std::isfinite(derived_below_) : derived_below_ == infinity))
    return true;
  derived_below_ = solver_->ceiling();
  for (int pass = 0; pass < 4 && !is_finite(solver_->box()); ++pass) {
    // Ends that rest on a residual are of no use where nothing else needs them.
    const double earlier_residual = tally_.pruning_residual;
    const std::vector<Domain::Change> ends = derive_missing_ends(*solver_, *start_);
    if (groundwork_->tolerates_residuals && tally_.pruning_residual > earlier_residual) {
      tally_.pruning_residual = earlier_residual;
      break;
    }
    if (ends.empty()) break;
    if (!adopt_box(solver_->narrow(ends))) return false;
  }
  return true;
}

bool RootNode::tighten() {
  const Formulation& formulation = groundwork_->formulation;
  double end = solver_->work() + budget(tightening_work_for_an_entry);
  const double last_end = std::min(end + plan_.effort * 2 * most_root_work,
                                   solver_->work() + plan_.most_cut_work + least_budget_);
  end = std::min(end, last_end);
  for (int pass = 0;
       pass < most_tightening_passes && plan_.steps.obbt && verdict_ == Verdict::solved; ++pass) {
    if (context_.model.rows.empty() || solver_->work() >= end) break;
    const Box before = formulation.box;
    const double start = solver_->work();
    const double gap = tally_.value() - bound_;
    if (!adopt_box(
            tighten_factors(*solver_, *start_, end - solver_->work(), plan_.may_use_backend)))
      return false;
    const double shrinkage = factor_shrinkage(formulation, before);
    if (shrinkage == 0) break;
    if (!add_cuts(true)) return false;
    // A pass that closes much of the gap earns a longer one.
    const bool has_paid = tally_.value() - bound_ < (1 - paying_pass) * gap;
    if (has_paid)
      end = std::min(std::max(end, solver_->work() + 2 * (solver_->work() - start)), last_end);
    if (shrinkage < worthwhile_pass && !has_paid) break;
    if (verdict_ == Verdict::solved && solver_->is_whole() && solver_->polish_point())
      solver_->update_ceiling();
    if (!adopt_box(solver_->narrow(solver_->within_reduced_costs(last_proof_, last_box_))))
      return false;
  }
  return true;
}

bool RootNode::is_worth_restarting() const {
  return plan_.steps.restarts && plan_.steps.presolve && plan_.effort >= 1 &&
         restarts_ < most_restarts && fixed_share() >= restart_share;
}

Formulation RootNode::with_binding_cuts() {
  Formulation next = groundwork_->formulation;
  std::erase_if(next.rows, [](const LiftedRow& row) { return row.is_cut; });
  for (const Cut& cut : start_->cuts) {
    if (cut->is_cut) next.rows.emplace_back(*cut).is_local = false;
  }
  return next;
}

bool RootNode::solve(Formulation formulation) {
  for (;; ++restarts_) {
    last_proof_ = {};
    if (!begin(std::move(formulation)) || !add_cuts(false)) return false;
    if (restarts_ == 0 && !look_for_points(false)) return false;
    if (!is_worth_restarting() && (!add_cuts(true) || !look_for_points(true) || !tighten()))
      return false;
    const bool has_components = plan_.steps.components && plan_.steps.presolve &&
                                plan_.effort >= 1 && restarts_ < most_restarts &&
                                !tally_.incumbent().empty();
    if (!is_worth_restarting() && !has_components) break;
    formulation = with_binding_cuts();
    const Index solved = has_components ? solve_components(context_, formulation, tally_,
                                                           budget(component_work_for_an_entry))
                                        : 0;
    if (solved == 0 && !is_worth_restarting()) break;
  }
  if (verdict_ == Verdict::solved && last_proof_.dual_residual > 0) {
    verdict_ = solver_->solve();
    if (verdict_ == Verdict::pruned) return raise_to(std::max(solver_->prove(), tally_.settled));
    if (verdict_ == Verdict::solved && !raise_to(solver_->prove())) return false;
  }
  solver_->relaxation.drop_idle_rows(1, true);
  cuts_->leave_to(*groundwork_);
  solver_->work();
  return raise_to(bound_);
}

Index RootNode::fixed_integers() const {
  return std::ranges::count_if(groundwork_->integers,
                               [&](Index j) { return solver_->box()[j].width() == 0; });
}

double RootNode::fixed_share() const {
  const Index free_at_first = std::ssize(groundwork_->integers) - fixed_at_first_;
  return static_cast<double>(fixed_integers() - fixed_at_first_) /
         static_cast<double>(std::max<Index>(free_at_first, 1));
}

bool RootNode::solve_again(double least_budget) {
  least_budget_ = least_budget;
  restarts_ = 1;
  Formulation formulation = with_binding_cuts();
  formulation.box = solver_->box();
  return solve(std::move(formulation));
}

void RootNode::fix_by_reduced_costs() {
  solver_->update_ceiling();
  std::vector<Domain::Change> changes = solver_->within_reduced_costs(last_proof_, last_box_);
  std::erase_if(changes, [&](const Domain::Change& change) {
    const Interval range = solver_->box()[change.column];
    return !(change.range.width() < 0.8 * range.width()) ||
           !solver_->domain.tighten(change.column, change.range);
  });
  groundwork_->later_fixings.insert(groundwork_->later_fixings.end(), changes.begin(),
                                    changes.end());
}

}  // namespace quadbound::qcqp
