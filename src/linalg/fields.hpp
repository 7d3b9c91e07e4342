#pragma once

// Checks a problem's fields, and converts them. Errors are InputErrors that name the field.

#include <string>

#include <quadbound/array.hpp>

#include "linalg/dense.hpp"
#include "linalg/linear_program.hpp"

namespace quadbound {

void require_count(const std::string& place, Index count, Index most);

/// The length of a vector that sets one of the problem's sizes.
Index count_of(const std::string& place, Values values);

/// `meaning` says what the rows and columns stand for.
SparseRows sparse_field(const std::string& place, const Array& array, Index rows, Index columns,
                        const char* meaning);

/// Sorted, and without repeats. They are indices of the vector `of`.
std::vector<Index> integer_field(std::vector<Index> indices, Index count, const char* of);

}  // namespace quadbound
