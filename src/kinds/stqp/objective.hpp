#pragma once

// This file has the model's objective as a function of the decisions, and linear functions over the
// tree. The paper's own Frank-Wolfe method uses them, on the host of a single rank.

#include "kinds/stqp/point.hpp"

namespace quadbound::stqp {

struct ObjectiveParts {
  double quadratic = 0;
  double linear = 0;

  [[nodiscard]] double total() const { return quadratic + linear; }
};

ObjectiveParts objective(const Model& model, const Point& point, int threads);
Point gradient(const Model& model, const Point& point, int threads);
double dot(const Point& left, const Point& right, int threads);

/// This is a vertex of the feasible set: from the root down, a node either gives all its mass to
/// one decision or passes it all on.
struct Vertex {
  static constexpr std::int32_t pass_on = -1;

  double value;
  std::vector<std::vector<std::int32_t>> choices;  ///< Each stage and node has one.

  [[nodiscard]] Point point(const Model& model) const;
};

/// It returns the vertex that minimises `sign * costs`; its value is in terms of `costs`. If
/// `support` is given, only its positive decisions may be used.
Vertex extreme_vertex(const Model& model, const Point& costs, double sign, int threads,
                      const Point* support = nullptr);

}  // namespace quadbound::stqp
