#include "kinds/stqp/dnn_rows.hpp"

#include <algorithm>
#include <iterator>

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

NodeLifts::NodeLifts(const Model& model, const DnnLayout& layout, const std::vector<Row>& rows)
    : model_(model) {
  std::vector<Row> own_rows;  // Their nodes have this rank's numbers.
  for (Row row : rows) {
    row.node -= model.spread(row.stage).first;
    if (row.node >= 0 && row.node < model.spread(row.stage).own) own_rows.push_back(row);
  }
  add(layout, own_rows, 0, 0);
  for (const Row& row : own_rows) add(layout, own_rows, row.stage, row.node);
}

const NodeLifts::Path& NodeLifts::of(Index leaf) const {
  const Path* deepest = paths_.size() == 1 ? &paths_.begin()->second : nullptr;
  model_.climb(leaf, [&](Index d, Index k) {
    if (deepest != nullptr) return;
    if (const auto found = paths_.find({d, k}); found != paths_.end()) deepest = &found->second;
  });
  return *deepest;
}

void NodeLifts::add(const DnnLayout& layout, const std::vector<Row>& rows, Index stage,
                    Index node) {
  const auto [entry, is_new] = paths_.try_emplace({stage, node});
  if (!is_new) return;
  Path& path = entry->second;
  for (Index d = stage, k = node; d >= 0; k = model_.stage(d--).parent[k]) {
    std::copy_if(rows.begin(), rows.end(), std::back_inserter(path.rows),
                 [&](const Row& row) { return row.stage == d && row.node == k; });
  }
  path.lift = layout.lift(path.rows);
}

}  // namespace quadbound::stqp
