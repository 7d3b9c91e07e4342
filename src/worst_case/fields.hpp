#pragma once

// Checks a problem's fields, and converts them. Errors are InputErrors that name the field.

#include <string>

#include <quadbound/array.hpp>

#include "worst_case/model.hpp"

namespace quadbound::worst_case {

inline constexpr Index most_factors = 2000;

void require_count(const std::string& place, Index count, Index most);

/// The length of a vector that sets one of the problem's sizes.
Index count_of(const std::string& place, Values values);

/// `meaning` says what the rows and columns stand for.
SparseRows sparse_field(const std::string& place, const Array& array, Index rows, Index columns,
                        const char* meaning);
Matrix dense_field(const std::string& place, const Array& array, Index rows, Index columns,
                   const char* meaning);
/// A matrix with a column for each entry of u.
Matrix shocks_field(const std::string& place, const Array& array, Index rows, const char* meaning);

Ball norm_field(double norm);

/// The fields that wclo and tsaro share.
Model recourse_fields(const Vector& c, const Array& A, const Vector& b0, const Array& Q,
                      double norm);

void require_nonnegative(const std::string& place, const Array& array);

/// How far `row` x exceeds `side`, beyond its own rounding, over max(1, |side|).
double violation_of(const SparseRows& rows, Index row, Values x, double side);

}  // namespace quadbound::worst_case
