#include "engine/global/tree/root_cuts.hpp"

#include <set>
#include <unordered_set>

#include "engine/global/cuts/rounding_cuts.hpp"
#include "engine/global/tree/audit.hpp"

namespace quadbound::qcqp {
namespace {

constexpr int oldest_pooled_cut = 5;
constexpr Index fewest_root_cuts = 100;  // A round may add so many, and one for every few columns.
constexpr Index columns_for_a_cut = 4;
constexpr Index fewest_cut_entries = 2000;
// After so many rounds without a cut, it runs less often.
constexpr int patience_of_a_separator = 3;

constexpr const char* rlt_kind = "rlt";
constexpr const char* odd_cycle_kind = "odd cycles";
constexpr const char* minor_kind = "eigenvectors";

}  // namespace

RootCuts::RootCuts(NodeSolver& solver) : solver_(solver) {
  for (const Cut& cut : solver.groundwork.pool) pool_.push_back({cut, "earlier cuts"});
}

template <class Separate>
void RootCuts::run(const char* kind, bool is_wanted, double budget, const Separate& separate) {
  int& idle = idle_rounds_[kind];
  if (!is_wanted || (idle >= patience_of_a_separator && round_ % idle != 0)) return;
  Separation separation = solver_.separation();
  separation.budget = budget;
  separate(separation);
  solver_.tally.work += separation.work;
  idle = separation.found.empty() ? idle + 1 : 0;
  const bool is_audited = holds_witness(solver_.formulation, solver_.box(), solver_.ceiling());
  for (FoundCut& found : separation.found) {
    if (is_audited) solver_.tally.note_audit(kind, keeps_witness(solver_.formulation, *found.row));
    pool_.push_back({std::move(found.row), kind});
  }
}

Index RootCuts::add_round(double budget) {
  const Groundwork& groundwork = solver_.groundwork;
  const Steps& steps = solver_.context.steps;
  const bool is_fractional = !solver_.is_whole();
  ++round_;
  run(rlt_kind, groundwork.rlt.has_value(), budget,
      [&](Separation& round) { groundwork.rlt->separate(round); });
  run(odd_cycle_kind, groundwork.odd_cycles.has_value(), budget,
      [&](Separation& round) { groundwork.odd_cycles->separate(round, round_); });
  run(minor_kind, groundwork.has_minors, budget,
      [&](Separation& round) { separate_minors(groundwork.product_index, round); });
  run("implied bounds", is_fractional && steps.implied_bounds, budget, separate_implied_bounds);
  run("covers", is_fractional && steps.covers, budget, separate_covers);
  run("cliques", is_fractional && steps.cliques, budget, [&](Separation& round) {
    if (!cliques_) cliques_.emplace(solver_.formulation);
    cliques_->separate(round);
  });
  const auto rounding = [&](Separation& round) {
    return RoundingSeparator(round, solver_.relaxation.simplex(), solver_.relaxation.rows(),
                             steps.flow_covers);
  };
  run("mir", is_fractional && steps.mir, budget,
      [&](Separation& round) { rounding(round).separate_paths(); });
  run("gomory", is_fractional && steps.gomory && solver_.relaxation.simplex().state().is_factored,
      budget, [&](Separation& round) { rounding(round).separate_gomory(); });

  std::unordered_set<const LiftedRow*> present;
  for (const Cut& row : solver_.relaxation.rows()) present.insert(row.get());
  Separation violated = solver_.separation();
  for (Pooled& pooled : pool_) {
    violated.check({&pooled.cut, 1});
    pooled.age = present.contains(pooled.cut.get()) ? 0 : pooled.age + 1;
  }
  const Formulation& formulation = solver_.formulation;
  solver_.tally.work += 8 * violated.work + 50 * static_cast<double>(present.size());
  const std::vector<Cut> cuts =
      select_cuts(std::move(violated.found), formulation,
                  fewest_root_cuts + formulation.size() / columns_for_a_cut,
                  fewest_cut_entries + formulation.entries() / 2);
  for (const Cut& cut : cuts) present.insert(cut.get());
  std::erase_if(pool_, [&](const Pooled& pooled) {
    return pooled.age > oldest_pooled_cut && !present.contains(pooled.cut.get());
  });
  for (const Cut& cut : cuts) solver_.relaxation.add(cut);
  return std::ssize(cuts);
}

void RootCuts::leave_to(Groundwork& groundwork) const {
  std::unordered_set<const LiftedRow*> present;
  for (const Cut& row : solver_.relaxation.rows()) present.insert(row.get());
  std::set<std::string_view> kinds;
  groundwork.pool.clear();
  for (const Pooled& pooled : pool_) {
    if (!present.contains(pooled.cut.get())) continue;
    groundwork.pool.push_back(pooled.cut);
    kinds.insert(pooled.kind);
  }
  const bool has_earlier = kinds.contains("earlier cuts");
  if (!kinds.contains(rlt_kind) && !has_earlier) groundwork.rlt.reset();
  if (!kinds.contains(odd_cycle_kind) && !has_earlier) groundwork.odd_cycles.reset();
  groundwork.has_minors = kinds.contains(minor_kind);
}

}  // namespace quadbound::qcqp
