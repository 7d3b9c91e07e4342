#include "engine/global/tree/relaxation.hpp"

namespace quadbound::qcqp {
namespace {

using convex::Outcome;

constexpr double thin_set_tolerance = 1e-7;  // A feasible set may be thinner than the usual one.
constexpr double target_margin = 1e-9;       // A proof loses a little to rounding.
constexpr Index least_idle_rows = 16;
constexpr Index rows_for_an_idle_one = 6;
constexpr int inherited_age = 1;  // A row that has only just gone slack may well bind in a child.

}  // namespace

double WarmRows::bytes() const {
  double total = basis.bytes() + sizeof(Cut) * cuts.size();
  for (const Cut& cut : cuts) {
    // Its owners share a row's memory.
    if (cut.use_count() > 0) total += (100.0 + sizeof(Term) * cut->terms.size()) / 4;
  }
  return total;
}

LinearProgram program_of(const Formulation& formulation, std::span<const Cut> rows) {
  LinearProgram program{.constant = formulation.constant};
  for (Index j = 0; j < formulation.size(); ++j)
    program.add_variable(formulation.box[j].lower, formulation.box[j].upper,
                         formulation.columns[j].cost);
  for (const Cut& row : rows) {
    for (const auto& [j, coefficient] : row->terms) program.rows.add(j, coefficient);
    program.end_row(row->sides.lower, row->sides.upper);
  }
  return program;
}

Relaxation::Relaxation(const Groundwork& groundwork, const Deadline& deadline)
    : groundwork_(groundwork),
      deadline_(deadline),
      simplex_(program_of(groundwork.formulation, groundwork.steady_rows), deadline),
      rows_(groundwork.steady_rows),
      ages_(rows_.size()) {}

void Relaxation::add(Cut cut) {
  simplex_.add_row(cut->terms, cut->sides);
  rows_.push_back(std::move(cut));
  ages_.push_back(0);
}

void Relaxation::add(std::vector<LinearRow> rows) {
  for (LinearRow& row : rows) {
    if (row.terms.empty()) continue;
    row.rescale(1 / power_of_two_below(std::max(row.largest_coefficient() / 64, 1.0)));
    add(std::make_shared<const LiftedRow>(LiftedRow{std::move(row), true}));
  }
}

void Relaxation::drop_idle_rows(int age, bool is_urgent) {
  const Index count = std::ssize(rows_);
  std::vector<bool> is_kept(count, true);
  Index idle = 0;
  for (Index i = std::ssize(groundwork_.steady_rows); i < count; ++i) {
    is_kept[i] = ages_[i] < age || !simplex_.is_slack(i);
    idle += is_kept[i] ? 0 : 1;
  }
  if (idle < (is_urgent ? 1 : std::max(least_idle_rows, count / rows_for_an_idle_one))) return;
  simplex_.keep_rows(is_kept);
  Index kept = 0;
  for (Index i = 0; i < count; ++i) {
    if (!is_kept[i]) continue;
    std::swap(rows_[kept], rows_[i]);
    ages_[kept++] = ages_[i];
  }
  rows_.resize(kept);
  ages_.resize(kept);
}

std::shared_ptr<const WarmRows> Relaxation::warm_rows() const {
  WarmRows start{{}, simplex_.basis()};
  std::size_t kept = groundwork_.steady_rows.size();
  for (std::size_t i = kept; i < rows_.size(); ++i) {
    if (start.basis.rows[i] == convex::Basis::basic && ages_[i] > inherited_age) continue;
    start.basis.rows[kept++] = start.basis.rows[i];
    start.cuts.push_back(rows_[i]);
  }
  start.basis.rows.resize(kept);
  return std::make_shared<const WarmRows>(std::move(start));
}

void Relaxation::load(const WarmRows& start) {
  std::size_t kept = groundwork_.steady_rows.size();
  auto next = start.cuts.begin();
  for (; kept < rows_.size() && next != start.cuts.end() && rows_[kept] == *next; ++next) ++kept;
  simplex_.truncate_rows(static_cast<int>(kept));
  rows_.resize(kept);
  ages_.assign(kept, 0);
  for (; next != start.cuts.end(); ++next) add(*next);
  simplex_.set_basis(start.basis);
}

void Relaxation::restore() {
  simplex_.restore(saved_);
  rows_.resize(simplex_.rows());
  ages_.resize(simplex_.rows());
}

Outcome Relaxation::run(const lp::PivotLimits& limits) {
  const Outcome outcome = simplex_.solve(limits);
  x_.assign(simplex_.x().begin(), simplex_.x().end());
  prices_.assign(simplex_.prices().begin(), simplex_.prices().end());
  objective_ = simplex_.objective();
  bound_.reset();
  return outcome;
}

const proof::DualBound& Relaxation::bound() {
  if (bound_) return *bound_;
  const LinearProgram& program = simplex_.program();
  prices_.resize(program.rows.count());
  proof::DualBound bound = is_infeasible_ ? proof::contradiction_from(program, prices_)
                                          : proof::bound_from(program, prices_, {.point = x_});
  further_work_ += 300 + 12 * static_cast<double>(program.variables()) +
                   static_cast<double>(program.rows.entries());
  if (groundwork_.formulation.is_inexact) bound.dual_residual += epsilon;
  if (bound.dual_residual > 0 && !groundwork_.tolerates_residuals) bound = {};
  if (is_infeasible_) bound.value = bound.value > 0 ? infinity : -infinity;
  return bound_.emplace(std::move(bound));
}

bool Relaxation::is_refuted() {
  is_infeasible_ = true;
  is_infeasible_ = bound().value == infinity;
  if (!is_infeasible_) bound_.reset();
  return is_infeasible_;
}

void Relaxation::verify(double budget) {
  if (!is_infeasible_ || bound().dual_residual == 0 || groundwork_.formulation.is_inexact) return;
  Vector multipliers = prices_;
  if (exact_bound_from(simplex_.program(), multipliers, proof::Claim::contradiction,
                       {budget, deadline_})
          .value > 0)
    bound_->dual_residual = 0;
}

/// Clp has more ways out of numerical trouble.
Verdict Relaxation::fall_back(double ceiling, Index pivots) {
  lp::Simplex clp(deadline_);
  const convex::Result result = clp.solve(simplex_.program(), {}, pivots);
  further_work_ += clp.work();
  simplex_.set_basis(result.basis);
  prices_ = result.prices(simplex_.rows());
  bound_.reset();
  if (result.outcome == Outcome::infeasible)
    return is_refuted() ? Verdict::pruned : Verdict::unfinished;
  if (result.outcome != Outcome::optimal || result.x.empty()) return Verdict::unfinished;
  x_ = result.x;
  objective_ = simplex_.program().constant + dot(simplex_.program().cost, x_);
  return bound().value >= ceiling ? Verdict::pruned : Verdict::solved;
}

Verdict Relaxation::solve(const Box& box, double ceiling, lp::PivotLimits limits, bool is_trial) {
  simplex_.set_bounds(box);
  is_infeasible_ = false;
  limits.target = ceiling + target_margin * (1e-2 + std::abs(ceiling));
  Outcome outcome = run(limits);
  if (outcome == Outcome::target_reached) {
    if (bound().value >= ceiling) return Verdict::pruned;
    limits.target = infinity;
    outcome = run(limits);
  }
  if (outcome == Outcome::infeasible) {
    if (is_refuted()) return Verdict::pruned;
    simplex_.set_basis(simplex_.basis());
    limits.tolerance = thin_set_tolerance;
    limits.target = infinity;
    outcome = run(limits);
    if (outcome == Outcome::infeasible && is_refuted()) return Verdict::pruned;
  }
  if (outcome == Outcome::infeasible || outcome == Outcome::failed)
    return is_trial || deadline_.passed() ? Verdict::unfinished : fall_back(ceiling, limits.pivots);
  if (outcome == Outcome::unbounded) return Verdict::unbounded;
  if (objective_ >= ceiling && bound().value >= ceiling) return Verdict::pruned;
  if (outcome != Outcome::optimal) return Verdict::unfinished;
  for (std::size_t i = groundwork_.steady_rows.size(); i < rows_.size() && !is_trial; ++i)
    ages_[i] = simplex_.is_slack(static_cast<Index>(i)) ? ages_[i] + 1 : 0;
  return Verdict::solved;
}

}  // namespace quadbound::qcqp
