// A ball's support function is its radius times the dual norm (Lemmas 4.1, 4.3 and 4.4).

#include <fmt/format.h>

#include "engine/robust/sets/region.hpp"
#include "engine/robust/spectra.hpp"
#include "linalg/fields.hpp"

namespace quadbound::uncertainty {
namespace {

using robust::length;

Traits ball_traits(Norm norm, double radius, Index rows, Index columns) {
  const double root_entries = std::sqrt(static_cast<double>(rows * columns));
  const double root_rank = std::sqrt(static_cast<double>(std::min(rows, columns)));
  const double outer = norm == Norm::max ? root_entries : norm == Norm::spectral ? root_rank : 1;
  const double inner = norm == Norm::l1 ? root_entries : norm == Norm::nuclear ? root_rank : 1;
  return {.rows = rows,
          .columns = columns,
          .omega = radius * (norm == Norm::max ? root_entries : 1),
          .outer_radius = radius * outer,
          .inner_radius = radius / inner,
          .is_polyhedral = norm == Norm::max || norm == Norm::l1,
          .has_longest = true};
}

Index place_of_largest(Values values) {
  const auto size = [](double value) { return std::abs(value); };
  return std::ranges::max_element(values, {}, size) - values.begin();
}

Affine largest_size_of(Builder& builder, const Affines& functions) {
  Affines both = functions;
  for (const Affine& function : functions) both.push_back(-1 * function);
  return builder.largest(both);
}

Affine sum_of_sizes_of(Builder& builder, Affines functions) {
  for (Affine& function : functions) function = builder.size(function);
  return builder.long_sum(std::move(functions));
}

class Ball final : public Region {
 public:
  Ball(Norm norm, double radius, Index its_rows, Index its_columns)
      : Region(ball_traits(norm, radius, its_rows, its_columns)), norm_(norm), radius_(radius) {}

  [[nodiscard]] Worst maximise(Values direction) const override {
    Vector delta(entries());
    if (norm_ == Norm::max) {
      for (Index k = 0; k < entries(); ++k) delta[k] = std::copysign(radius_, direction[k]);
    } else if (norm_ == Norm::l1) {
      const Index k = place_of_largest(direction);
      delta[k] = std::copysign(radius_, direction[k]);
    } else if (norm_ != Norm::frobenius) {
      delta = by_singular_vectors(direction);
    } else if (length(direction) > 0) {
      add_multiple(delta, radius_ / length(direction), direction);
    }
    return {dot(delta, direction), delta};
  }

  Affine support(Builder& builder, const Affines& direction) const override {
    if (radius_ == 0) return {};
    if (norm_ == Norm::max) return radius_ * sum_of_sizes_of(builder, direction);
    if (norm_ == Norm::l1) return radius_ * largest_size_of(builder, direction);
    if (norm_ == Norm::frobenius) return radius_ * builder.long_norm(direction);
    return radius_ * (norm_ == Norm::spectral ? nuclear_norm(builder, direction)
                                              : spectral_norm(builder, direction));
  }

  [[nodiscard]] Vector stretch(Values e, Values y) const override {
    Vector left(e.begin(), e.end());
    if (length(e) == 0) left[0] = 1;
    Matrix outer(rows, columns);
    for (Index i = 0; i < rows; ++i)
      add_multiple(outer[i], norm_ == Norm::max ? std::copysign(1, e[i]) : left[i], y);
    // A matrix of rank one is as large in the spectral and nuclear norms as in Frobenius'.
    const Ball alike(is_polyhedral ? norm_ : Norm::frobenius, radius_, rows, columns);
    return alike.maximise(outer.values()).delta;
  }

  Affine longest(Builder& builder, const Affines& e, const Affines& y) const override {
    if (!is_polyhedral) return builder.norm(e) + radius_ * builder.norm(y);
    if (norm_ == Norm::l1) return longest_with_one_entry(builder, e, y);
    const Affine shift = radius_ * sum_of_sizes_of(builder, y);
    Affines sizes;
    for (const Affine& entry : e) sizes.push_back(builder.size(entry) + shift);
    return builder.long_norm(std::move(sizes));
  }

