#pragma once

// These check a problem's fields, and convert them. An InputError names a bad field.

#include <cstdint>
#include <string>

#include <quadbound/array.hpp>

#include "linalg/dense.hpp"
#include "linalg/linear_program.hpp"

namespace quadbound {

/// It returns the number of entries, zeros included. It throws InputError for an impossible shape.
std::int64_t entry_count(const Array::Shape& shape);

/// The text is as in "3 x 4".
std::string describe_shape(const Array::Shape& shape);

/// The text is as in "[2][0]", for an offset into the dense array.
std::string describe_position(const Array::Shape& shape, std::int64_t offset);

/// It returns a copy of the parts that have these first indices, which must rise.
Array select_rows(const Array& array, std::span<const std::int64_t> rows);

inline constexpr std::int64_t longest_list = 200'000'000;

inline constexpr double largest_allowed = 1e100;  ///< It keeps products and sums far from overflow.

// These throw an InputError that names the place.
void require_shape(const std::string& place, const Array& array, const Array::Shape& shape,
                   const char* meaning);
/// It returns the largest size. Every entry must be finite, and at most `largest_allowed`.
double largest_entry(const std::string& place, const Array& array, int threads);

/// There must be `count` such values.
void require_values(const std::string& place, std::span<const double> values, std::int64_t count,
                    const char* meaning);

void require_count(const std::string& place, Index count, Index most);

/// It returns the length of a vector that sets one of the problem's sizes.
Index count_of(const std::string& place, Values values);

/// `meaning` says what the rows and columns stand for.
SparseRows sparse_field(const std::string& place, const Array& array, Index rows, Index columns,
                        const char* meaning);

/// The result is sorted, and has no repeats. They are indices of the vector `of`.
std::vector<Index> integer_field(std::vector<Index> indices, Index count, const char* of);

}  // namespace quadbound
