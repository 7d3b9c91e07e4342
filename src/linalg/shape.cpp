#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/format.h>
#include <quadbound/error.hpp>

#include "core/parallel.hpp"
#include "linalg/entries.hpp"
#include "linalg/fields.hpp"

namespace quadbound {
namespace {

/// It is infinite if there is a NaN. Separate lanes let it run at the speed of memory.
double largest_unless_nan(std::span<const double> values) {
  constexpr std::size_t lanes = 8;
  std::array<double, lanes> most{};
  std::array<double, lanes> sums{};
  const auto take = [&](std::size_t lane, double value) {
    most[lane] = std::max(std::abs(value), most[lane]);
    sums[lane] += std::abs(value);
  };
  for (; values.size() >= lanes; values = values.subspan(lanes)) {
#pragma GCC unroll 8
    for (std::size_t lane = 0; lane < lanes; ++lane) take(lane, values[lane]);
  }
  for (const double value : values) take(0, value);
  const auto is_nan = [](double sum) { return std::isnan(sum); };
  return std::ranges::any_of(sums, is_nan) ? infinity : std::ranges::max(most);
}

}  // namespace

std::int64_t entry_count(const Array::Shape& shape) {
  if (shape.empty() || shape.size() > 3) {
    throw InputError("shape", fmt::format("an array has 1 to 3 axes, not {}", shape.size()));
  }
  std::int64_t count = 1;
  for (const std::int64_t extent : shape) {
    if (extent < 0 || __builtin_mul_overflow(count, extent, &count))
      throw InputError("shape", describe_shape(shape) + " is negative or too large");
  }
  return count;
}

std::string describe_shape(const Array::Shape& shape) {
  return fmt::format("{}", fmt::join(shape, " x "));
}

std::string describe_position(const Array::Shape& shape, std::int64_t offset) {
  std::string position;
  for (auto extent = shape.rbegin(); extent != shape.rend(); ++extent) {
    position.insert(0, fmt::format("[{}]", offset % *extent));
    offset /= *extent;
  }
  return position;
}

Array select_rows(const Array& array, std::span<const std::int64_t> rows) {
  Array::Shape shape = array.shape();
  const Index stride = entry_count(shape) / std::max<Index>(shape[0], 1);
  shape[0] = std::ssize(rows);
  std::vector<Index> indices;
  std::vector<double> values;
  for (Index k = 0; k < shape[0]; ++k) {
    for_each_in_block(array, rows[k], 1, stride, [&](Index, Index offset, double value) {
      values.push_back(value);
      if (!array.is_sparse()) return;
      indices.push_back(k);
      if (shape.size() == 2) indices.push_back(offset);
      if (shape.size() == 3) indices.insert(indices.end(), {offset / shape[2], offset % shape[2]});
    });
  }
  return array.is_sparse() ? Array::sparse(shape, indices, values)
                           : Array(shape, std::move(values));
}

void require_shape(const std::string& place, const Array& array, const Array::Shape& shape,
                   const char* meaning) {
  if (array.empty()) throw InputError(place, "is missing");
  if (array.shape() == shape) return;
  throw InputError(
      place, fmt::format("has shape {}, but must have shape {} ({})", describe_shape(array.shape()),
                         describe_shape(shape), meaning));
}

double largest_entry(const std::string& place, const Array& array, int threads) {
  const std::span<const double> values = array.values();
  const auto is_allowed = [](double value) { return std::abs(value) <= largest_allowed; };
  double largest = 0;
  for (const double part :
       map_chunks(threads, std::ssize(values), chunk_for(1), [&](Index begin, Index end) {
         return largest_unless_nan(values.subspan(begin, end - begin));
       })) {
    largest = std::max(largest, part);
  }
  if (is_allowed(largest)) return largest;
  const auto k = std::find_if_not(values.begin(), values.end(), is_allowed) - values.begin();
  throw InputError(place + describe_position(array.shape(), array.offset(k)),
                   std::isnan(values[k])
                       ? "is NaN, but must be a finite number"
                       : fmt::format("is {}, but must be finite and at most {} in size", values[k],
                                     largest_allowed));
}

void require_values(const std::string& place, std::span<const double> values, std::int64_t count,
                    const char* meaning) {
  const Array array = Array::view({std::ssize(values)}, values);
  require_shape(place, array, {count}, meaning);
  largest_entry(place, array, 1);
}

}  // namespace quadbound
