#pragma once

// These cut smaller problems out of a model. They are minimised, and in the model's units.

#include "kinds/stqp/model.hpp"
#include "linalg/dense.hpp"

namespace quadbound::stqp {

/// This is a leaf's path as a problem of one stage. A node's blocks count with its factor over its
/// entry in `weights`, which has a list for each stage.
Problem path_problem(const Model& model, Index leaf, std::span<const Values> weights);

/// This is the subtree below a node of the second stage, given a first stage that leaves it some
/// mass. Its decisions are divided by that mass, and its objective by the node's weight.
Problem subtree_problem(const Model& model, Index node, Values x, double mass);

/// This is a path whose blocks and limits are the means of each stage's. All ranks get the same.
Problem mean_problem(const Model& model);

}  // namespace quadbound::stqp
