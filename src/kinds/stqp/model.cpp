#include "kinds/stqp/model.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/fingerprint.hpp"
#include "core/parallel.hpp"

namespace quadbound::stqp {
namespace {

proof::Units units_of(const CheckedProblem& problem) {
  int exponent = 0;
  std::frexp(problem.largest_coefficient, &exponent);
  const double scale = std::ldexp(1.0, -std::max(exponent, -900));
  return {problem.sense == Sense::min ? scale : -scale, problem.scale, problem.largest_coefficient};
}

/// It returns the nodes of a stage, sorted by the position of their parents.
std::vector<Index> sibling_order(const CheckedStage& stage, const std::vector<Index>& position) {
  std::vector<Index> order(stage.count);
  std::iota(order.begin(), order.end(), 0);
  const auto by_parent = [&](Index left, Index right) {
    return position[stage.parent[left]] < position[stage.parent[right]];
  };
  if (position.size() > 1) std::stable_sort(order.begin(), order.end(), by_parent);
  return order;
}

}  // namespace

Model::Model(const CheckedProblem& problem, int threads)
    : units_(units_of(problem)), ranks_(problem.ranks), has_limits_(problem.has_limits()) {
  auto blocks = std::make_shared<std::vector<Blocks>>();
  std::vector<Index> position{0};  // This is the position of the nodes of the stage before.
  for (const CheckedStage& stage : problem.stages) {
    blocks->push_back({MatrixStack(stage.B, stage.count, stage.size, stage.above),
                       MatrixStack::symmetric_part(stage.C, stage.count, stage.size, threads),
                       stage.c.is_sparse() ? Array(stage.c.shape(), stage.c.to_dense()) : stage.c,
                       stage.limits});
    const Index stored = blocks->back().couplings.stored_entries() +
                         blocks->back().curvatures.stored_entries() + stage.spread.own * stage.size;
    stored_entries_ +=
        stage.above == 0 ? stored : static_cast<Index>(ranks_.sum_of(static_cast<double>(stored)));

    Nodes& nodes = nodes_.emplace_back();
    nodes.spread = stage.spread;
    nodes.source = sibling_order(stage, position);
    nodes.parent.resize(stage.count);
    nodes.factor.resize(stage.count);
    nodes.weight.resize(stage.count);
    const double least_weight = 1e-3 / static_cast<double>(stage.spread.total);
    for (Index k = 0; k < stage.count; ++k) {
      const double probability = stage.probability[nodes.source[k]];
      nodes.parent[k] = position[stage.parent[nodes.source[k]]];
      nodes.factor[k] = probability * units_.factor;
      nodes.weight[k] = std::max(probability, least_weight);
    }
    if (&stage == &problem.stages.back()) break;
    position.resize(stage.count);
    for (Index k = 0; k < stage.count; ++k) position[nodes.source[k]] = k;
  }
  blocks_ = std::move(blocks);
  sum_weights();
  ranks_.sum(nodes_[0].weight);
  link_views();
  // The ranks may store the same root in different ways.
  stored_entries_ = static_cast<Index>(ranks_.most(static_cast<double>(stored_entries_)));
}

std::uint64_t Model::fingerprint(int threads) const {
  std::uint64_t sum = 0;  // Summing the nodes' own makes their order irrelevant.
  for (Index d = 0; d < stages(); ++d) {
    const StageView& nodes = stage(d);
    const auto add_nodes = [&](Index begin, Index end) {
      std::uint64_t part = 0;
      for (Index k = begin; k < end; ++k) {
        Fingerprint print;
        print.add(d, spread(d).first + k, d > 0 ? spread(d - 1).first + nodes.parent[k] : 0,
                  nodes.factor[k]);
        for (Index i = 0; i < nodes.size; ++i) {
          const auto add_entry = [&](Index j, double value) {
            if (value != 0) print.add(j, value);
          };
          nodes.coupling(k).for_each_in_row(i, add_entry);
          nodes.curvature(k).for_each_in_row(
              i, [&](Index j, double value) { add_entry(nodes.above + j, value); });
          print.add(-1, nodes.linear(k, i));
          if (has_limits_) print.add(nodes.lower(k, i), nodes.upper(k, i));
        }
        for (Index r = 0; r < nodes.limits.rows; ++r) {
          const kernels::PathRow row = nodes.row(k, r);
          print.add(Values(row.entries, nodes.above + nodes.size), row.lower, row.upper);
        }
        part += print.value();
      }
      return part;
    };
    for (const std::uint64_t part : map_chunks(threads, counts(d) ? spread(d).own : 0,
                                               chunk_for(nodes.size * path_length()), add_nodes))
      sum += part;
  }
  return fingerprint_of("stqp", ranks_.sum_of_words(sum));
}

Model Model::restricted_to(std::span<const Index> leaves) const {
  Model part;
  part.blocks_ = blocks_;
  part.units_ = units_;
  part.is_restricted_ = true;
  part.has_limits_ = has_limits_;
  part.stored_entries_ = stored_entries_ / this->leaves().count * std::ssize(leaves) +
                         blocks_->front().curvatures.stored_entries();
  part.nodes_.resize(nodes_.size());

  double total = 0;
  for (const Index leaf : leaves) total += nodes_.back().weight[leaf];
  for (const Index leaf : leaves)
    part.nodes_.back().weight.push_back(nodes_.back().weight[leaf] / total);

  std::vector<Index> kept(leaves.begin(), leaves.end());
  for (Index d = stages() - 1; d >= 0; --d) {
    const Nodes& whole = nodes_[d];
    Nodes& nodes = part.nodes_[d];
    std::vector<Index> parents;
    for (const Index k : kept) {
      if (parents.empty() || parents.back() != whole.parent[k]) parents.push_back(whole.parent[k]);
      nodes.source.push_back(whole.source[k]);
      nodes.parent.push_back(std::ssize(parents) - 1);
      nodes.factor.push_back(whole.factor[k] / whole.weight[k]);
    }
    nodes.spread = {std::ssize(kept), 0, std::ssize(kept), std::ssize(kept)};
    kept = std::move(parents);
  }
  part.sum_weights();
  for (Nodes& nodes : part.nodes_) {
    for (std::size_t k = 0; k < nodes.factor.size(); ++k) nodes.factor[k] *= nodes.weight[k];
  }
  part.link_views();
  return part;
}

/// Also finds each node's children.
void Model::sum_weights() {
  for (std::size_t d = nodes_.size() - 1; d > 0; --d) {
    const Nodes& children = nodes_[d];
    Nodes& parents = nodes_[d - 1];
    parents.weight.assign(parents.source.size(), 0.0);
    parents.first_child.assign(parents.source.size() + 1, 0);
    for (Index k = 0; k < std::ssize(children.parent); ++k) {
      parents.weight[children.parent[k]] += children.weight[k];
      parents.first_child[children.parent[k] + 1] = k + 1;
    }
  }
}

void Model::link_views() {
  double largest_ratio = 0;
  for (std::size_t d = 0; d < nodes_.size(); ++d) {
    const Nodes& nodes = nodes_[d];
    const Blocks& blocks = (*blocks_)[d];
    const kernels::MatrixView couplings = blocks.couplings.view();
    views_.push_back({.count = std::ssize(nodes.source),
                      .size = couplings.rows,
                      .above = couplings.columns,
                      .is_last = d + 1 == nodes_.size(),
                      .couplings = couplings,
                      .curvatures = blocks.curvatures.view(),
                      .linears = blocks.linears.empty() ? nullptr : blocks.linears.values().data(),
                      .source = nodes.source.data(),
                      .parent = nodes.parent.data(),
                      .first_child = nodes.first_child.empty() ? nullptr : nodes.first_child.data(),
                      .factor = nodes.factor.data(),
                      .weight = nodes.weight.data(),
                      .largest = units_.size,
                      .first_share = d == 0 ? 0 : shares_in(views_),
                      .limits = has_limits_ ? blocks.limits->view() : kernels::LimitsView{}});
    for (std::size_t k = 0; k < nodes.factor.size(); ++k)
      largest_ratio = std::max(largest_ratio, std::abs(nodes.factor[k]) / nodes.weight[k]);
  }
  // An entry of Q is one of B or C plus the mean of two linear coefficients.
  cost_size_ = 2 * ranks_.most(largest_ratio) * units_.size;
}

double Model::rounding_margin() const {
  return epsilon * cost_size_ * static_cast<double>(16 * path_length() + 4 * terms_in_sum() + 64);
}

}  // namespace quadbound::stqp