  [[nodiscard]] bool is_round() const override { return rows == columns && !is_polyhedral; }

 private:
  /// The eigenvectors of [0 U; U' 0] are the pairs of singular vectors.
  [[nodiscard]] Vector by_singular_vectors(Values direction) const {
    Matrix both(rows + columns, rows + columns);
    for (Index k = 0; k < entries(); ++k) both[k / columns][rows + k % columns] = 2 * direction[k];
    const robust::Spectrum spectrum(both, no_deadline);
    Matrix delta(rows, columns);
    const Index used = norm_ == Norm::spectral ? std::min(rows, columns) : 1;
    for (Index k = both.rows() - used; k < both.rows(); ++k) {
      if (spectrum.values[k] <= spectrum.noise()) continue;
      const Values pair = spectrum.vectors[k];
      const double scale = radius_ / (length(pair.first(rows)) * length(pair.subspan(rows)));
      for (Index i = 0; i < rows; ++i) add_multiple(delta[i], scale * pair[i], pair.subspan(rows));
    }
    return delta.values();
  }

  /// It returns the least (trace Z + the sum of u' Z^-1 u) / 2, where u runs along the longer side.
  Affine nuclear_norm(Builder& builder, const Affines& matrix) const {
    const Index order = std::min(rows, columns);
    const double reach = builder.reach(matrix);
    const Affines z = builder.symmetric_helpers(order, reach);
    Affines terms;
    for (Index j = 0; j < order; ++j) terms.push_back(z[j * order + j]);
    for (Index i = 0; i < std::max(rows, columns); ++i) {
      Affines u;
      for (Index j = 0; j < order; ++j)
        u.push_back(matrix[rows < columns ? j * columns + i : i * columns + j]);
      builder.require_bordered(z, u, terms.emplace_back(builder.helper({0, reach})));
    }
    return 0.5 * builder.long_sum(std::move(terms));
  }

  Affine spectral_norm(Builder& builder, const Affines& matrix) const {
    Affine top = builder.helper({0, builder.reach(matrix)});
    builder.require_semidefinite(rows + columns, [&](Index i, Index j) {
      return i == j ? top : i >= rows && j < rows ? matrix[j * columns + i - rows] : Affine();
    });
    return top;
  }

  /// The whole radius goes to one entry i. The length is at most t if, for each i, the squares of
  /// the other entries and of the stretched one, each over t, sum to at most t.
  Affine longest_with_one_entry(Builder& builder, const Affines& e, const Affines& y) const {
    const Affine shift = radius_ * largest_size_of(builder, y);
    const robust::Interval range{0, builder.reach(e) + builder.reach(shift)};
    Affine top = builder.helper(range);
    Affines shares;
    for (const Affine& entry : e)
      builder.require_product(shares.emplace_back(builder.helper(range)), top, {entry});
    const Affine total = builder.long_sum(shares);
    for (Index i = 0; i < rows; ++i)
      builder.require_product(top - total + shares[i], top, {builder.size(e[i]) + shift});
    return top;
  }

  Norm norm_;
  double radius_;
};

}  // namespace

Set ball(Norm norm, double radius, std::int64_t rows, std::int64_t columns) {
  if (!(radius >= 0 && radius <= largest_allowed))
    throw InputError("radius", fmt::format("is {}, but must be from 0 to 1e100", radius));
  require_count("rows", rows, most_rows);
  require_count("columns", columns, std::min(most_rows, 1'000'000'000 / rows));
  const bool is_of_entries = norm == Norm::l1 || norm == Norm::max;
  if (std::min(rows, columns) == 1 && !is_of_entries) norm = Norm::frobenius;
  return set_from(std::make_shared<Ball>(norm, radius, rows, columns), "ball", norm, radius, rows,
                  columns);
}

}  // namespace quadbound::uncertainty
