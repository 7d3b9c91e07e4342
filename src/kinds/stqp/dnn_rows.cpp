#include "kinds/stqp/dnn_rows.hpp"

#include <algorithm>

#include "core/parallel.hpp"

namespace quadbound::stqp {
namespace {

constexpr double least_split_part = 32;  // A child gets at least one part in so many.

bool is_same_node(const Row& left, const Row& right) {
  return left.stage == right.stage && left.node == right.node;
}

}  // namespace

void add_row(std::vector<Row>& rows, Row row) {
  for (Row& other : rows) {
    if (!is_same_node(other, row)) continue;
    if (other.coordinate == row.coordinate && other.side == row.side) {
      other.threshold = row.threshold;
      return;
    }
    ++row.slot;
  }
  rows.push_back(row);
}

Row safeguarded(Row split, const std::vector<Row>& rows, const Model& model) {
  const Vector& reach = model.limits(split.stage).reach;
  double low = 0;
  double high = split.coordinate < std::ssize(reach) ? std::max(reach[split.coordinate], 0.0) : 1;
  for (const Row& row : rows) {
    if (is_same_node(row, split) && row.coordinate == split.coordinate)
      (row.side > 0 ? low : high) = row.threshold;
  }
  split.threshold = std::clamp(split.threshold, low + (high - low) / least_split_part,
                               high - (high - low) / least_split_part);
  return split;
}

std::vector<DnnRun> runs_of(const Model& model, const DnnLayout& layout,
                            const std::vector<Row>& rows, const DnnLayout* earlier, int threads) {
  struct Reach {
    Row row;
    Index first_leaf;
    Index end_leaf;
  };
  std::vector<Reach> reaches;
  std::vector<Index> cuts{0};
  const auto first_leaf_of = [&](Index stage, Index node) {
    for (Index d = stage; d + 1 < model.stages(); ++d) node = model.first_child(d, node);
    return node;
  };
  for (Index d = 1; d < model.stages(); ++d) {
    for (Index k = 0; k < model.stage(d).count && model.limits(d).differs_by_node; ++k)
      cuts.push_back(first_leaf_of(d, k));
  }
  for (const Row& row : rows) {
    const Index node = row.node - model.spread(row.stage).first;
    if (node < 0 || node >= model.spread(row.stage).own) continue;
    reaches.push_back({row, first_leaf_of(row.stage, node), first_leaf_of(row.stage, node + 1)});
    cuts.insert(cuts.end(), {reaches.back().first_leaf, reaches.back().end_leaf});
  }
  std::ranges::sort(cuts);
  cuts.erase(std::unique(cuts.begin(), cuts.end()), cuts.end());
  std::erase(cuts, model.leaves().count);

  std::vector<DnnRun> runs(cuts.size());
  const Index each = layout.entries() * model.path_length();
  for_each_chunk(threads, std::ssize(cuts), chunk_for(each), [&](Index begin, Index end) {
    for (Index k = begin; k < end; ++k) {
      std::vector<Row> on_path;
      for (const Reach& reach : reaches) {
        if (reach.first_leaf <= cuts[k] && cuts[k] < reach.end_leaf) on_path.push_back(reach.row);
      }
      runs[k] = {cuts[k], layout.lift(on_path, cuts[k])};
      if (earlier != nullptr) runs[k].origins = layout.origins(*earlier, on_path);
    }
  });
  return runs;
}

}  // namespace quadbound::stqp
