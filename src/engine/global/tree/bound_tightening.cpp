#include "engine/global/tree/bound_tightening.hpp"

#include "engine/global/cuts/envelopes.hpp"
#include "engine/global/tree/audit.hpp"
#include "engine/global/tree/probe_batch.hpp"

namespace quadbound::qcqp {
namespace {

constexpr double needed_ends_work = 1e9;    // Without these bounds there is no proof.
constexpr double optional_ends_work = 1e8;  // These bounds only make a proof easier.
constexpr int failed_ends = 20;             // It ends when so many more have failed than not.
constexpr int probe_rounds = 4;             // A probe adds violated envelopes so often.
constexpr int first_probes = 12;            // Tightening ends after so many that gain nothing.
constexpr double worthwhile_probe = 0.01;   // This share of a range counts as a gain.
constexpr int earned_probes = 8;            // Each gain earns so many further probes.
constexpr double farthest_end = 1e12;
constexpr double end_margin = 1e-9;
constexpr int timed_probes = 3;  // So many show what the simplex method takes for one.

/// It minimises linear functions over the relaxation's points that are below the ceiling.
class Prober {
 public:
  Prober(NodeSolver& parent, const WarmRows& start)
      : parent_(parent),
        relaxation_(parent.groundwork, parent.context.deadline),
        sum_(parent.formulation.size()) {
    relaxation_.load(start);
    const Formulation& formulation = parent.formulation;
    if (parent.ceiling() == infinity || parent.groundwork.watches.costs().empty()) return;
    const double side = parent.ceiling() - formulation.constant;
    relaxation_.add(std::make_shared<const LiftedRow>(LiftedRow{
        {parent.groundwork.watches.costs(),
         {-infinity,
          side + 1e-10 * (1 + std::abs(parent.ceiling()) + std::abs(formulation.constant))}}}));
  }
  Prober(const Prober&) = delete;
  Prober& operator=(const Prober&) = delete;
  ~Prober() { parent_.tally.work += work(); }

  Verdict minimise(std::span<const Term> terms, int rounds) {
    Vector costs(parent_.formulation.size());
    for (const auto& [j, coefficient] : terms) costs[j] = coefficient;
    relaxation_.simplex().set_costs(costs, 0);
    lp::PivotLimits limits{.pivots = parent_.context.capped(lp::no_limit),
                           .pivoting = lp::Pivoting::primal};
    for (int round = 0;; ++round, limits.pivoting = lp::Pivoting::dual) {
      const Verdict verdict = relaxation_.solve(parent_.box(), infinity, limits);
      if (round == rounds || verdict == Verdict::pruned || verdict == Verdict::unfinished)
        return verdict;
      if (verdict == Verdict::solved && terms.size() == 1 && is_at_end(terms[0]) && round > 0)
        return verdict;
      Separation separation{parent_.formulation,      parent_.box(), relaxation_.x(), sum_,
                            parent_.context.deadline, 1e-5};
      separation.check(parent_.groundwork.lazy_rows);
      separation.check(parent_.groundwork.pool);
      separate_links(separation);
      work_ += separation.work;
      if (separation.found.empty()) return verdict;
      for (FoundCut& cut : separation.found) relaxation_.add(std::move(cut.row));
    }
  }

  /// A side is a column, with the sign in which it is minimised.
  [[nodiscard]] bool is_at_end(Term side) const {
    const Interval range = parent_.box()[side.variable];
    return std::abs(relaxation_.x()[side.variable] -
                    (side.coefficient > 0 ? range.lower : range.upper)) < 1e-7;
  }
  [[nodiscard]] const proof::DualBound& bound() { return relaxation_.bound(); }
  [[nodiscard]] Values x() const { return relaxation_.x(); }
  /// It is the program of the last probe.
  [[nodiscard]] const LinearProgram& program() { return relaxation_.simplex().program(); }
  [[nodiscard]] double work() const { return relaxation_.work() + work_; }

