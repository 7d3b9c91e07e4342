#include "engine/worst_case/fields.hpp"

#include <fmt/format.h>
#include <quadbound/error.hpp>

#include "linalg/accurate_sum.hpp"
#include "linalg/fields.hpp"

namespace quadbound::worst_case {

Matrix dense_field(const std::string& place, const Array& array, Index rows, Index columns,
                   const char* meaning) {
  constexpr Index most_entries = 100'000'000;
  require_shape(place, array, {rows, columns}, meaning);
  if (rows * columns > most_entries) {
    throw InputError(place,
                     fmt::format("has shape {}, but may have at most {} entries, zeros included",
                                 describe_shape(array.shape()), most_entries));
  }
  largest_entry(place, array, 1);
  return {rows, columns, array.to_dense()};
}

Matrix shocks_field(const std::string& place, const Array& array, Index rows, const char* meaning) {
  if (array.empty()) throw InputError(place, "is missing");
  const Array::Shape& shape = array.shape();
  if (shape.size() != 2 || shape[1] < 1 || shape[1] > most_factors) {
    throw InputError(place,
                     fmt::format("has shape {}, but must have {} rows and 1 to {} columns ({})",
                                 describe_shape(shape), rows, most_factors, meaning));
  }
  return dense_field(place, array, rows, shape[1], meaning);
}

Ball norm_field(double norm) {
  if (!(norm >= 1)) {
    throw InputError("norm", fmt::format("is {}, but must be at least 1, or \"inf\"", norm));
  }
  return Ball(norm);
}

Model recourse_fields(const Vector& c, const Array& A, const Vector& b0, const Array& Q,
                      double norm) {
  const Index n = count_of("c", c);
  const Index m = count_of("b0", b0);
  return {c, sparse_field("A", A, m, n, "a row for each of b0, a column for each of c"), b0,
          shocks_field("Q", Q, m, "a row for each of b0"), norm_field(norm)};
}

void narrow_set(Model& model, const SetFields& fields, const char* shocks_name) {
  const auto& [matrix, sides, budget] = fields;
  const bool has_rows = !matrix.empty() || !sides.empty();
  if (!has_rows && !budget) return;
  if (model.ball.norm() != infinity)
    throw InputError(!has_rows ? "budget" : matrix.empty() ? "xi" : "P", "needs the norm \"inf\"");
  const Index r = model.factors();
  if (has_rows) {
    const std::string meaning =
        fmt::format("a row for each of xi, a column for each of {}", shocks_name);
    model.cuts = sparse_field("P", matrix, count_of("xi", sides), r, meaning.c_str());
    model.cut_sides = sides;
  }
  if (!budget) return;
  if (!(*budget >= 0))
    throw InputError("budget", fmt::format("is {}, but must be at least 0", *budget));
  if (*budget >= static_cast<double>(r)) return;

  model.is_split = true;
  Matrix shocks(model.shocks.rows(), 2 * r);
  for (Index i = 0; i < shocks.rows(); ++i) {
    add_multiple(shocks[i].first(r), 1, model.shocks[i]);
    add_multiple(shocks[i].last(r), -1, model.shocks[i]);
  }
  model.shocks = std::move(shocks);
  const SparseRows given = std::exchange(model.cuts, {});
  for (Index k = 0; k < given.count(); ++k) {
    given.for_each_in_row(k, [&](Index i, double value) {
      model.cuts.add(i, value);
      model.cuts.add(r + i, -value);
    });
    model.cuts.end_row();
  }
  for (Index i = 0; i < 2 * r; ++i) {
    model.cuts.add(i, -1);
    model.cuts.end_row();
    model.cut_sides.push_back(0);
  }
  for (Index i = 0; i < 2 * r; ++i) model.cuts.add(i, 1);
  model.cuts.end_row();
  model.cut_sides.push_back(*budget);
}

void require_nonnegative(const std::string& place, const Array& array) {
  const Values values = array.values();
  const auto negative = std::ranges::find_if(values, [](double value) { return value < 0; });
  if (negative == values.end()) return;
  throw InputError(
      place + describe_position(array.shape(), array.offset(negative - values.begin())),
      fmt::format("is {}, but must not be negative", *negative));
}

double violation_of(const SparseRows& rows, Index row, Values x, double side) {
  AccurateSum excess(-side);
  double size = 0;
  rows.for_each_in_row(row, [&](Index j, double value) {
    excess.add_product(value, x[j]);
    size += std::abs(value * x[j]);
  });
  // A vertex of large terms is no nearer than this to its rows.
  return (excess.value() - 1e-11 * size) / std::max(1.0, std::abs(side));
}

}  // namespace quadbound::worst_case
