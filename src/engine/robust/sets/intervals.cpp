// These sets lie between two matrices, by entry or in the semidefinite order (Lemma 4.3).

#include <fmt/format.h>

#include "engine/robust/sets/region.hpp"
#include "engine/robust/spectra.hpp"
#include "linalg/fields.hpp"

namespace quadbound::uncertainty {
namespace {

using robust::Spectrum;

Traits box_traits(const Matrix& lower, const Matrix& upper) {
  Matrix sizes(lower.rows(), lower.columns());
  double room = infinity;
  for (std::size_t k = 0; k < lower.values().size(); ++k) {
    sizes.data()[k] = std::max(-lower.values()[k], upper.values()[k]);
    room = std::min({room, -lower.values()[k], upper.values()[k]});
  }
  return {.rows = lower.rows(),
          .columns = lower.columns(),
          .omega = robust::spectral_norm(sizes),
          .outer_radius = robust::length(sizes.values()),
          .inner_radius = std::max(room, 0.0),
          .is_polyhedral = true,
          .has_longest = true};
}

class EntryBox final : public Region {
 public:
  EntryBox(const Matrix& lower, const Matrix& upper)
      : Region(box_traits(lower, upper)), lower_(lower.values()), upper_(upper.values()) {}

  [[nodiscard]] Worst maximise(Values direction) const override {
    Vector delta(entries());
    for (Index k = 0; k < entries(); ++k) delta[k] = direction[k] < 0 ? lower_[k] : upper_[k];
    return {dot(delta, direction), delta};
  }

  Affine support(Builder& builder, const Affines& direction) const override {
    Affine at_centre;
    Affines beyond;
    for (Index k = 0; k < entries(); ++k) {
      at_centre.add(centre(k), direction[k]);
      if (half_width(k) > 0) beyond.push_back(half_width(k) * builder.size(direction[k]));
    }
    return at_centre + builder.long_sum(std::move(beyond));
  }

  /// Each row is pushed away from zero on its own.
  [[nodiscard]] Vector stretch(Values e, Values y) const override {
    Matrix direction(rows, columns);
    for (Index i = 0; i < rows; ++i) {
      double middle = e[i];
      for (Index j = 0; j < columns; ++j) middle += centre(i * columns + j) * y[j];
      add_multiple(direction[i], std::copysign(1, middle), y);
    }
    return maximise(direction.values()).delta;
  }

  Affine longest(Builder& builder, const Affines& e, const Affines& y) const override {
    Affines sizes;
    for (const Affine& entry : y) sizes.push_back(builder.size(entry));
    Affines furthest;
    for (Index i = 0; i < rows; ++i) {
      Affine middle = e[i];
      Affine spread;
      for (Index j = 0; j < columns; ++j) {
        middle.add(centre(i * columns + j), y[j]);
        spread.add(half_width(i * columns + j), sizes[j]);
      }
      middle.tidy();
      furthest.push_back(builder.size(middle) + spread);
    }
    return builder.long_norm(std::move(furthest));
  }

 private:
  [[nodiscard]] double centre(Index k) const { return (lower_[k] + upper_[k]) / 2; }
  [[nodiscard]] double half_width(Index k) const { return (upper_[k] - lower_[k]) / 2; }

  Vector lower_;
  Vector upper_;
};

Matrix difference(Matrix upper, const Matrix& lower) {
  for (Index i = 0; i < upper.rows(); ++i) add_multiple(upper[i], -1, lower[i]);
  return upper;
}

/// Its members are lower + F X F, where F is the root of the width and 0 <= X <= I.
class MatrixInterval final : public Region {
 public:
  MatrixInterval(Matrix lower, Matrix width, const Spectrum& spectrum, double norm)
      : Region({width.rows(), width.rows(), norm,
                norm * std::sqrt(static_cast<double>(width.rows()))}),
        lower_(std::move(lower)),
        width_(std::move(width)),
        root_(spectrum.with([](double value) { return std::sqrt(std::max(value, 0.0)); })),
        condition_(spectrum.values[0] > 4 * spectrum.noise()
                       ? 2 * spectrum.values.back() / spectrum.values[0]
                       : infinity) {}

  [[nodiscard]] Worst maximise(Values direction) const override {
    const Spectrum seen(between_roots(Matrix(rows, rows, {direction.begin(), direction.end()})),
                        no_deadline);
    Vector delta = between_roots(seen.with([](double value) { return value > 0; })).values();
    add_multiple(delta, 1, lower_.values());
    return {dot(delta, direction), delta};
  }

  Affine support(Builder& builder, const Affines& direction) const override {
    const Affines above =
        builder.symmetric_helpers(rows, quadratic::times(condition_, builder.reach(direction)));
    builder.require_semidefinite(rows, [&](Index i, Index j) { return above[i * rows + j]; });
    builder.require_semidefinite(rows, [&](Index i, Index j) {
      return above[i * rows + j] - 0.5 * (direction[i * rows + j] + direction[j * rows + i]);
    });
    return robust::combination(lower_.values(), direction) +
           robust::combination(width_.values(), above);
  }

 private:
  Matrix lower_;
  Matrix width_;
  [[nodiscard]] Matrix between_roots(const Matrix& middle) const {
    return multiply(multiply(root_, middle, no_deadline), root_, no_deadline);
  }

  Matrix root_;
  double condition_;
};

Matrix symmetric_field(const std::string& place, const Array& array, Index order) {
  require_shape(place, array, {order, order}, "square, and both alike");
  Matrix matrix = matrix_field(place, array);
  if (largest_size(difference(matrix.transposed(), matrix).values()) >
      1e-12 * largest_size(matrix.values()))
    throw InputError(place, "must be symmetric");
  return matrix;
}

}  // namespace

Set box(const Array& lower, const Array& upper) {
  const Matrix least = matrix_field("lower", lower);
  require_shape("upper", upper, lower.shape(), "that of lower");
  const Matrix most = matrix_field("upper", upper);
  for (Index k = 0; k < std::ssize(least.values()); ++k) {
    if (least.values()[k] <= most.values()[k]) continue;
    throw InputError("lower" + describe_position(lower.shape(), k),
                     fmt::format("is {}, which is above the upper limit {}", least.values()[k],
                                 most.values()[k]));
  }
  return set_from(std::make_shared<EntryBox>(least, most), "box", lower, upper);
}

Set interval(const Array& lower, const Array& upper) {
  const Index order = matrix_field("lower", lower).rows();
  const Matrix least = symmetric_field("lower", lower, order);
  const Matrix most = symmetric_field("upper", upper, order);
  const Matrix width = difference(most, least);
  const Spectrum spectrum(width, no_deadline);
  const double norm = std::max(robust::spectral_norm(least), robust::spectral_norm(most));
  if (!(spectrum.values[0] >= -spectrum.noise() - 8 * epsilon * norm)) {
    throw InputError("upper", fmt::format("less lower must be positive semidefinite, but has the "
                                          "eigenvalue {:.6g}",
                                          spectrum.values[0]));
  }
  return set_from(std::make_shared<MatrixInterval>(least, width, spectrum, norm), "interval", lower,
                  upper);
}

}  // namespace quadbound::uncertainty
