#include "engine/model/restriction.hpp"

namespace quadbound::quadratic {

Restriction::Restriction(const Model& whole, const Box& box) : model{whole.sense} {
  std::vector<Index> place(box.size(), -1);
  for (Index j = 0; j < whole.variables(); ++j) {
    fixed.push_back(box[j].clamp(0));
    // Propagation leaves a variable that it has fixed a range of its own rounding.
    if (box[j].width() <= 1e-11 * std::max(1.0, std::abs(fixed[j]))) continue;
    place[j] = model.variables();
    variables.push_back(j);
    model.box.push_back(box[j]);
    model.is_integer.push_back(whole.is_integer[j]);
  }
  const auto restricted = [&](const Quadratic& function) {
    Quadratic part{.constant = function.constant};
    const auto add_linear = [&](Index j, double coefficient) {
      if (place[j] >= 0) return part.linear.push_back({place[j], coefficient});
      part.constant += coefficient * fixed[j];
    };
    for (const auto& [j, coefficient] : function.linear) add_linear(j, coefficient);
    for (const auto& [i, j, coefficient] : function.products) {
      if (place[i] >= 0 && place[j] >= 0) {
        part.products.push_back({place[i], place[j], coefficient});
      } else {
        place[i] < 0 ? add_linear(j, coefficient * fixed[i])
                     : add_linear(i, coefficient * fixed[j]);
      }
    }
    part.tidy();
    return part;
  };
  model.objective = restricted(whole.objective);
  for (const Row& row : whole.rows) {
    Quadratic function = restricted(row.function);
    const Interval range = function.range(model.box);
    if (function.size() > 0 && (range.lower < row.sides.lower || range.upper > row.sides.upper))
      model.add_row(std::move(function), row.sides);
  }
  for (const Cone& cone : whole.cones) {
    Cone& part = model.cones.emplace_back(Cone{cone.type, {}, cone.offset});
    for (Index k = 0; k < cone.size(); ++k) {
      cone.rows.for_each_in_row(k, [&](Index j, double entry) {
        if (place[j] >= 0) return part.rows.add(place[j], entry);
        part.offset[k] += entry * fixed[j];
      });
      part.rows.end_row();
    }
  }
}

Point Restriction::of(const Point& whole) const {
  Point part(variables.size());
  for (std::size_t k = 0; k < variables.size(); ++k) part[k] = whole[variables[k]];
  return part;
}

Point Restriction::extended(const Point& part) const {
  Point whole = fixed;
  for (std::size_t k = 0; k < variables.size(); ++k) whole[variables[k]] = part[k];
  return whole;
}

}  // namespace quadbound::quadratic
