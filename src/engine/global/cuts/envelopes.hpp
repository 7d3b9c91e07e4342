#pragma once

// These rows hold the columns of products and cones to their definitions.

#include "engine/global/cuts/separation.hpp"

namespace quadbound::qcqp {

/// It estimates first * second by slope_first * first + slope_second * second - constant.
struct Corner {
  double slope_first;
  double slope_second;
};

/// It returns the better of McCormick's two planes below the product at the point, or above it, if
/// the ranges allow one.
std::optional<Corner> best_corner(Interval first, Interval second, double first_value,
                                  double second_value, bool is_floor);

/// It finds McCormick's envelopes, the secants and tangents of squares, the tangents of cones, and
/// the eigenvector cuts of matrices.
void separate_links(Separation& separation);

/// These rows make a first relaxation bounded where they can: all envelopes that the model needs,
/// if `has_envelopes`, and a few tangents.
std::vector<LinearRow> first_rows(const Formulation& formulation, bool has_envelopes);

/// It returns the tangents of the convex squares and the cones at values of the columns.
std::vector<LinearRow> tangents_at(const Formulation& formulation, Values x);

}  // namespace quadbound::qcqp
