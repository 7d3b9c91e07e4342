#include <algorithm>

#include "core/names.hpp"
#include "formats/json/array_reader.hpp"
#include "formats/json/common_keys.hpp"

namespace quadbound::formats {
namespace {

using uncertainty::Set;

/// It puts the value's place in front of the field that `make` blames.
template <class Make>
Set made_at(const Json& value, const Make& make) {
  return reading(value.place(), make);
}

Set read_ball(const Json& value, Index rows, Index columns) {
  value.allow_keys({"set", "norm", "radius", "shape"});
  if (const auto given = value.find("shape")) {
    const std::vector<Index> shape = read_indices(*given);
    if (shape.empty() || shape.size() > 2) given->fail("must be [rows] or [rows, columns]");
    rows = shape[0];
    columns = shape.size() == 2 ? shape[1] : 1;
  }
  const uncertainty::Norm norm = read_matrix_norm(value.at("norm"));
  const double radius = value.at("radius").number();
  return made_at(value, [&] { return ball(norm, radius, rows, columns); });
}

Set read_between(const Json& value, Set (*make)(const Array&, const Array&)) {
  value.allow_keys({"set", "lower", "upper"});
  const Array lower = read_array(value.at("lower"));
  const Array upper = read_array(value.at("upper"));
  return made_at(value, [&] { return make(lower, upper); });
}

Set read_basis(const Json& value, Index rows) {
  value.allow_keys({"set", "matrices", "of"});
  const Array matrices = read_stack(value.at("matrices"), rows);
  const Set coefficients = read_set(value.at("of"), matrices.shape()[0], 1);
  return made_at(value, [&] { return basis(matrices, coefficients); });
}

Set read_image(const Json& value, Index rows, Index columns) {
  value.allow_keys({"set", "left", "of", "right"});
  const Array left = read_optional(value, "left", read_matrix);
  const Array right = read_optional(value, "right", read_matrix);
  const Set source = read_set(value.at("of"), left.empty() ? rows : left.shape().back(),
                              right.empty() ? columns : right.shape()[0]);
  return made_at(value, [&] { return image(left, source, right); });
}

Set read_cut(const Json& value, Index rows, Index columns) {
  value.allow_keys({"set", "of", "A", "b"});
  const Set whole = read_set(value.at("of"), rows, columns);
  const Array normals = read_array(value.at("A"));
  const std::vector<double> sides = read_numbers(value.at("b"));
  return made_at(value, [&] { return cut(whole, normals, sides); });
}

}  // namespace

uncertainty::Norm read_matrix_norm(const Json& value) {
  const std::vector<std::string_view> names{"frobenius", "l1", "max", "spectral", "nuclear"};
  const std::string name = value.text();
  require_known(value.place(), "norm", name, names);
  return static_cast<uncertainty::Norm>(std::ranges::find(names, name) - names.begin());
}

Set read_set(const Json& value, Index rows, Index columns) {
  const std::string kind =
      value.find("norm") && !value.find("set") ? "ball" : value.at("set").text();
  require_known(value.place() + ".set", "set", kind,
                {"ball", "box", "interval", "basis", "image", "cut", "sum", "intersection", "hull",
                 "product"});
  if (kind == "ball") return read_ball(value, rows, columns);
  if (kind == "box") return read_between(value, uncertainty::box);
  if (kind == "interval") return read_between(value, uncertainty::interval);
  if (kind == "basis") return read_basis(value, rows);
  if (kind == "image") return read_image(value, rows, columns);
  if (kind == "cut") return read_cut(value, rows, columns);
  value.allow_keys({"set", "parts"});
  const std::vector<Set> parts = read_list(value.at("parts"), [&](const Json& part) {
    return read_set(part, kind == "product" ? 1 : rows, columns);
  });
  return made_at(value, [&] {
    return kind == "sum"       ? sum(parts)
           : kind == "hull"    ? hull(parts)
           : kind == "product" ? product(parts)
                               : intersection(parts);
  });
}

}  // namespace quadbound::formats
