#include "kinds/stqp/dnn_rows.hpp"

#include <algorithm>
#include <set>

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

Row safeguarded(Row split, const std::vector<Row>& rows) {
  double low = 0;
  double high = 1;
  for (const Row& row : rows) {
    if (is_same_node(row, split) && row.coordinate == split.coordinate)
      (row.side > 0 ? low : high) = row.threshold;
  }
  split.threshold = std::clamp(split.threshold, low + (high - low) / least_split_part,
                               high - (high - low) / least_split_part);
  return split;
}

std::vector<DnnRun> runs_of(const Model& model, const DnnLayout& layout,
                            const std::vector<Row>& rows, const DnnLayout* earlier) {
  struct Reach {
    Row row;
    Index first_leaf;
    Index end_leaf;
  };
  std::vector<Reach> reaches;
  std::set<Index> cuts{0};
  for (const Row& row : rows) {
    const Index node = row.node - model.spread(row.stage).first;
    if (node < 0 || node >= model.spread(row.stage).own) continue;
    Reach& reach = reaches.emplace_back(Reach{row, node, node + 1});
    for (Index d = row.stage; d + 1 < model.stages(); ++d)
      reach = {row, model.first_child(d, reach.first_leaf), model.first_child(d, reach.end_leaf)};
    cuts.insert({reach.first_leaf, reach.end_leaf});
  }
  cuts.erase(model.leaves().count);

  std::vector<DnnRun> runs;
  for (const Index leaf : cuts) {
    std::vector<Row> on_path;
    for (const Reach& reach : reaches) {
      if (reach.first_leaf <= leaf && leaf < reach.end_leaf) on_path.push_back(reach.row);
    }
    runs.push_back({leaf, layout.lift(on_path)});
    if (earlier != nullptr) runs.back().origins = layout.origins(*earlier, on_path);
  }
  return runs;
}

}  // namespace quadbound::stqp
