#include "engine/two_stage/plan_search.hpp"

#include "core/parallel.hpp"
#include "engine/convex/simplex/integer_point.hpp"
#include "engine/convex/simplex/sealing.hpp"
#include "engine/search/pseudo_costs.hpp"
#include "engine/search/search.hpp"

namespace quadbound::two_stage {
namespace {

struct PlanNode {
  Box limits;  ///< of z
  lp::WorkingBasis basis;
  search::Step step;
  bool is_root = false;
};

class PlanBrancher final : public search::Brancher<PlanNode> {
 public:
  PlanBrancher(Planning& planning, Master& master, Separation& separation, Command command)
      : planning_(planning),
        bracket_(planning.bracket),
        master_(master),
        separation_(separation),
        command_(command),
        costs_(planning.model.decisions()),
        wants_proposals_(worst_case::Steps(planning.options).cbc) {}

  [[nodiscard]] Index batch_size() const override { return 4; }
  [[nodiscard]] double bytes(const PlanNode& node) const override {
    return 128 + 16 * static_cast<double>(node.limits.lower.size()) + node.basis.bytes();
  }
  void shrink(PlanNode& node) const override { node.basis = {}; }

  [[nodiscard]] std::string name() const override { return "plans"; }
  void transfer(Archive& archive, PlanNode& node) const override {
    archive.same_size(node.limits);
    archive(node.is_root);
  }
  void transfer_state(Archive& archive) override {
    master_.transfer(archive);
    costs_.transfer(archive);
    archive(wants_proposals_);
  }

  search::Expansion<PlanNode> expand(std::vector<search::Region<PlanNode>> batch,
                                     const search::Pause& /*pause*/) override {
    // Each solve holds a copy of the master, a tilted one, and the simplex method's own.
    if (4 * master_.bytes() * static_cast<double>(batch.size()) > planning_.resources.memory)
      throw std::bad_alloc();
    std::vector<Relaxed> answers(batch.size());
    parallel_for(planning_.resources.threads, std::ssize(batch),
                 [&](Index k) { answers[k] = relax(batch[k].node); });
    search::Expansion<PlanNode> expansion;
    const Index known_rows = master_.program().rows.count();
    for (std::size_t k = 0; k < batch.size(); ++k) {
      const bool is_stale = master_.program().rows.count() > known_rows;
      follow_up(std::move(batch[k]), answers[k], is_stale, expansion);
    }
    return expansion;
  }

 private:
  struct Relaxed {
    proof::DualBound bound;
    Vector point;  ///< z and the total; empty unless the program was solved
  };

  [[nodiscard]] LinearProgram program_of(PlanNode& node) const {
    LinearProgram program = master_.program();
    std::ranges::copy(node.limits.lower, program.lower.begin());
    std::ranges::copy(node.limits.upper, program.upper.begin());
    master_.extend(node.basis);
    return program;
  }

  /// Leaves the last basis in the node.
  Relaxed relax(PlanNode& node) const {
    LinearProgram program = program_of(node);
    // A limit far above the incumbent loses nothing, and often saves sealing the bound.
    program.upper[master_.total()] = bracket_.value() + 10 * (std::abs(bracket_.value()) + 1);
    lp::Simplex simplex(planning_.resources.deadline);
    const Index iterations = planning_.options.iteration_limit.value_or(lp::no_limit);
    const lp::Vertex vertex = sift(simplex, program, node.basis, iterations);
    Relaxed relaxed{seal(simplex, program, vertex, node.basis, iterations).bound};
    if (vertex.outcome != lp::Outcome::optimal) return relaxed;
    relaxed.point.assign(vertex.x.begin(), vertex.x.begin() + master_.total() + 1);
    for (const Index j : planning_.model.integers) {
      double& value = relaxed.point[j];
      if (std::abs(value - std::round(value)) < 1e-11) value = std::round(value);
    }
    return relaxed;
  }

  /// The decision to branch on, or -1 if z is whole.
  [[nodiscard]] Index choose(Values point) const {
    Index best = -1;
    double best_score = 0;
    for (const Index j : planning_.model.integers) {
      const double score = costs_.score(j, point[j] - std::floor(point[j]));
      if (score <= best_score) continue;
      best = j;
      best_score = score;
    }
    return best;
  }

