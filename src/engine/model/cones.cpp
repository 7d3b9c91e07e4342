#include "engine/model/cones.hpp"

#include <fmt/format.h>

namespace quadbound::quadratic {
namespace {

bool is_plain_variable(const Cone& cone, Index k) {
  // A matrix gets variables of its own, so that no step takes one of them for a slack.
  return cone.type != Cone::Type::semidefinite &&
         cone.rows.start[k + 1] - cone.rows.start[k] == 1 &&
         cone.rows.value[cone.rows.start[k]] == 1 && cone.offset[k] == 0;
}

}  // namespace

Model without_cones(Model model) {
  const bool has_names = !model.names.empty();
  const std::vector<Cone> cones = std::exchange(model.cones, {});
  for (std::size_t c = 0; c < cones.size(); ++c) {
    const Cone& cone = cones[c];
    const Index heads = cone.type == Cone::Type::rotated ? 2 : 1;
    const bool is_matrix = cone.type == Cone::Type::semidefinite;
    std::vector<Index> entries;
    for (Index k = 0; k < cone.size(); ++k) {
      if (is_plain_variable(cone, k)) {
        entries.push_back(cone.rows.column[cone.rows.start[k]]);
      } else {
        entries.push_back(
            model.add_variable({-infinity, infinity}, fmt::format("cone{}_{}", c, k)));
        Quadratic definition{{{entries.back(), -1}}, {}, cone.offset[k]};
        cone.rows.for_each_in_row(k, [&](Index j, double entry) {
          definition.linear.push_back({j, entry});
        });
        model.add_row(std::move(definition), {0, 0});
      }
      const auto row = static_cast<Index>(std::sqrt(2 * k + 2));
      if (is_matrix ? 2 * k + 2 == row * (row + 1) : k < heads)
        model.box[entries[k]].lower = std::max(model.box[entries[k]].lower, 0.0);
    }
    if (is_matrix) {
      Cone& matrix = model.cones.emplace_back(Cone{cone.type, {}, Vector(entries.size())});
      for (const Index j : entries) {
        matrix.rows.add(j, 1);
        matrix.rows.end_row();
      }
      continue;
    }
    Quadratic form{.products = {{entries[0], entries[heads - 1], -static_cast<double>(heads)}}};
    for (Index k = heads; k < cone.size(); ++k)
      form.products.push_back({entries[k], entries[k], 1});
    model.add_row(std::move(form), {-infinity, 0});
  }
  if (!has_names) model.names.clear();
  return model;
}

Point lifted(const Model& model, Point x) {
  for (const Cone& cone : model.cones) {
    for (Index k = 0; k < cone.size(); ++k) {
      if (!is_plain_variable(cone, k)) x.push_back(cone.rows.dot(k, x) + cone.offset[k]);
    }
  }
  return x;
}

bool has_semidefinite_cone(const Model& model) {
  return std::ranges::count(model.cones, Cone::Type::semidefinite, &Cone::type) > 0;
}

}  // namespace quadbound::quadratic
