#pragma once

// The one way to read an array: nested lists, sparse entries, or a .npy, .csv or .mtx file.

#include <vector>

#include <quadbound/array.hpp>

#include "formats/csv/csv.hpp"
#include "formats/json/json.hpp"
#include "formats/npy/npy.hpp"

namespace quadbound::formats {

/// Errors name the file.
Array read_array_file(const Path& path, Gaps gaps, const TableOptions& options = {});

Array read_array(const Json& value, Gaps gaps = Gaps::forbidden);

inline Array read_matrix(const Json& value) {
  return read_array(value);
}

/// It returns the file, if the value is {"file": "name.csv"}.
std::optional<Path> csv_file_of(const Json& value);
/// They come from the key "decimal" beside "file". Warnings go where the value's do.
TableOptions table_options_of(const Json& value);

/// In a file that can only hold a table, a vector is one row or one column.
Array read_vector(const Json& value);
/// In such a file, the matrices of a stack stand one below the other, with `rows` rows each.
/// 0 stands for square matrices.
Array read_stack(const Json& value, Index rows);

/// These are some rows of what `read_whole` gives. Of a .npy file, only they are read.
Array read_rows(const Json& value, const std::function<Array()>& read_whole,
                const RowChoice& choose);

std::vector<double> read_numbers(const Json& value);
std::vector<Index> read_indices(const Json& value);
/// It returns some of `count` variables: their indices, or true or false for each.
std::vector<Index> read_selection(const Json& value, Index count);
/// Numbers with `none` for null. One number gives one entry, and an absent value gives none.
std::vector<double> read_limits(const std::optional<Json>& value, double none);
/// It does the same for a number, a vector or a table.
Array read_limit_array(const Json& value, double none);

}  // namespace quadbound::formats
