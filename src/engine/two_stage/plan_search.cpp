// One search branches on the integers of z, and its nodes share a master that grows. Cbc proposes
// plans at the root. The bounds are the search's own, because Cbc's cannot be checked.

#include "core/parallel.hpp"
#include "engine/convex/simplex/heuristics.hpp"
#include "engine/convex/simplex/sifting.hpp"
#include "engine/search/integer_branching.hpp"
#include "engine/search/search.hpp"
#include "engine/two_stage/separation.hpp"

namespace quadbound::two_stage {
namespace {

constexpr double whole_noise = 1e-11;  // The simplex method leaves this much on an integer.
constexpr int proposal_nodes = 50;     // Cbc only proposes, so its search stays short.

struct PlanNode {
  Box limits;  ///< These are the limits of z.
  convex::Basis basis;
  search::Step step;
  bool is_root = false;
};

class PlanBrancher final : public search::Brancher<PlanNode> {
 public:
  PlanBrancher(PlanContext& context, Master& master, Separation& separation)
      : context_(context),
        bracket_(context.bracket),
        master_(master),
        separation_(separation),
        costs_(context.model.decisions()),
        wants_proposals_(worst_case::Steps(context.options).cbc) {}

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
    if (4 * master_.bytes() * static_cast<double>(batch.size()) > context_.memory)
      throw std::bad_alloc();
    std::vector<Relaxed> answers(batch.size());
    parallel_for(context_.threads, std::ssize(batch),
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
    Vector point;  ///< This is z and the total; empty unless the program was solved.
  };

  [[nodiscard]] LinearProgram program_of(PlanNode& node) const {
    LinearProgram program = master_.program();
    std::ranges::copy(node.limits.lower, program.lower.begin());
    std::ranges::copy(node.limits.upper, program.upper.begin());
    master_.extend(node.basis);
    return program;
  }

  /// It leaves the last basis in the node.
  Relaxed relax(PlanNode& node) const {
    LinearProgram program = program_of(node);
    // A limit far above the incumbent loses nothing, and often saves a perturbed solve.
    program.upper[master_.total()] = bracket_.value() + 10 * (std::abs(bracket_.value()) + 1);
    lp::Simplex simplex(context_.deadline);
    const Index iterations = context_.options.iteration_limit.value_or(lp::no_limit);
    const convex::Result vertex = sift(simplex, program, node.basis, iterations);
    node.basis = vertex.basis;
    Relaxed relaxed{safe_bound(simplex, program, vertex, iterations).bound};
    if (vertex.outcome != convex::Outcome::optimal) return relaxed;
    relaxed.point.assign(vertex.x.begin(), vertex.x.begin() + master_.total() + 1);
    for (const Index j : context_.model.integers) {
      double& value = relaxed.point[j];
      if (std::abs(value - std::round(value)) < whole_noise) value = std::round(value);
    }
    return relaxed;
  }

  void follow_up(search::Region<PlanNode> parent, const Relaxed& relaxed, bool is_stale,
                 search::Expansion<PlanNode>& expansion) {
    PlanNode& node = parent.node;
    const double bound = relaxed.bound.value;
    if (relaxed.bound.dual_residual > 0 && bound > parent.bound) context_.summary.certified = false;
    costs_.record(std::exchange(node.step, {}), bound - parent.bound);
    if (bound >= bracket_.cutoff() || relaxed.point.empty())
      return expansion.settle(parent.bound, bound);
    if (node.is_root) bracket_.offer_bound(bound);  // Valuing a plan may take long.

    const Index j = costs_.choose(context_.model.integers, relaxed.point);
    if (j < 0 && is_stale) return expansion.add(parent.bound, bound, std::move(node));
    if (grows_master(node, relaxed.point, j < 0))
      return expansion.add(parent.bound, bound, std::move(node));
    if (j < 0 || context_.command == Command::bound) return expansion.settle(parent.bound, bound);

    node.is_root = false;
    const auto children = search::split_integer(j, node.limits.range(j), relaxed.point[j]);
    for (const auto& [range, step] : children) {
      PlanNode child = node;
      fix_by_reduced_costs(relaxed, child.limits);
      child.limits.narrow(j, range);
      child.step = step;
      if (child.limits.width(j) >= 0) expansion.add(parent.bound, bound, std::move(child));
    }
  }

  /// It returns true if the node should be solved again.
  bool grows_master(PlanNode& node, Values point, bool is_whole) {
    if (is_whole && context_.command == Command::solve) return separation_.separate(point);
    if (!node.is_root) return false;
    const bool has_grown = separation_.separate_locally(point);
    separation_.keep_a_plan(point);
    if (has_grown) return true;
    if (context_.command == Command::bound || !std::exchange(wants_proposals_, false)) return false;
    follow_proposals(node);
    return true;
  }

  void fix_by_reduced_costs(const Relaxed& relaxed, Box& limits) const {
    const proof::DualBound& bound = relaxed.bound;
    if (!worst_case::Steps(context_.options).reduced_costs || bound.dual_residual > 0 ||
        bound.reduced_costs.empty())
      return;
    for (const Index j : context_.model.integers) {
      limits.narrow(j, search::within_reduced_cost(limits.range(j), bound.reduced_costs[j],
                                                   bracket_.value() - bound.value));
    }
  }

  /// This is the paper's iteration, while it improves the plan: Cbc solves the master, on the
  /// root's working set, and the rest of z is then made robust with its integers fixed.
  void follow_proposals(PlanNode& root) {
    const Deadline& deadline = context_.deadline;
    for (int round = 0; round < 3 && !bracket_.is_closed() && !deadline.passed(); ++round) {
      const lp::Restriction part(program_of(root), root.basis);  // z is never left out
      const Vector proposal = lp::find_integer_point(
          part.program, context_.model.integers,
          {bracket_.cutoff(), context_.options.gap, proposal_nodes}, deadline);
      if (proposal.empty()) return;
      PlanNode fixed = root;
      for (const Index j : context_.model.integers)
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

  PlanContext& context_;
  proof::Bracket& bracket_;
  Master& master_;
  Separation& separation_;
  search::PseudoCosts costs_;
  bool wants_proposals_;
};

}  // namespace

void search_plans(PlanContext& context, Master& master, Separation& separation) {
  const LinearProgram& first = context.model.first;
  const std::unique_ptr<search::Search> search =
      std::make_unique<search::BestFirstSearch<PlanNode>>(
          std::make_unique<PlanBrancher>(context, master, separation),
          PlanNode{.limits = {first.lower, first.upper}, .is_root = true}, context.bracket,
          context.memory);
  search::run({&search, 1}, context.bracket, context.options, context.deadline);
}

}  // namespace quadbound::two_stage
