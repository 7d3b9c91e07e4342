#include "linalg/fields.hpp"

#include <fmt/format.h>
#include <quadbound/error.hpp>

#include "linalg/entries.hpp"

namespace quadbound {

void require_count(const std::string& place, Index count, Index most) {
  if (count < 1 || count > most) throw InputError(place, fmt::format("must be from 1 to {}", most));
}

Index count_of(const std::string& place, Values values) {
  if (values.empty()) throw InputError(place, "is empty, but must have at least one number");
  require_values(place, values, std::ssize(values), "");
  return std::ssize(values);
}

SparseRows sparse_field(const std::string& place, const Array& array, Index rows, Index columns,
                        const char* meaning) {
  require_shape(place, array, {rows, columns}, meaning);
  largest_entry(place, array, 1);
  SparseRows matrix;
  // Growing would copy a large matrix several times.
  const auto entries = std::ssize(array.values()) - std::ranges::count(array.values(), 0.0);
  matrix.column.reserve(entries);
  matrix.value.reserve(entries);
  for (Index i = 0; i < rows; ++i) {
    for_each_in_block(array, i, 1, columns, [&](Index /*row*/, Index j, double value) {
      if (value != 0) matrix.add(j, value);
    });
    matrix.end_row();
  }
  return matrix;
}

std::vector<Index> integer_field(std::vector<Index> indices, Index count, const char* of) {
  for (std::size_t k = 0; k < indices.size(); ++k) {
    if (indices[k] >= 0 && indices[k] < count) continue;
    throw InputError(
        fmt::format("integer[{}]", k),
        fmt::format("is {}, but must be an index of {}, from 0 to {}", indices[k], of, count - 1));
  }
  std::ranges::sort(indices);
  indices.erase(std::unique(indices.begin(), indices.end()), indices.end());
  return indices;
}

}  // namespace quadbound
