#include <fmt/format.h>

#include "core/fingerprint.hpp"
#include "engine/robust/program/solving.hpp"
#include "engine/search/integer_branching.hpp"
#include "engine/search/search.hpp"
#include "linalg/accurate_sum.hpp"

namespace quadbound::robust {
namespace {

constexpr double nearly_whole = 1e-4;  // The solver leaves an integer this far from a whole number.
constexpr Index nodes_between_roundings = 8;  // A rounding costs as much as a node.

/// It moves their terms into the sides, where a big M cannot hide the rest of its row.
void substitute_fixed(const std::vector<Index>& integers, convex::Program& program) {
  std::vector<bool> is_fixed(program.variables());
  AccurateSum constant(program.constant);
  for (const Index j : integers) {
    is_fixed[j] = program.lower[j] == program.upper[j];
    if (is_fixed[j]) constant.add_product(std::exchange(program.cost[j], 0), program.lower[j]);
  }
  program.constant = constant.value();
  SparseRows& rows = program.rows;
  const Index scalar_rows = program.first_cone_row();
  for (Index i = 0; i < rows.count(); ++i) {
    AccurateSum lower(program.row_lower[i]);
    AccurateSum upper(program.row_upper[i]);
    double terms = 0;
    bool is_rounded = looks_rounded(program.row_lower[i]) || looks_rounded(program.row_upper[i]);
    bool is_empty = true;
    for (int e = rows.start[i]; e < rows.start[i + 1]; ++e) {
      is_empty = is_empty && (is_fixed[rows.column[e]] || rows.value[e] == 0);
      if (!is_fixed[rows.column[e]]) continue;
      terms += std::abs(rows.value[e] * program.lower[rows.column[e]]);
      is_rounded = is_rounded || looks_rounded(rows.value[e]);
      const double entry = std::exchange(rows.value[e], 0);
      for (AccurateSum* side : {&lower, &upper})
        side->add_product(-entry, program.lower[rows.column[e]]);
    }
    // The rounding of decimals must not pass for a contradiction. An equation stays one.
    const double rounding = is_rounded && i < scalar_rows ? 4 * epsilon * terms : 0;
    const double widening = program.row_lower[i] < program.row_upper[i] ? rounding : 0;
    program.row_lower[i] = lower.value() - widening;
    program.row_upper[i] = upper.value() + widening;
    if (is_empty && std::max(lower.value(), -upper.value()) < rounding)
      program.row_lower[i] = program.row_upper[i] = 0;
  }
}

struct IntegerNode {
  Ranges ranges;  ///< Each integer has one.
  search::Step step;
};

class IntegerBrancher final : public search::Brancher<IntegerNode> {
 public:
  IntegerBrancher(const convex::Program& program, const Ranges& known,
                  const std::vector<Index>& integers, Context& context, proof::Bracket& own,
                  Solved& best)
      : program_(program),
        known_(known),
        integers_(integers),
        context_(context),
        own_(own),
        best_(best),
        costs_(std::ssize(integers)) {}

  [[nodiscard]] Index batch_size() const override { return 1; }
  [[nodiscard]] double bytes(const IntegerNode& node) const override {
    return static_cast<double>(node.ranges.size() * sizeof(Interval));
  }

  /// A solve may search several programs.
  [[nodiscard]] std::string name() const override {
    const LinearProgram& linear_part = program_;
    return fmt::format("integers {:x}", fingerprint_of(linear_part, program_.curvature,
                                                       program_.cones, known_, integers_));
  }
  void transfer(Archive& archive, IntegerNode& node) const override {
    archive.same_size(node.ranges);
  }
  void transfer_state(Archive& archive) override {
    archive.optional(best_.x, program_.variables());
    archive(best_.value, best_.is_proven, best_.has_ray);
    own_.offer_value(best_.value);
  }

