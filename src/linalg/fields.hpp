#pragma once

// These check a problem's fields, and convert them. An InputError names a bad field.

#include <string>

#include <quadbound/array.hpp>

#include "linalg/dense.hpp"
#include "linalg/linear_program.hpp"

namespace quadbound {

void require_count(const std::string& place, Index count, Index most);

/// It returns the length of a vector that sets one of the problem's sizes.
Index count_of(const std::string& place, Values values);

/// `meaning` says what the rows and columns stand for.
SparseRows sparse_field(const std::string& place, const Array& array, Index rows, Index columns,
                        const char* meaning);

/// The result is sorted, and has no repeats. They are indices of the vector `of`.
std::vector<Index> integer_field(std::vector<Index> indices, Index count, const char* of);

}  // namespace quadbound
