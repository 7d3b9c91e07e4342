#include "formats/json/array_writer.hpp"

#include <array>
#include <charconv>
#include <cmath>

#include <fmt/format.h>

#include "core/parallel.hpp"
#include "formats/json/json.hpp"
#include "formats/npy/npy.hpp"

namespace quadbound::formats {
namespace {

void append_number(std::string& text, double value) {
  if (!std::isfinite(value)) {
    text += "null";
    return;
  }
  std::array<char, 32> digits{};
  // Adding 0 turns -0 into 0.
  text.append(digits.data(), std::to_chars(digits.begin(), digits.end(), value + 0.0).ptr);
}

void append_nested(std::string& text, std::span<const Index> shape,
                   std::span<const double> values) {
  if (shape.empty()) return append_number(text, values[0]);
  text += '[';
  for (Index i = 0; i < shape[0]; ++i) {
    const Index stride = std::ssize(values) / shape[0];
    if (i > 0) text += ", ";
    append_nested(text, shape.subspan(1), values.subspan(i * stride, stride));
  }
  text += ']';
}

}  // namespace

std::string json_number(double value) {
  std::string text;
  append_number(text, value);
  return text;
}

std::string json_list(std::span<const double> values) {
  std::string text;
  append_nested(text, std::array{std::ssize(values)}, values);
  return text;
}

void append_array(std::string& text, const Array& array, int threads) {
  const std::span<const Index> shape = array.shape();
  const Index stride = std::ssize(array.values()) / std::max<Index>(shape[0], 1);
  const auto write_rows = [&](Index begin, Index end) {
    std::string rows;
    for (Index i = begin; i < end; ++i) {
      if (i > 0) rows += ", ";
      append_nested(rows, shape.subspan(1), array.values().subspan(i * stride, stride));
    }
    return rows;
  };
  const std::vector<std::string> parts =
      map_chunks(threads, shape[0], chunk_for(8 * stride), write_rows);
  constexpr std::size_t room_around = 4096;  // The rest of a file then causes no copy.
  std::size_t length = text.size() + room_around;
  for (const std::string& rows : parts) length += rows.size();
  text.reserve(length);
  text += '[';
  for (const std::string& rows : parts) text += rows;
  text += ']';
}

std::string json_array(const Array& array, int threads) {
  std::string text;
  append_array(text, array, threads);
  return text;
}

std::string ProblemOutput::place(const Array& array, std::string_view label) {
  constexpr std::size_t largest_inline_array = 100'000;
  if (array.values().size() <= largest_inline_array) return json_array(array, 1);
  const std::string companion = fmt::format("{}.{}.npy", path_.stem().string(), label);
  write_npy(array, companions_.emplace_back(path_.parent_path() / companion));
  return fmt::format("{{\"file\": {}}}", json_string(companion));
}

void ProblemOutput::commit() {
  json_.finish();
  for (OutputFile& companion : companions_) companion.finish();
  for (OutputFile& companion : companions_) companion.commit();
  json_.commit();
}

}  // namespace quadbound::formats