  search::Expansion<IntegerNode> expand(std::vector<search::Region<IntegerNode>> batch,
                                        const search::Pause& /*pause*/) override {
    auto& [parent_bound, node] = batch[0];
    Solved solved = relax_within(node.ranges);
    if (solved.bound == infinity && !solved.is_proven) solved.bound = -infinity;
    costs_.record(node.step, std::min(solved.bound, own_.cutoff()) - parent_bound);
    context_.bracket.count_nodes(1);
    if (best_.x.empty()) best_.x = solved.x;  // It has no value, but shows where to look closer.
    best_.is_proven = best_.is_proven && (solved.is_proven || solved.bound == -infinity);
    best_.has_ray = best_.has_ray || solved.has_ray;
    if (solved.has_ray) best_.direction = solved.direction;
    search::Expansion<IntegerNode> expansion;
    Vector values;
    std::vector<Index> open;
    double farthest = 0;
    for (Index k = 0; k < std::ssize(integers_) && !solved.x.empty(); ++k) {
      values.push_back(node.ranges[k].clamp(solved.x[integers_[k]]));
      farthest = std::max(farthest, search::distance_to_whole(values[k]));
      if (node.ranges[k].width() > 0) open.push_back(k);
    }
    if (!solved.x.empty() && solved.bound < own_.cutoff() &&
        (farthest < nearly_whole || own_.nodes() % nodes_between_roundings == 0))
      try_rounding(node.ranges, solved.x);
    if (open.empty() || solved.bound >= own_.cutoff()) {
      expansion.settle(parent_bound, solved.bound);
      return expansion;
    }
    // An interior point is never quite whole, so only the clearly fractional integers compete.
    std::erase_if(open, [&](Index k) {
      return search::distance_to_whole(values[k]) < std::min(farthest, nearly_whole);
    });
    const Index chosen = std::max(costs_.choose(open, values), open.front());
    for (const auto& [range, step] :
         search::split_integer(chosen, node.ranges[chosen], values[chosen])) {
      IntegerNode child{node.ranges, step};
      child.ranges[chosen] = range;
      expansion.add(parent_bound, solved.bound, std::move(child));
    }
    return expansion;
  }

 private:
  [[nodiscard]] Solved relax_within(const Ranges& node) const {
    convex::Program program = program_;
    for (std::size_t k = 0; k < node.size(); ++k) {
      program.lower[integers_[k]] = node[k].lower;
      program.upper[integers_[k]] = node[k].upper;
    }
    substitute_fixed(integers_, program);
    return relax(std::move(program), known_, context_);
  }

  void try_rounding(Ranges node, Values x) {
    for (std::size_t k = 0; k < node.size(); ++k)
      node[k].lower = node[k].upper = node[k].clamp(std::round(x[integers_[k]]));
    Solved fixed = relax_within(node);
    if (fixed.x.empty() ||
        !(fixed.has_converged || fixed.is_accurate(own_.allowed_gap(fixed.value))))
      return;
    if (!own_.offer_value(fixed.value)) return;
    best_.value = fixed.value;
    best_.x = std::move(fixed.x);
  }

  const convex::Program& program_;
  const Ranges& known_;
  const std::vector<Index>& integers_;
  Context& context_;
  proof::Bracket& own_;
  Solved& best_;
  search::PseudoCosts costs_;  // Their variables are places in `integers_`.
};

}  // namespace

Solved search_integers(const convex::Program& program, const Ranges& known,
                       const std::vector<Index>& integers, Context& context) {
  // The program may be only a restriction or a relaxation, so it has a bracket of its own.
  const Options options{.gap = context.options.gap / 2,
                        .abs_gap = context.allowed_gap(0) / 2,
                        .node_limit = context.options.node_limit};
  proof::Bracket own(options, {.size = 0}, context.deadline);
  own.attach(context.bracket.checkpoint());
  Ranges root;
  for (const Index j : integers)
    root.push_back({std::ceil(known[j].lower), std::floor(known[j].upper)});
  if (std::ranges::any_of(root, [](Interval range) { return range.width() < 0; }))
    return {.bound = infinity};
  Solved best;
  const std::unique_ptr<search::Search> search =
      std::make_unique<search::BestFirstSearch<IntegerNode>>(
          std::make_unique<IntegerBrancher>(program, known, integers, context, own, best),
          IntegerNode{std::move(root)}, own, context.memory / 2);
  search::run({&search, 1}, own, options, context.deadline);
  best.bound = std::min(own.bound(), own.value());
  if (best.bound == infinity) best.is_proven = true;  // Only verified verdicts have pruned.
  return best;
}

}  // namespace quadbound::robust
