#include "kinds/stqp/dnn_moments.hpp"

#include <algorithm>

#include "kinds/stqp/point.hpp"

namespace quadbound::stqp {
namespace {

using kernels::packed;

constexpr double least_variance = 1e-4;  // A column with less is too like the mean.

class RootMoments {
 public:
  RootMoments(Vector block, Index shares) : block_(std::move(block)), means_(shares) {
    for (Index i = 0; i < shares; ++i) {
      for (Index j = 0; j < shares; ++j) means_[i] += block_[packed(i, j)];
    }
  }

  [[nodiscard]] double mean(Index i) const { return means_[i]; }
  [[nodiscard]] double variance(Index i) const { return block_[packed(i, i)] - mean(i) * mean(i); }

  /// It takes the mean, and the columns of largest variance.
  [[nodiscard]] RoundingRule rule(Index columns) const {
    RoundingRule rule{{means_}};
    for (Index i = 0; i < std::ssize(means_); ++i) {
      if (variance(i) > least_variance) rule.columns.push_back(i);
    }
    std::ranges::stable_sort(rule.columns, std::greater(), [&](Index i) { return variance(i); });
    rule.columns.resize(std::min(columns, std::ssize(rule.columns)));
    for (const Index column : rule.columns) {
      Vector& shares = rule.first_stages.emplace_back();
      for (Index i = 0; i < std::ssize(means_); ++i) shares.push_back(block_[packed(i, column)]);
    }
    for (Vector& shares : rule.first_stages) normalise(shares);
    return rule;
  }

 private:
  Vector block_;
  Vector means_;
};

void keep_larger(Moments& best, double weighted_variance, const Row& split) {
  if (!(weighted_variance > best.weighted_variance)) return;
  best.weighted_variance = weighted_variance;
  best.split = split;
}

/// It takes the split of the first rank that has the largest variance.
void agree_on_split(const Ranks& ranks, Moments& moments) {
  const double largest = ranks.most(moments.weighted_variance);
  const bool is_mine =
      ranks.least(moments.weighted_variance == largest ? ranks.rank() : infinity) == ranks.rank();
  Row& row = moments.split;
  std::array fields{static_cast<double>(row.stage), static_cast<double>(row.node),
                    static_cast<double>(row.coordinate), row.threshold};
  if (!is_mine) fields.fill(0);
  ranks.sum(fields);
  row = {static_cast<Index>(fields[0]), static_cast<Index>(fields[1]),
         static_cast<Index>(fields[2]), fields[3], 0};
  moments.weighted_variance = largest;
}

}  // namespace

Moments read_moments(const Model& model, DnnBatch& batch, Index member, Index columns) {
  std::optional<Vector> block = batch.root_block(member);
  if (!block) return {};
  const RootMoments root(std::move(*block), model.root().shares());
  RoundingRule rule = root.rule(columns);
  rule.wants_leaf_variances = model.has_limits();
  std::optional<Rounding> rounding = batch.round(member, rule);
  if (!rounding) return {};

  Moments moments{std::move(rounding->plans)};
  for (Index i = 0; i < model.root().shares(); ++i)
    keep_larger(moments, model.root().weight[0] * root.variance(i), {0, 0, i, root.mean(i), 0});
  moments.root_split = moments.split;
  moments.root_variance = moments.weighted_variance;
  moments.leaf_variances = std::move(rounding->leaf_variances);
  for (Index d = 1; d < model.stages() && model.spread(d).own > 0; ++d) {
    const kernels::Variance& largest = rounding->variances[d - 1];
    keep_larger(moments, inherited_discount * largest.weighted,
                {d, model.spread(d).first + static_cast<Index>(largest.node),
                 static_cast<Index>(largest.coordinate), largest.mean, 0});
  }
  agree_on_split(model.ranks(), moments);
  return moments;
}

}  // namespace quadbound::stqp