 private:
  NodeSolver& parent_;
  Relaxation relaxation_;
  RowSum sum_;
  double work_ = 0;
};

double& end_of(Box& box, Term side) {
  return side.coefficient > 0 ? box[side.variable].lower : box[side.variable].upper;
}

std::vector<bool> split_factors(const Formulation& formulation) {
  std::vector<bool> is_factor(formulation.size());
  for (const ProductLink& product : formulation.products) {
    if (formulation.needs_splitting(product))
      is_factor[product.first] = is_factor[product.second] = true;
  }
  return is_factor;
}

/// It returns how far a proven bound on the side would move its end.
double gain_of(const NodeSolver& solver, Term side, double bound) {
  const Interval range = solver.box()[side.variable];
  return bound - end_margin - side.coefficient * (side.coefficient > 0 ? range.lower : range.upper);
}

/// It returns false if no point is left.
bool move_end(NodeSolver& solver, Term side, double bound) {
  if (!(gain_of(solver, side, bound) > 1e-7)) return true;
  const double end = bound - end_margin;
  const Domain::Change change{
      side.variable, side.coefficient > 0 ? Interval{end, infinity} : Interval{-infinity, -end}};
  const bool is_audited = holds_witness(solver.formulation, solver.box(), solver.ceiling());
  const bool has_points = end < infinity && solver.narrow({&change, 1});
  if (is_audited)
    solver.tally.note_audit("obbt", has_points && keeps_witness(solver.formulation, solver.box()));
  return has_points;
}

/// Each batch gets the box that those before it have left.
bool move_ends_in_batches(NodeSolver& solver, ProbeBatch& batch, std::span<const Term> sides,
                          Values start, double budget) {
  bool has_points = true;
  while (has_points && !sides.empty() && batch.work() < budget &&
         !solver.context.deadline.passed()) {
    const auto part = sides.first(std::min<std::size_t>(sides.size(), batch.width()));
    sides = sides.subspan(part.size());
    std::vector<Probe> probes(part.size(), {solver.box(), Vector(solver.box().size())});
    for (std::size_t k = 0; k < part.size(); ++k)
      probes[k].cost[part[k].variable] = part[k].coefficient;
    const std::vector<ProbeEnd> ends = batch.solve(probes, start, {});
    for (std::size_t k = 0; k < part.size() && has_points; ++k)
      has_points = move_end(solver, part[k], ends[k].bound);
  }
  solver.tally.work += batch.work();
  return has_points;
}

}  // namespace

std::vector<Domain::Change> derive_missing_ends(NodeSolver& solver, const WarmRows& start) {
  Prober prober(solver, start);
  Box old = solver.box();
  Box box = old;
  std::vector<Term> found;
  double dual_residual = 0;
  std::vector<Index> residual_columns;
  // Sides whose opposites are finite can all be bounded by one program, through their sum.
  const auto bound_together = [&](const std::vector<Term>& sides) {
    if (prober.minimise(sides, probe_rounds) != Verdict::solved) return;
    const proof::DualBound& bound = prober.bound();
    if (!(std::abs(bound.value) < farthest_end)) return;
    const double most = Quadratic{sides}.range(old).upper;
    for (const Term& side : sides) {
      const double others =
          sides.size() > 1
              ? most - side.coefficient * end_of(old, {side.variable, -side.coefficient})
              : 0;
      end_of(box, side) = side.coefficient * (bound.value - others);
      found.push_back(side);
    }
    dual_residual = std::max(dual_residual, bound.dual_residual);
    residual_columns.insert(residual_columns.end(), bound.residual_columns.begin(),
                            bound.residual_columns.end());
  };

  // The columns of products get their ranges from their factors.
  std::vector<bool> is_product(box.size());
  for (const ProductLink& product : solver.formulation.products) is_product[product.column] = true;
  std::vector<Term> open;
  std::vector<Term> half_open;
  for (Index j = 0; j < std::ssize(box); ++j) {
    for (const double sign : {1.0, -1.0}) {
      if (std::isfinite(end_of(box, {j, sign}))) continue;
      open.push_back({j, sign});
      if (std::isfinite(end_of(box, {j, -sign})) && !is_product[j]) half_open.push_back({j, sign});
    }
  }
  if (half_open.size() > 1) bound_together(half_open);
  const std::vector<bool> is_needed = split_factors(solver.formulation);
  std::ranges::stable_sort(open, {}, [&](Term side) {
    return is_needed[side.variable] ? 0 : (is_product[side.variable] ? 2 : 1);
  });
  int patience = failed_ends;
  for (const Term& side : open) {
    if (prober.work() > (is_needed[side.variable] ? needed_ends_work : optional_ends_work) ||
        solver.context.deadline.passed())
      break;
    if (std::isfinite(end_of(box, side))) continue;
    bound_together({side});
    patience += std::isinf(end_of(box, side)) ? -1 : 1;
    if (patience < 0) break;
    // The others only serve to certify the bound, and that takes them all.
    if (!is_needed[side.variable] && std::isinf(end_of(box, side))) break;
  }

  // Each bound holds up to r M, where r is its dual residual and M its largest such column. If
  // those are all bounded here, then M <= largest + r M, and the padding covers it.
  double largest = 1;
  for (const Index j : residual_columns)
    largest = std::max(largest, box[j].is_finite() ? box[j].reach() : 0);
  std::vector<Domain::Change> changes;
  for (const Term& side : found) {
    double& end = end_of(box, side);
    end -= side.coefficient * (1e-9 * (1 + std::abs(end)) + 2 * dual_residual * largest);
  }
  changes.reserve(found.size());
  for (const Term& side : found) changes.push_back({side.variable, box[side.variable]});
  const bool is_closed =
      !solver.formulation.is_inexact &&
      std::ranges::all_of(residual_columns, [&](Index j) { return box[j].is_finite(); });
  if (!is_closed) solver.tally.pruning_residual += dual_residual;
  return changes;
}

bool tighten_factors(NodeSolver& solver, const WarmRows& start, double budget,
                     bool may_use_backend) {
  const std::vector<bool> is_factor = split_factors(solver.formulation);
  std::vector<Term> sides;
  for (Index j = 0; j < solver.formulation.size(); ++j) {
    if (is_factor[j] && solver.box()[j].width() > 1e-7)
      sides.insert(sides.end(), {{j, 1}, {j, -1}});
  }
  if (sides.empty()) return true;
  Prober prober(solver, start);
  int probes = first_probes + static_cast<int>(sides.size() / 20);
  for (int done = 0; !sides.empty() && done < probes && prober.work() < budget &&
                     !solver.context.deadline.passed();
       ++done) {
    if (done == timed_probes && may_use_backend && !solver.formulation.is_inexact) {
      ProbeBatch batch(solver.context, prober.program());
      if (batch.pays(std::ssize(sides), prober.work() / timed_probes))
        return move_ends_in_batches(solver, batch, sides, prober.x(), budget);
    }
    const Term side = sides.back();
    sides.pop_back();
    const Verdict verdict = prober.minimise({&side, 1}, probe_rounds);
    if (verdict == Verdict::unbounded || verdict == Verdict::unfinished ||
        prober.bound().dual_residual > 0)
      continue;
    if (verdict == Verdict::pruned) return false;
    // A side that some point has reached cannot move.
    std::erase_if(sides, [&](Term other) { return prober.is_at_end(other); });
    const double bound = prober.bound().value;
    if (gain_of(solver, side, bound) >
        std::max(worthwhile_probe * solver.box()[side.variable].width(), 1e-7))
      probes += earned_probes;
    if (!move_end(solver, side, bound)) return false;
  }
  return true;
}

}  // namespace quadbound::qcqp