  void follow_up(search::Region<PlanNode> parent, const Relaxed& relaxed, bool is_stale,
                 search::Expansion<PlanNode>& expansion) {
    PlanNode& node = parent.node;
    const double bound = relaxed.bound.value;
    if (relaxed.bound.leak > 0 && bound > parent.bound) planning_.summary.certified = false;
    const search::Step step = std::exchange(node.step, {});
    if (step.variable >= 0 && std::isfinite(bound - parent.bound))
      costs_.record(step, std::max(bound - parent.bound, 0.0));
    if (bound >= bracket_.cutoff() || relaxed.point.empty())
      return expansion.settle(parent.bound, bound);
    if (node.is_root) bracket_.offer_bound(bound);  // before a long appraisal

    const Index j = choose(relaxed.point);
    if (j < 0 && is_stale) return expansion.add(parent.bound, bound, std::move(node));
    if (grows_master(node, relaxed.point, j < 0))
      return expansion.add(parent.bound, bound, std::move(node));
    if (j < 0 || command_ == Command::bound) return expansion.settle(parent.bound, bound);

    const double value = relaxed.point[j];
    node.is_root = false;
    fix_by_reduced_costs(relaxed, node.limits);
    PlanNode up = node;
    node.limits.upper[j] = std::floor(value);
    node.step = {j, false, value - std::floor(value)};
    up.limits.lower[j] = std::ceil(value);
    up.step = {j, true, std::ceil(value) - value};
    for (PlanNode* child : {&node, &up}) {
      if (child->limits.width(j) >= 0) expansion.add(parent.bound, bound, std::move(*child));
    }
  }

  /// True if the node should be solved again.
  bool grows_master(PlanNode& node, Values point, bool is_whole) {
    if (is_whole && command_ == Command::solve) return separation_.separate(point);
    if (!node.is_root) return false;
    if (separation_.separate_locally(point)) return true;
    if (command_ == Command::bound || !std::exchange(wants_proposals_, false)) return false;
    follow_proposals(node);
    return true;
  }

  void fix_by_reduced_costs(const Relaxed& relaxed, Box& limits) const {
    const proof::DualBound& bound = relaxed.bound;
    if (!worst_case::Steps(planning_.options).reduced_costs || bound.leak > 0 ||
        bound.reduced_costs.empty())
      return;
    for (const Index j : planning_.model.integers) {
      const double cost = bound.reduced_costs[j];
      const double reach = std::floor((bracket_.value() - bound.value) / std::abs(cost) + 1e-6);
      if (!(reach < limits.width(j))) continue;
      if (cost > 0) limits.upper[j] = limits.lower[j] + reach;
      if (cost < 0) limits.lower[j] = limits.upper[j] - reach;
    }
  }

  /// The paper's iteration, while it improves the plan: Cbc solves the master, on the root's
  /// working set, and the rest of z is then made robust with its integers fixed.
  void follow_proposals(PlanNode& root) {
    const Deadline& deadline = planning_.resources.deadline;
    for (int round = 0; round < 3 && !bracket_.is_closed() && !deadline.passed(); ++round) {
      const lp::Restriction part(program_of(root), root.basis);  // z is never left out
      const Vector proposal =
          lp::find_integer_point(part.program, planning_.model.integers,
                                 {bracket_.cutoff(), planning_.options.gap, 50}, deadline);
      if (proposal.empty()) return;
      PlanNode fixed = root;
      for (const Index j : planning_.model.integers)
        fixed.limits.lower[j] = fixed.limits.upper[j] = std::round(proposal[j]);
      const Index known_rows = master_.program().rows.count();
      Relaxed relaxed = relax(fixed);
      while (!relaxed.point.empty() && relaxed.bound.value < bracket_.cutoff() &&
             separation_.separate(relaxed.point)) {
        relaxed = relax(fixed);
      }
      if (master_.program().rows.count() == known_rows) return;
      relax(root);
    }
  }

  Planning& planning_;
  proof::Bracket& bracket_;
  Master& master_;
  Separation& separation_;
  Command command_;
  search::PseudoCosts costs_;
  bool wants_proposals_;
};

}  // namespace

void search_plans(Planning& planning, Master& master, Separation& separation, Command command) {
  const LinearProgram& first = planning.model.first;
  const std::unique_ptr<search::Search> search =
      std::make_unique<search::BestFirstSearch<PlanNode>>(
          std::make_unique<PlanBrancher>(planning, master, separation, command),
          PlanNode{.limits = {first.lower, first.upper}, .is_root = true}, planning.bracket,
          planning.resources.memory);
  search::run({&search, 1}, planning.bracket, planning.options, planning.resources.deadline);
}

}  // namespace quadbound::two_stage
