#pragma once

// This is the branching rows of one node of the DNN search. It has at most two for each coordinate.

#include <map>
#include <utility>
#include <vector>

#include "kinds/stqp/dnn_layout.hpp"

namespace quadbound::stqp {

/// It adds the row in a free slot, or tightens the one that it dominates.
void add_row(std::vector<Row>& rows, Row row);

/// It moves the threshold away from the ends of the coordinate's range, so that ranges shrink.
Row safeguarded(Row split, const std::vector<Row>& rows);

/// These are the rows and lifts of the node's paths. Most paths have only the first stage's rows.
class NodeLifts {
 public:
  struct Path {
    std::vector<Row> rows;
    Lift lift;
  };

  NodeLifts(const Model& model, const DnnLayout& layout, const std::vector<Row>& rows);

  [[nodiscard]] const Path& of(Index leaf) const;

 private:
  void add(const DnnLayout& layout, const std::vector<Row>& rows, Index stage, Index node);

  const Model& model_;
  // They are by the deepest stage and node that has a row.
  std::map<std::pair<Index, Index>, Path> paths_;
};

}  // namespace quadbound::stqp
