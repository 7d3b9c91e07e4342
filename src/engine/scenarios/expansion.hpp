#pragma once

// These write a tree, or a part of it, as one model. Its variables are the nodes', stage after
// stage, and so the first stage comes first.

#include "core/deadline.hpp"
#include "engine/scenarios/tree.hpp"

namespace quadbound::scenarios {

/// It lists some nodes of each stage, in rising order, with all that are above them.
using Selection = std::vector<std::vector<Index>>;

enum class Naming { none, by_node };

/// This is the deterministic equivalent. A later node's names end in its number.
Model expand(const Tree& tree, Naming naming, const Deadline& deadline);
/// It returns the number of that model's variables, rows and terms.
double expanded_size(const Tree& tree);

/// This is the first stage's linear part, as a minimised model. A master problem starts from it.
Model first_stage_model(const Tree& tree);
/// This is the whole first stage, with its names.
Model named_first_stage(const Tree& tree);
/// This is all but that linear part, minimised, given one node of the second stage.
Model recourse_model(const Tree& tree, const Selection& subtree, const Deadline& deadline);

/// It returns the subtree of each node of the second stage.
std::vector<Selection> subtrees_of(const Tree& tree);
Selection subtree_of(const Tree& tree, Index node);

/// It copies the later stages of a model's point to their nodes.
void scatter(const Tree& tree, const Selection& nodes, Values point, Decisions& decisions);
Decisions decisions_of(const Tree& tree, Values expanded_point);
Point expanded_point(const Decisions& decisions);

}  // namespace quadbound::scenarios
