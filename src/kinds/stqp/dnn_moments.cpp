#include "kinds/stqp/dnn_moments.hpp"

#include <algorithm>

#include "core/parallel.hpp"
#include "kinds/stqp/point.hpp"

namespace quadbound::stqp {
namespace {

using kernels::packed;

/// Variance below a node is partly inherited from above, where one split removes it for all.
constexpr double inherited_discount = 0.1;

class LeafMoments {
 public:
  LeafMoments(const DnnLayout& layout, const DnnIterate& iterate)
      : iterate_(iterate),
        unit_(layout.block(0).simplex),
        primal_(layout.entries()),
        dual_(layout.entries()) {}

  void read(Index leaf) { iterate_.read(leaf, primal_.data(), dual_.data()); }

  [[nodiscard]] double product(Index i, Index j) const { return primal_[packed(i, j)]; }
  [[nodiscard]] double mean(Index i) const {
    double sum = 0;
    for (Index j = 0; j < unit_; ++j) sum += product(i, j);
    return sum;
  }
  [[nodiscard]] double variance(Index i) const { return product(i, i) - mean(i) * mean(i); }

 private:
  const DnnIterate& iterate_;
  Index unit_;
  std::vector<double> primal_;
  std::vector<double> dual_;
};

std::vector<Index> most_varied(const LeafMoments& leaf, Index coordinates, Index count) {
  std::vector<Index> chosen;
  for (Index i = 0; i < coordinates; ++i) {
    if (leaf.variance(i) > 1e-4) chosen.push_back(i);
  }
  std::stable_sort(chosen.begin(), chosen.end(), [&](Index left, Index right) {
    return leaf.variance(left) > leaf.variance(right);
  });
  chosen.resize(std::min(count, std::ssize(chosen)));
  return chosen;
}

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

Moments read_moments(const Context& context, const DnnLayout& layout, const DnnIterate& iterate,
                     Index columns) {
  const Model& model = context.model;
  LeafMoments first_leaf(layout, iterate);
  first_leaf.read(0);
  const std::vector<Index> chosen = most_varied(first_leaf, layout.block(0).simplex, columns);
  Moments moments;
  moments.plans.assign(chosen.size() + 1, deferring_plan(model));

  const auto read_node = [&](const LeafMoments& leaf, Index d, Index k, Moments& best) {
    const kernels::DnnBlock& block = layout.block(d);
    for (std::size_t p = 0; p < moments.plans.size(); ++p) {
      const std::span<double> shares(&moments.plans[p][d][k * block.simplex], block.simplex);
      for (Index i = 0; i < block.simplex; ++i) {
        shares[i] =
            p == 0 ? leaf.mean(block.first + i) : leaf.product(block.first + i, chosen[p - 1]);
      }
      normalise(shares);
    }
    const double weight = model.stage(d).weight[k] * (d == 0 ? 1 : inherited_discount);
    for (Index i = 0; i < block.simplex && k < model.spread(d).own; ++i) {
      keep_larger(best, weight * leaf.variance(block.first + i),
                  {d, model.spread(d).first + k, i, leaf.mean(block.first + i), 0});
    }
  };
  const auto read_leaves = [&](Index begin, Index end) {
    Moments best;
    LeafMoments leaf(layout, iterate);
    for (Index index = begin; index < end; ++index) {
      leaf.read(index);
      bool is_first_leaf = true;  // Each node is read through the first leaf below it.
      model.climb(index, [&](Index d, Index k) {
        if (is_first_leaf) read_node(leaf, d, k, best);
        const Index* const parent = model.stage(d).parent;
        is_first_leaf = is_first_leaf && (k == 0 || parent[k - 1] != parent[k]);
      });
    }
    return best;
  };
  for (const Moments& part : map_chunks(context.threads, model.leaves().count,
                                        chunk_for(8 * layout.entries()), read_leaves)) {
    keep_larger(moments, part.weighted_variance, part.split);
  }
  agree_on_split(model.ranks(), moments);
  return moments;
}

}  // namespace quadbound::stqp
