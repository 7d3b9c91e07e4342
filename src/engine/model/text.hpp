#pragma once

// These put the parts of a model into words, for a person. Long sums are cut short.

#include "engine/model/model.hpp"

namespace quadbound::quadratic {

/// The text is as in "2 x - y*z + 1".
std::string text_of(const Model& model, const Quadratic& function);
/// The text is as in "1 <= 2 x - y <= 3".
std::string text_of(const Model& model, const Row& row);
std::string text_of(const Model& model, const Logic& rule);

}  // namespace quadbound::quadratic
