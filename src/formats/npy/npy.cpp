#include "formats/npy/npy.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <map>

#include <fmt/format.h>

#include "core/memory.hpp"
#include "formats/text/text.hpp"
#include "linalg/fields.hpp"

namespace quadbound::formats {
namespace {

constexpr std::string_view magic = "\x93NUMPY";
constexpr char native_order = std::endian::native == std::endian::little ? '<' : '>';

/// It appends the numbers in a block of bytes that are in this machine's order.
using Decoder = void (*)(std::string_view bytes, std::vector<double>& values);

template <class Number>
void decode(std::string_view bytes, std::vector<double>& values) {
  const std::size_t first = values.size();
  values.resize(first + bytes.size() / sizeof(Number));
  for (std::size_t k = first; k < values.size(); ++k) {
    Number number{};
    std::memcpy(&number, bytes.data() + (k - first) * sizeof(Number), sizeof(Number));
    values[k] = static_cast<double>(number);
  }
}

struct Header {
  Decoder decoder;
  Index width;
  bool is_swapped;
  bool is_fortran;
  Array::Shape shape;
};

std::string read_exactly(InputFile& file, Index count) {
  std::string bytes(count, '\0');
  if (file.read(bytes) < count) throw InputError("header", "the file ends inside it");
  return bytes;
}

/// What follows `'key':` in the header, which is a Python dictionary.
std::string_view after_key(std::string_view header, std::string_view key) {
  const std::size_t colon = header.find(':', header.find(key));
  if (colon == std::string_view::npos) throw InputError("header", fmt::format("has no {}", key));
  return trimmed(header.substr(colon + 1));
}

Array::Shape parse_shape(std::string_view text) {
  std::string extents(text.substr(0, text.find(')')));
  std::replace_if(
      extents.begin(), extents.end(), [](char c) { return c == '(' || c == ',' || c == 'L'; }, ' ');
  Array::Shape shape;
  for (const std::string_view word : split_words(extents)) {
    const std::optional<Index> extent = parse_whole_number(word);
    if (!extent) throw InputError("header", "the shape holds " + excerpt(word));
    shape.push_back(*extent);
  }
  return shape;
}

Header read_header(InputFile& file) {
  const std::string start = read_exactly(file, 8);
  if (!start.starts_with(magic) || start[6] < 1 || start[6] > 3)
    throw InputError("header", "this is not a .npy file of version 1, 2 or 3");
  const std::string digits = read_exactly(file, start[6] == 1 ? 2 : 4);
  Index length = 0;
  for (auto digit = digits.rbegin(); digit != digits.rend(); ++digit)
    length = 256 * length + static_cast<unsigned char>(*digit);
  if (length > 65535) throw InputError("header", "is too long for an array of numbers");
  const std::string text = read_exactly(file, length);

  const std::map<std::string_view, Decoder> decoders{
      {"f8", decode<double>},        {"f4", decode<float>},        {"b1", decode<std::uint8_t>},
      {"i1", decode<std::int8_t>},   {"i2", decode<std::int16_t>}, {"i4", decode<std::int32_t>},
      {"i8", decode<std::int64_t>},  {"u1", decode<std::uint8_t>}, {"u2", decode<std::uint16_t>},
      {"u4", decode<std::uint32_t>}, {"u8", decode<std::uint64_t>}};
  std::string_view type = after_key(text, "descr");  // An example is '<f8'.
  type = type.substr(0, type.find(','));
  const auto found = type.size() == 5 ? decoders.find(type.substr(2, 2)) : decoders.end();
  if (found == decoders.end()) {
    throw InputError("header", fmt::format("the type {} is not supported; save the array as "
                                           "float64, float32 or integers",
                                           excerpt(type)));
  }
  return {
      found->second, type[3] - '0', (type[1] == '<' || type[1] == '>') && type[1] != native_order,
      after_key(text, "fortran_order").starts_with("True"), parse_shape(after_key(text, "shape"))};
}

struct Run {
  Index first;
  Index count;
};

/// The runs must rise.
std::vector<double> read_values(InputFile& file, const Header& header,
                                const std::vector<Run>& runs) {
  const Index total = entry_count(header.shape);
  const auto fail = [&](std::string_view how) {
    throw InputError("data", fmt::format("the header promises {} numbers, but the file holds {}",
                                         describe_shape(header.shape), how));
  };
  if (total > file.size().value_or(Index{1} << 62) / header.width) fail("fewer");
  Index wanted = 0;
  for (const Run& run : runs) wanted += run.count;
  if (sizeof(double) * static_cast<double>(wanted) > available_memory())
    throw InputError("data", describe_shape(header.shape) + " numbers do not fit in memory");
  std::vector<double> values = reserved(file.size() ? wanted : 0);
  std::string block;
  Index next = 0;
  for (const auto& [first, count] : runs) {
    file.skip((first - next) * header.width);
    for (next = first; next < first + count; next += std::ssize(block) / header.width) {
      block.resize(header.width * std::min<Index>(first + count - next, 1 << 15));
      if (file.read(block) < std::ssize(block)) fail("fewer");
      for (auto at = block.begin(); header.is_swapped && at != block.end(); at += header.width)
        std::reverse(at, at + header.width);
      header.decoder(block, values);
    }
  }
  std::array<char, 1> byte{};
  file.skip((total - next) * header.width - 1);
  if (next < total && file.read(byte) == 0) fail("fewer");
  if (file.read(byte) > 0) fail("more");
  return values;
}

std::vector<double> with_last_axis_fastest(Array::Shape shape, const std::vector<double>& values) {
  shape.resize(3, 1);
  std::vector<double> result(values.size());
  for (Index from = 0; from < std::ssize(values); ++from) {
    const Index i = from % shape[0];
    const Index j = from / shape[0] % shape[1];
    result[(i * shape[1] + j) * shape[2] + from / shape[0] / shape[1]] = values[from];
  }
  return result;
}

Array read_all(InputFile& file, const Header& header) {
  std::vector<double> values = read_values(file, header, {{0, entry_count(header.shape)}});
  if (header.is_fortran) values = with_last_axis_fastest(header.shape, values);
  return {header.shape, std::move(values)};
}

}  // namespace

Array read_npy(const Path& path) {
  InputFile file(path);
  return read_all(file, read_header(file));
}

Array read_npy(const Path& path, const RowChoice& choose) {
  InputFile file(path);
  const Header header = read_header(file);
  const Index total = entry_count(header.shape);
  if (header.is_fortran || total == 0 || total > file.size().value_or(total)) {
    const Array whole = read_all(file, header);
    return select_rows(whole, choose(header.shape[0]));
  }
  const Index stride = total / header.shape[0];
  Array::Shape shape = header.shape;
  std::vector<Run> runs;
  shape[0] = 0;
  for (const Index row : choose(header.shape[0])) {
    if (runs.empty() || runs.back().first + runs.back().count < row * stride)
      runs.push_back({row * stride, 0});
    runs.back().count += stride;
    ++shape[0];
  }
  return {shape, read_values(file, header, runs)};
}

void write_npy(const Array& array, OutputFile& file) {
  constexpr char header_length = 118;  // The data then starts at a multiple of 64.
  const std::string header =
      fmt::format("{{'descr': '{}f8', 'fortran_order': False, 'shape': ({},), }}", native_order,
                  fmt::join(array.shape(), ", "));
  file.write(magic);
  file.write(std::string{1, 0, header_length, 0});
  file.write(fmt::format("{:{}}\n", header, header_length - 1));
  file.write({reinterpret_cast<const char*>(array.values().data()), array.values().size_bytes()});
}

}  // namespace quadbound::formats
