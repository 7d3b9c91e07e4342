#include "formats/json/array_reader.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "formats/matrix_market/matrix_market.hpp"
#include "linalg/fields.hpp"

namespace quadbound::formats {
namespace {

void append_nested(const Json& list, std::span<const Index> shape, std::vector<double>& values) {
  if (list.size() != shape[0]) {
    list.fail(fmt::format("has {} entries, but the first list at its depth has {}", list.size(),
                          shape[0]));
  }
  if (shape.size() == 1) return list.append_numbers(values);
  for (Index i = 0; i < shape[0]; ++i) append_nested(list.item(i), shape.subspan(1), values);
}

Array read_nested(const Json& value) {
  Array::Shape shape{value.size()};
  for (Json first = value; shape.back() > 0 && first.item(0).is_list();) {
    first = first.item(0);
    shape.push_back(first.size());
  }
  std::vector<double> values;
  append_nested(value, shape, values);
  return reading(value.place(), [&] { return Array(shape, std::move(values)); });
}

Array read_sparse(const Json& value) {
  const Json extents = value.at("shape");
  Array::Shape shape;
  for (Index axis = 0; axis < extents.size(); ++axis)
    shape.push_back(extents.item(axis).whole_number());
  const Index axes = std::ssize(shape);

  const Json entries = value.at("entries");
  std::vector<Index> indices;
  std::vector<double> values;
  for (Index k = 0; k < entries.size(); ++k) {
    const Json entry = entries.item(k);
    if (entry.size() != axes + 1) {
      entry.fail(
          fmt::format("has {} numbers, but must have {} indices and a value", entry.size(), axes));
    }
    for (Index axis = 0; axis < axes; ++axis) indices.push_back(entry.item(axis).whole_number());
    values.push_back(entry.item(axes).number());
  }
  return reading(value.place(), [&] { return Array::sparse(shape, indices, values); });
}

bool is_table_file(const Json& value) {
  return value.is_object() && value.find("file") && format_of(value.at("file").text()) != ".npy";
}

Array reshaped(const Array& array, const Array::Shape& shape) {
  if (!array.is_sparse()) return {shape, array.to_dense()};
  std::vector<Index> indices(shape.size() * array.values().size());
  for (std::size_t k = 0; k < array.values().size(); ++k) {
    Index offset = array.offset(k);
    for (std::size_t axis = shape.size(); axis-- > 0; offset /= shape[axis])
      indices[k * shape.size() + axis] = offset % shape[axis];
  }
  return Array::sparse(shape, indices, array.values());
}

}  // namespace

Array read_array_file(const Path& path, Gaps gaps, const TableOptions& options) {
  return reading(path.string(), [&] {
    const std::string format = format_of(path);
    if (format == ".npy") return read_npy(path);
    if (format == ".csv") return read_table(path, gaps, options).values;
    if (format == ".mtx") return read_matrix_market(path);
    throw InputError("extension",
                     "an array's file must end in .npy, .csv or .mtx, and then perhaps .gz");
  });
}

Array read_array(const Json& value, Gaps gaps) {
  if (const Array* const array = value.array()) return *array;
  if (!value.is_object()) return read_nested(value);
  value.allow_keys({"shape", "entries", "file", "decimal"});
  const std::optional<Json> file = value.find("file");
  if (!file) return read_sparse(value);
  if (value.find("shape") || value.find("entries"))
    value.fail("takes either a file, or a shape and entries");
  const Path path = value.folder() / file->text();
  const TableOptions options = table_options_of(value);
  return reading(value.place(), [&] { return read_array_file(path, gaps, options); });
}

std::optional<Path> csv_file_of(const Json& value) {
  const std::optional<Json> file = value.is_object() ? value.find("file") : std::nullopt;
  if (!file || format_of(file->text()) != ".csv") return std::nullopt;
  value.allow_keys({"file", "decimal"});
  return value.folder() / file->text();
}

TableOptions table_options_of(const Json& value) {
  TableOptions options{.warn = [value](const std::string& text) { value.warn(text); }};
  if (const std::optional<Json> mark = value.find("decimal")) {
    if (mark->text() != "." && mark->text() != ",") mark->fail(R"(must be "." or ",")");
    options.decimal_mark = mark->text()[0];
  }
  return options;
}

Array read_vector(const Json& value) {
  Array array = read_array(value);
  if (!is_table_file(value) || std::min(array.shape()[0], array.shape()[1]) > 1) return array;
  return reshaped(array, {entry_count(array.shape())});
}

Array read_stack(const Json& value, Index rows) {
  Array array = read_array(value);
  if (!is_table_file(value)) return array;
  const Array::Shape& table = array.shape();
  if (rows == 0) rows = table[1];
  if (table[0] % rows != 0) {
    value.fail(fmt::format("has {} rows, which is not a multiple of the {} rows of one matrix",
                           table[0], rows));
  }
  return reshaped(array, {table[0] / rows, rows, table[1]});
}

Array read_rows(const Json& value, const std::function<Array()>& read_whole,
                const RowChoice& choose) {
  const std::optional<Json> file = value.is_object() ? value.find("file") : std::nullopt;
  if (!file || format_of(file->text()) != ".npy" || value.find("shape") || value.find("entries")) {
    const Array whole = read_whole();
    return select_rows(whole, reading(value.place(), [&] { return choose(whole.shape()[0]); }));
  }
  value.allow_keys({"file"});
  const Path path = value.folder() / file->text();
  return reading(value.place() + ": " + path.string(), [&] { return read_npy(path, choose); });
}

std::vector<double> read_numbers(const Json& value) {
  const Array array = read_vector(value);
  if (array.shape().size() != 1 || array.shape()[0] == 0 || array.shape()[0] > longest_list) {
    value.fail(fmt::format("has shape {}, but must be a list of 1 to {} numbers",
                           describe_shape(array.shape()), longest_list));
  }
  return reading(value.place(), [&] { return array.to_dense(); });
}

std::vector<Index> read_indices(const Json& value) {
  std::vector<Index> indices;
  for (const double number : read_numbers(value)) {
    if (number != std::trunc(number) || std::abs(number) > 0x1p53) {
      throw InputError(fmt::format("{}[{}]", value.place(), indices.size()),
                       fmt::format("is {}, but must be a whole number", number));
    }
    indices.push_back(static_cast<Index>(number));
  }
  return indices;
}

std::vector<Index> read_selection(const Json& value, Index count) {
  if (value.is_list() && value.size() == 0) return {};
  const bool is_mask = value.is_list() && value.array() == nullptr && value.item(0).is_boolean();
  if (!is_mask) {
    std::vector<Index> indices = read_indices(value);
    if (count > 2 && std::ssize(indices) == count && std::ranges::max(indices) <= 1) {
      value.warn(
          "has a 0 or a 1 for each variable, and is read as indices; a mask needs true and false");
    }
    return indices;
  }
  if (value.size() != count) {
    throw InputError(
        value.place(),
        fmt::format("is a mask of {} entries, but there are {} variables", value.size(), count));
  }
  std::vector<Index> indices;
  for (Index j = 0; j < count; ++j) {
    if (value.item(j).boolean()) indices.push_back(j);
  }
  return indices;
}

std::vector<double> read_limits(const std::optional<Json>& value, double none) {
  if (value && (value->is_object() || (value->array() != nullptr && value->size() > 0)))
    return read_numbers(*value);
  if (value && !value->is_list()) return {value->number()};
  return read_list(value, [&](const Json& item) { return item.is_null() ? none : item.number(); });
}

Array read_limit_array(const Json& value, double none) {
  if (value.is_object() || (value.array() != nullptr && value.size() > 0)) return read_array(value);
  if (!value.is_list() || value.size() == 0 || !value.item(0).is_list()) {
    std::vector<double> limits = read_limits(value, none);
    const Index count = std::ssize(limits);
    return count == 0 ? Array() : Array({count}, std::move(limits));
  }
  const Index width = value.item(0).size();
  std::vector<double> limits;
  for (Index k = 0; k < value.size(); ++k) {
    const Json row = value.item(k);
    if (row.size() != width)
      row.fail(
          fmt::format("has {} entries, but the first list at its depth has {}", row.size(), width));
    std::ranges::copy(read_limits(row, none), std::back_inserter(limits));
  }
  return reading(value.place(), [&] { return Array({value.size(), width}, std::move(limits)); });
}

}  // namespace quadbound::formats
