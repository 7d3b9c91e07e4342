#include "kinds/stqp/unsettled.hpp"

#include "core/parallel.hpp"
#include "kinds/stqp/methods.hpp"
#include "kinds/stqp/parts.hpp"

namespace quadbound::stqp {
namespace {

using kernels::packed, kernels::tally_count;

/// A scenario is unsettled if its variance is above this, and so many times the first stage's.
constexpr double unsettled_variance = 1e-4;
constexpr double own_variance_ratio = 10;
/// A scenario gets at most so many times its share of the first stage's slack, which keeps its own
/// problem well scaled.
constexpr double most_slack_shares = 4;
constexpr Index first_nodes_for_each = 32;
constexpr Index most_nodes_for_each = 2048;
constexpr double unsettled_node_work = 2e6;

/// This is a leaf's path with this cost added, and with the rows that branch on the first stage.
Problem problem_alone(const Model& model, Index leaf, const std::vector<Row>& branches,
                      Matrix cost) {
  const std::array weights{Values(model.root().weight, 1),
                           Values(model.leaves().weight, model.leaves().count)};
  Problem problem = path_problem(model, leaf, weights, std::move(cost));
  Box box{problem.lower.to_dense(), problem.upper.to_dense()};
  const Index first = model.root().size;
  for (const Row& branch : branches) {
    const quadratic::Interval range{branch.side > 0 ? branch.threshold : -infinity,
                                    branch.side > 0 ? infinity : branch.threshold};
    if (branch.coordinate < first) {
      box.narrow(branch.coordinate, range);
    } else {
      add_row_to(problem, {nullptr, 1 - range.upper - epsilon, 1 - range.lower + epsilon}, first);
    }
  }
  problem.lower = {problem.lower.shape(), box.lower};
  problem.upper = {problem.upper.shape(), box.upper};
  return problem;
}

/// It turns a packed form in the root's lifted coordinates into one in the path's decisions.
Matrix in_decisions(Values form, const Lift& lift, const DnnLayout& layout, Index rank) {
  const Index order = layout.block(0).end();
  const auto image = [&](Index i) {
    return Values(lift.transposed).subspan(i * layout.order(), order);
  };
  Matrix result(rank, rank);
  Vector product(order);
  for (Index i = 0; i < rank; ++i) {
    for (Index a = 0; a < order; ++a) {
      product[a] = 0;
      for (Index b = 0; b < order; ++b) product[a] += form[packed(a, b)] * image(i)[b];
    }
    for (Index j = 0; j < rank; ++j) result[i][j] = quadbound::dot(product, image(j));
  }
  return result;
}

}  // namespace

SettledBound settle_scenarios(Context& context, DnnBatch& batch, Index member,
                              const DnnLayout& layout, const std::vector<Row>& rows,
                              Values variances, double root_variance) {
  const Model& model = context.model;
  const Ranks& ranks = model.ranks();
  const double* const weights = model.leaves().weight;
  std::vector<Index> leaves;
  double weight = 0;
  for (Index k = 0; k < model.spread_of_leaves().own; ++k) {
    if (variances[k] <=
        weights[k] * std::max(unsettled_variance, own_variance_ratio * root_variance))
      continue;
    leaves.push_back(k);
    weight += weights[k];
  }
  weight = ranks.sum_of(weight);
  const std::optional<Vector> certificate =
      weight > 0 ? batch.certify_apart(member, leaves) : std::nullopt;
  if (!certificate) return {};

  // The root's total, less its least value, is nowhere negative. That is the slack.
  const kernels::DnnShape shape = layout.shape();
  const kernels::SerialTeam team;
  const Index width = tally_count + kernels::triangle(shape.shared_order);
  const double bound =
      dnn_report(team, shape, certificate->data(), model.terms_in_sum(), model.cost_size()).bound;
  if (bound == -infinity) return {};
  Vector slack(certificate->begin() + tally_count, certificate->begin() + width);
  const double least = least_in_simplex(team, layout.block(0), slack.data()) +
                       loss_in_rows(team, layout.block(0), shape.caps, slack.data());
  for (Index e = 0; e < kernels::triangle(layout.block(0).simplex); ++e) slack[e] -= least;

  std::vector<Row> branches = rows;
  std::erase_if(branches, [](const Row& row) { return row.stage > 0; });
  const Lift lift = layout.lift(branches);
  const double shares = std::min(most_slack_shares, (1 - 1e-9) / weight);
  const double tolerance = context.bracket.allowed_gap(context.bracket.value()) / (4 * weight);
  Vector gains(leaves.size());
  Vector open(leaves.size(), infinity);  // Each search has left this much of its gap.
  Vector nodes(leaves.size());
  const auto search_alone = [&](Index k, Index budget) {
    const double own_weight = weights[leaves[k]];
    if (open[k] <= own_weight * tolerance || context.own_deadline.passed()) return;
    const double* const own = certificate->data() + (k + 1) * width;
    Vector form = slack;
    for (Index e = 0; e < std::ssize(form); ++e)
      form[e] = shares * slack[e] - own[tally_count + e] / own_weight;
    const CheckedProblem alone = validate(
        problem_alone(model, leaves[k], branches, in_decisions(form, lift, layout, shape.rank)), 1);
    const Model part(alone, 1);
    const PartResult found =
        solve_part(context, part, 1.0 / context.threads, PartLimits{tolerance, budget});
    const double size = sum_of_sizes(form) + shares * std::abs(least) +
                        sum_of_sizes(Values(own, width).subspan(tally_count)) / own_weight +
                        model.cost_size();
    const double proven =
        found.bound / part.units().factor - 8 * epsilon * static_cast<double>(shape.order) * size;
    gains[k] = std::max(gains[k], own_weight * proven - own[kernels::tally_loss]);
    open[k] =
        found.nodes < budget ? 0 : own_weight * (found.value - found.bound) / part.units().factor;
    nodes[k] += static_cast<double>(found.nodes + 1);
  };
  double gain = 0;
  for (Index budget = first_nodes_for_each; budget <= most_nodes_for_each; budget *= 8) {
    parallel_for(context.threads, std::ssize(leaves), [&](Index k) { search_alone(k, budget); });
    gain = ranks.sum_of(sum_of_sizes(gains)) * (1 - 1e-9);
    // Longer searches pay only if they can prune the node.
    const double shortfall = context.bracket.cutoff() - bound - gain;
    if (shortfall <= 0 || ranks.sum_of(sum_of_sizes(open)) < shortfall) break;
  }
  return {bound + gain, gain, unsettled_node_work * ranks.sum_of(sum_of_sizes(nodes))};
}

}  // namespace quadbound::stqp
