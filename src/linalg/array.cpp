#include <algorithm>
#include <utility>

#include <fmt/format.h>
#include <quadbound/array.hpp>
#include <quadbound/error.hpp>

#include "core/memory.hpp"
#include "linalg/fields.hpp"

namespace quadbound {
namespace {

struct SparseStorage {
  std::vector<std::int64_t> offsets;
  std::vector<double> values;
};

std::int64_t offset_of(const Array::Shape& shape, std::span<const std::int64_t> index,
                       std::size_t entry) {
  std::int64_t offset = 0;
  for (std::size_t axis = 0; axis < shape.size(); ++axis) {
    if (index[axis] < 0 || index[axis] >= shape[axis]) {
      throw InputError(fmt::format("entries[{}]", entry),
                       fmt::format("index ({}) is outside the shape {}; indices start at 0",
                                   fmt::join(index, ", "), describe_shape(shape)));
    }
    offset = offset * shape[axis] + index[axis];
  }
  return offset;
}

}  // namespace

Array::Array(Shape shape, std::vector<double> values) {
  auto owned = std::make_shared<const std::vector<double>>(std::move(values));
  *this = view(std::move(shape), *owned);
  storage_ = std::move(owned);
}

Array Array::on_device(Shape shape, const double* values, void* stream) {
  if (entry_count(shape) == 0) return view(std::move(shape), {});
  if (values == nullptr) throw InputError("values", "is null");
  Array array;
  array.shape_ = std::move(shape);
  array.device_values_ = values;
  array.stream_ = stream;
  return array;
}

void Array::refuse_device() {
  throw InputError("array", "lies on a GPU, which only B, C and c of an stqp's stage may");
}

Array Array::view(Shape shape, std::span<const double> values) {
  if (entry_count(shape) != std::ssize(values)) {
    throw InputError("shape",
                     fmt::format("{} needs {} values, but there are {}", describe_shape(shape),
                                 entry_count(shape), values.size()));
  }
  Array array;
  array.shape_ = std::move(shape);
  array.values_ = values;
  return array;
}

Array Array::sparse(Shape shape, std::span<const std::int64_t> indices,
                    std::span<const double> values) {
  entry_count(shape);
  const std::size_t axes = shape.size();
  if (indices.size() != axes * values.size()) {
    throw InputError("entries", fmt::format("{} values need {} indices, but there are {}",
                                            values.size(), axes * values.size(), indices.size()));
  }
  std::vector<std::pair<std::int64_t, double>> entries(values.size());
  for (std::size_t k = 0; k < values.size(); ++k) {
    entries[k] = {offset_of(shape, indices.subspan(k * axes, axes), k), values[k]};
  }
  const auto by_offset = [](const auto& left, const auto& right) {
    return left.first < right.first;
  };
  if (!std::ranges::is_sorted(entries, by_offset)) std::ranges::stable_sort(entries, by_offset);

  auto storage = std::make_shared<SparseStorage>();
  for (const auto& [offset, value] : entries) {
    if (!storage->offsets.empty() && storage->offsets.back() == offset) {
      storage->values.back() += value;
    } else {
      storage->offsets.push_back(offset);
      storage->values.push_back(value);
    }
  }
  Array array;
  array.shape_ = std::move(shape);
  array.sparse_ = true;
  array.values_ = storage->values;
  array.offsets_ = storage->offsets;
  array.storage_ = std::move(storage);
  return array;
}

Array Array::sparse_view(Shape shape, std::vector<std::int64_t> offsets,
                         std::span<const double> values) {
  const bool are_inside =
      offsets.empty() || (offsets.front() >= 0 && offsets.back() < entry_count(shape));
  if (offsets.size() != values.size() || !are_inside ||
      std::ranges::adjacent_find(offsets, std::greater_equal()) != offsets.end()) {
    throw InputError("offsets", "must be one for each value, rising, and inside the shape " +
                                    describe_shape(shape));
  }
  Array array = sparse(std::move(shape), {}, {});
  auto owned = std::make_shared<const std::vector<std::int64_t>>(std::move(offsets));
  array.values_ = values;
  array.offsets_ = *owned;
  array.storage_ = std::move(owned);
  return array;
}

std::vector<double> Array::to_dense() const {
  const std::int64_t count = empty() ? 0 : entry_count(shape_);
  // A few bytes of a file can state any sparse shape.
  const double most = std::min<double>(longest_list, available_memory() / (4 * sizeof(double)));
  if (sparse_ && static_cast<double>(count) > most) {
    throw InputError("shape", fmt::format("{} is needed with its zeros, and so may have at most "
                                          "{:.0f} entries",
                                          describe_shape(shape_), most));
  }
  const std::span<const double> stored = values();
  if (!sparse_) return {stored.begin(), stored.end()};
  std::vector<double> dense(count);
  for (std::size_t k = 0; k < stored.size(); ++k) dense[offset(k)] = stored[k];
  return dense;
}

}  // namespace quadbound
