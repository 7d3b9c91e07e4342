// This file branches on which banks default. A node's rule bounds the loss by an affine function,
// so only a cap of the ball can beat the incumbent. There the rule improves, and the cap shrinks.

#include <fmt/format.h>

#include "core/fingerprint.hpp"
#include "core/parallel.hpp"
#include "engine/search/search.hpp"
#include "kinds/systemic_risk/methods.hpp"

namespace quadbound::systemic_risk {
namespace {

constexpr Index default_batch = 32;           // So many nodes keep the threads busy.
constexpr Index most_rule_sweeps = 100'000;   // Losses can go round almost without end.
constexpr double stalled_sweep_share = 0.02;  // A sweep that closes less of the gap is the last.

struct Shock {
  Vector u;
  double loss = -infinity;
};

/// This is SCO by fictitious default. It gives up if it starts below `least_loss`.
Shock climb(const Network& network, Vector u, double least_loss, const Deadline& deadline) {
  Shock best;
  while (const auto clearing = clear(network, network.deficits_at(u), deadline)) {
    const double loss = value_at(network.base, u) + dot(network.weights, clearing->shortfalls);
    if (!(loss > best.loss + 1e-13 * std::abs(loss))) break;
    best = {u, loss};
    if (loss < least_loss) break;
    u = network.ball.farthest(loss_slope(network, clearing->defaults, deadline));
  }
  return best;
}

struct DefaultNode {
  Rule rule;
  int depth = 0;
};

class DefaultBrancher final : public search::Brancher<DefaultNode> {
 public:
  DefaultBrancher(const Reduction& reduction, worst_case::Branching branching,
                  worst_case::Findings& findings)
      : network_(reduction.network),
        root_(reduction.rule),
        branching_(branching),
        resources_(findings),
        findings_(findings) {}

  [[nodiscard]] Index batch_size() const override { return default_batch; }
  [[nodiscard]] double bytes(const DefaultNode& node) const override {
    return 64 +
           static_cast<double>(node.rule.states.size() + 8 * node.rule.shortfalls.values().size());
  }
  void shrink(DefaultNode& node) const override { node.rule.shortfalls = {}; }

  /// Nodes number the banks that the reduction has left, and so that is part of the name.
  [[nodiscard]] std::string name() const override {
    return fmt::format("defaults {:x}",
                       fingerprint_of(network_.owed, network_.deficits, root_.states));
  }
  void transfer(Archive& archive, DefaultNode& node) const override {
    archive.same_size(node.rule.states);
    archive(node.depth);
  }

  search::Expansion<DefaultNode> expand(std::vector<search::Region<DefaultNode>> batch,
                                        const search::Pause& /*pause*/) override {
    std::vector<Verdict> verdicts(batch.size());
    const Index sweep_cost = network_.banks() * network_.banks() * network_.factors();
    for_each_chunk(resources_.threads, std::ssize(batch), chunk_for(10 * sweep_cost),
                   [&](Index begin, Index end) {
                     for (Index k = begin; k < end; ++k) verdicts[k] = judge(batch[k].node);
                   });

    search::Expansion<DefaultNode> expansion;
    for (std::size_t k = 0; k < batch.size(); ++k) {
      const auto& [bound, bank, shock] = verdicts[k];
      auto& [parent_bound, node] = batch[k];
      findings_.offer(shock.loss, shock.u);
      if (bank < 0 || branching_ == worst_case::Branching::forbidden) {
        expansion.settle(parent_bound, -bound);
        continue;
      }
      ++node.depth;
      DefaultNode solvent = node;
      solvent.rule.states[bank] = BankState::solvent;
      std::ranges::fill(solvent.rule.shortfalls[bank], 0);
      node.rule.states[bank] = BankState::defaulting;
      expansion.add(parent_bound, -bound, std::move(solvent));
      expansion.add(parent_bound, -bound, std::move(node));
    }
    expansion.work = 10 * static_cast<double>(sweep_cost * std::ssize(batch));
    return expansion;
  }

 private:
  struct Verdict {
    double bound = infinity;
    Index bank = -1;  ///< The node branches on this one, if on any.
    Shock shock;
  };

  void restore(Rule& rule) const {
    rule.shortfalls = root_.shortfalls;
    for (Index i = 0; i < network_.banks(); ++i) {
      if (rule.states[i] == BankState::solvent) std::ranges::fill(rule.shortfalls[i], 0);
    }
  }

  [[nodiscard]] Verdict judge(DefaultNode& node) const {
    Rule& rule = node.rule;
    if (rule.shortfalls.rows() != network_.banks()) restore(rule);
    const double incumbent = findings_.value();
    const double cutoff = findings_.cutoff();
    const Index most_sweeps = findings_.options.iteration_limit.value_or(most_rule_sweeps);
    Verdict verdict;
    Vector doubts;
    Cap cap(network_.ball);
    Vector loss = rule.loss(network_);
    for (Index sweep = 0;; ++sweep) {
      const double before = verdict.bound;
      verdict.bound = std::min(verdict.bound, cap.range(loss).most);
      if (verdict.bound <= cutoff) return verdict;
      // With no bank left to branch on, only further sweeps can help.
      const double least_gain = largest_size(doubts) > 0
                                    ? stalled_sweep_share * (verdict.bound - cutoff)
                                    : 1e-13 * std::abs(verdict.bound);
      if (sweep >= most_sweeps || (sweep > 1 && !(before - verdict.bound > least_gain)) ||
          resources_.deadline.passed())
        break;
      cap = Cap(network_.ball, loss, incumbent);
      if (!rule.improve(network_, cap, doubts)) return {-infinity};
      loss = rule.loss(network_);
    }

    double most_doubt = 0;
    for (Index i = 0; i < std::ssize(doubts); ++i) {
      if (network_.weights[i] * doubts[i] <= most_doubt) continue;
      most_doubt = network_.weights[i] * doubts[i];
      verdict.bank = i;
    }
    if (verdict.bank < 0 || node.depth % 4 == 0) {
      const double least_loss =
          node.depth == 0 ? -infinity : incumbent - 0.1 * (verdict.bound - incumbent);
      verdict.shock =
          climb(network_, network_.ball.farthest(slope_of(loss)), least_loss, resources_.deadline);
    }
    return verdict;
  }

  const Network& network_;
  const Rule& root_;
  worst_case::Branching branching_;
  Resources resources_;
  worst_case::Findings& findings_;
};

}  // namespace

void search_defaults(const Reduction& reduction, worst_case::Branching branching,
                     worst_case::Findings& findings) {
  const Network& network = reduction.network;
  const Vector loss = reduction.rule.loss(network);
  findings.offer_bound(Cap(network.ball).range(loss).most);
  const Shock first =
      climb(network, network.ball.farthest(slope_of(loss)), -infinity, findings.deadline);
  findings.offer(first.loss, first.u);

  const std::unique_ptr<search::Search> search =
      std::make_unique<search::BestFirstSearch<DefaultNode>>(
          std::make_unique<DefaultBrancher>(reduction, branching, findings),
          DefaultNode{reduction.rule}, findings.bracket, findings.memory);
  search::run({&search, 1}, findings.bracket, findings.options, findings.deadline);
}

}  // namespace quadbound::systemic_risk
