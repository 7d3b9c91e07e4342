#pragma once

#include "engine/model/model.hpp"

namespace quadbound::quadratic {

/// This is a model in the variables that a box leaves free, without the rows that the box meets.
/// Its arithmetic is plain, so it serves to find points and proves nothing.
struct Restriction {
  Restriction(const Model& whole, const Box& box);

  [[nodiscard]] Point of(const Point& whole) const;
  [[nodiscard]] Point extended(const Point& part) const;

  Model model;
  std::vector<Index> variables;  ///< These are its variables in the whole model.
  Point fixed;                   ///< This is a point of the box.
};

}  // namespace quadbound::quadratic
