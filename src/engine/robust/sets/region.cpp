#include "engine/robust/sets/region.hpp"

#include <fmt/format.h>

#include "linalg/fields.hpp"

namespace quadbound::uncertainty {

Vector perturbed(Values e, Values delta, Values y) {
  Vector moved(e.begin(), e.end());
  for (std::size_t i = 0; i < e.size(); ++i)
    moved[i] += dot(delta.subspan(i * y.size(), y.size()), y);
  return moved;
}

void require_set(const std::string& place, const Set& set) {
  if (set.empty()) throw InputError(place, "is missing");
}

Matrix matrix_field(const std::string& place, const Array& array) {
  if (array.empty()) throw InputError(place, "is missing");
  const Array::Shape& shape = array.shape();
  if (shape.size() > 2 || entry_count(shape) == 0 || entry_count(shape) > 1'000'000'000) {
    throw InputError(
        place, fmt::format("has shape {}, but must be a vector or a matrix of 1 to 1e9 entries",
                           describe_shape(shape)));
  }
  largest_entry(place, array, 1);
  return {shape[0], shape.size() == 2 ? shape[1] : 1, array.to_dense()};
}

Traits shared_traits(const std::vector<Set>& parts, bool may_differ_in_rows) {
  if (parts.empty()) throw InputError("parts", "must not be empty");
  require_set("parts[0]", parts[0]);
  Traits traits = *parts[0];
  for (std::size_t k = 1; k < parts.size(); ++k) {
    const Set& part = parts[k];
    const std::string place = fmt::format("parts[{}]", k);
    require_set(place, part);
    if (part->columns != traits.columns || (part->rows != traits.rows && !may_differ_in_rows)) {
      throw InputError(place, fmt::format("has members of shape {} x {}, but parts[0] has {} x {}",
                                          part->rows, part->columns, traits.rows, traits.columns));
    }
    traits.is_polyhedral = traits.is_polyhedral && part->is_polyhedral;
    traits.has_closed_form = traits.has_closed_form && part->has_closed_form;
    traits.has_longest = traits.has_longest && part->has_longest;
  }
  return traits;
}

Support support(const Set& set, const Array& direction) {
  require_set("set", set);
  const Matrix given = matrix_field("direction", direction);
  if (given.rows() != set->rows || given.columns() != set->columns)
    require_shape("direction", direction, {set->rows, set->columns}, "that of the members");
  Worst worst = set->maximise(given.values());
  return {worst.value, {direction.shape(), std::move(worst.delta)}};
}

}  // namespace quadbound::uncertainty
