#pragma once

// This is the branching rows of one node of the DNN search. It has at most two for each coordinate.

#include <vector>

#include "kinds/stqp/dnn_layout.hpp"

namespace quadbound::stqp {

/// It adds the row in a free slot, or tightens the one that it dominates.
void add_row(std::vector<Row>& rows, Row row);

/// It moves the threshold away from the ends of the coordinate's range, so that ranges shrink.
Row safeguarded(Row split, const std::vector<Row>& rows, const Model& model);

/// It cuts this rank's leaves into runs with the same rows. Most have only the first stage's,
/// unless the limits differ by node.
/// `earlier` is the layout of the node's start, or null.
std::vector<DnnRun> runs_of(const Model& model, const DnnLayout& layout,
                            const std::vector<Row>& rows, const DnnLayout* earlier, int threads);

}  // namespace quadbound::stqp
