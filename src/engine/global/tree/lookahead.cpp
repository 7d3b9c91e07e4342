#include "engine/global/tree/lookahead.hpp"

#include "engine/global/tree/audit.hpp"
#include "engine/global/tree/probe_batch.hpp"

namespace quadbound::qcqp {
namespace {

constexpr double saved_node_share = 0.4;  // About so many nodes are pruned, and need no simplex.
constexpr double trial_of_a_node = 0.5;   // A trial costs this share of a node.

}  // namespace

double Lookahead::run(std::span<TreeRegion> batch, BranchingHistory& history, double node_work,
                      Context& context) {
  if (solver_.formulation.is_inexact || solver_.groundwork.integers.empty()) return 0;
  const double earlier_work = solver_.work();
  tally_.hand_over(context);
  bound_nodes(batch, node_work);
  if (batch.front().bound < tally_.cutoff()) try_children(batch.front(), history, node_work);
  tally_.hand_over(context);
  return solver_.work() - earlier_work;
}

double Lookahead::adopt(const char* step, const Box& box, double bound) {
  bound = solver_.groundwork.lattice.round_up(bound);
  if (holds_witness(solver_.formulation, box, infinity))
    tally_.note_audit(step, is_below_witness(solver_.formulation, bound));
  return bound;
}

void Lookahead::bound_nodes(std::span<TreeRegion> batch, double node_work) {
  // The rows of an earlier node are as good as the root's for an estimate.
  ProbeBatch probes(solver_.context, solver_.relaxation.simplex().program());
  if (!probes.pays(std::ssize(batch), saved_node_share * node_work)) return;
  std::vector<Probe> boxes;
  std::vector<TreeRegion*> regions;
  for (TreeRegion& region : batch.first(std::min<std::size_t>(batch.size(), probes.width()))) {
    if (!region.node.path || !solver_.enter({region.node.path, root_.start})) continue;
    boxes.push_back({solver_.box()});
    regions.push_back(&region);
  }
  if (boxes.empty() || !solver_.enter(root_) || solver_.solve() != Verdict::solved) return;
  const std::vector<ProbeEnd> ends =
      probes.solve(boxes, solver_.x(), solver_.relaxation.prices(), solver_.ceiling());
  tally_.work += probes.work();
  for (std::size_t k = 0; k < ends.size(); ++k)
    regions[k]->bound =
        std::max(regions[k]->bound, adopt("batched nodes", boxes[k].box, ends[k].bound));
}

void Lookahead::try_children(TreeRegion& region, BranchingHistory& history, double node_work) {
  const Formulation& formulation = solver_.formulation;
  ProbeBatch probes(solver_.context, solver_.relaxation.simplex().program());
  const auto pays_for = [&](const std::vector<Index>& columns) {
    return probes.pays(2 * std::ssize(columns), trial_of_a_node * node_work);
  };
  std::vector<Index> columns = solver_.groundwork.integers;
  if (!pays_for(columns)) return;
  std::erase_if(columns, [&](Index j) { return history.is_reliable(formulation.variable_of(j)); });
  if (!pays_for(columns) || !solver_.enter(region.node) || solver_.solve() != Verdict::solved)
    return;
  std::erase_if(columns, [&](Index j) {
    return !solver_.is_fractional(j) || solver_.box()[j].clamp(solver_.x()[j]) != solver_.x()[j];
  });
  columns.resize(std::min<std::size_t>(columns.size(), probes.width() / 2));
  if (!pays_for(columns)) return;

  std::vector<Probe> boxes;
  std::vector<search::IntegerChild> children;
  for (const Index j : columns) {
    for (const search::IntegerChild& child :
         search::split_integer(formulation.variable_of(j), solver_.box()[j], solver_.x()[j])) {
      boxes.emplace_back(Probe{solver_.box()}).box[j] = child.range;
      children.push_back(child);
    }
  }
  const double value = solver_.relaxation.objective();
  const double ceiling = solver_.ceiling();
  const std::vector<ProbeEnd> ends =
      probes.solve(boxes, solver_.x(), solver_.relaxation.prices(), ceiling);
  tally_.work += probes.work();
  Path narrowed{region.node.path};
  for (std::size_t k = 0; k < ends.size(); ++k) {
    const bool is_pruned = ends[k].bound >= ceiling;
    if (is_pruned) narrowed.changes.push_back({columns[k / 2], children[k ^ 1U].range});
    // The bound of a rough iterate would teach too small a gain.
    if (is_pruned || ends[k].is_near_optimal)
      history.record({children[k].step, false,
                      std::clamp(ends[k].bound, value, std::max(value, ceiling)) - value});
    const double bound = adopt("batched trials", boxes[k].box, ends[k].bound);
    if (ends[k].bound <= ends[k ^ 1U].bound) region.bound = std::max(region.bound, bound);
  }
  if (!narrowed.changes.empty()) region.node.path = std::make_shared<const Path>(narrowed);
}

}  // namespace quadbound::qcqp
