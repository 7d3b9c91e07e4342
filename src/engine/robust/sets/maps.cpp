// These are linear images of a set. The transpose maps a direction back (Lemma 4.2, i to iii).

#include <fmt/format.h>

#include "engine/robust/sets/region.hpp"
#include "engine/robust/spectra.hpp"
#include "linalg/fields.hpp"

namespace quadbound::uncertainty {
namespace {

Traits mapped_traits(const Set& source, Index rows, Index columns) {
  return {rows,
          columns,
          source->omega,
          source->outer_radius,
          0,
          source->is_polyhedral,
          source->has_closed_form};
}

class Mapped : public Region {
 public:
  Mapped(const Traits& traits, Set source) : Region(traits), source_(std::move(source)) {}

  [[nodiscard]] Worst maximise(Values direction) const final {
    Vector back(source_->entries());
    for_each_factor(
        [&](Index from, Index to, double factor) { back[from] += factor * direction[to]; });
    const Worst worst = source_->maximise(back);
    return {worst.value, forward(worst.delta)};
  }

  Affine support(Builder& builder, const Affines& direction) const final {
    Affines back(source_->entries());
    for_each_factor(
        [&](Index from, Index to, double factor) { back[from].add(factor, direction[to]); });
    for (Affine& entry : back) entry.tidy();
    return source_->support(builder, back);
  }

 protected:
  /// It takes an entry of the source, an entry here, and what the first adds to the second.
  using Visit = std::function<void(Index, Index, double)>;
  virtual void for_each_factor(const Visit& visit) const = 0;

  [[nodiscard]] Vector forward(Values member) const {
    Vector delta(entries());
    for_each_factor(
        [&](Index from, Index to, double factor) { delta[to] += factor * member[from]; });
    return delta;
  }

  Set source_;
};

class Basis final : public Mapped {
 public:
  Basis(const Traits& traits, Set source, const Matrix& matrices)
      : Mapped(traits, std::move(source)), matrices_(matrices) {
    omega = outer_radius *= robust::spectral_norm(matrices);
  }

 private:
  void for_each_factor(const Visit& visit) const override {
    for (Index k = 0; k < matrices_.rows(); ++k) {
      for (Index to = 0; to < entries(); ++to) {
        if (matrices_[k][to] != 0) visit(k, to, matrices_[k][to]);
      }
    }
  }

  Matrix matrices_;  // Each row is one.
};

/// This is one side of an image, with a row for each row or column of the image, or of its source.
struct Factor {
  Factor(const char* place, const Array& array, Index order) {
    if (array.empty()) {
      for (Index i = 0; i < order; ++i) {
        rows.add(i, 1);
        rows.end_row();
      }
      columns = order;
      return;
    }
    const Matrix dense = matrix_field(place, array);
    columns = dense.columns();
    rows = sparse_field(place, array, dense.rows(), columns, "a matrix");
    norm = robust::spectral_norm(dense);
  }

  SparseRows rows;
  Index columns;
  double norm = 1;
};

class Image final : public Mapped {
 public:
  Image(Factor left, const Set& source, Factor right, bool keeps_rows)
      : Mapped(mapped_traits(source, left.rows.count(), right.columns), source),
        left_(std::move(left.rows)),
        right_(std::move(right.rows)) {
    omega *= left.norm * right.norm;
    outer_radius *= left.norm * right.norm;
    has_longest = keeps_rows && source->has_longest;
  }

  [[nodiscard]] Vector stretch(Values e, Values y) const override {
    return forward(source_->stretch(e, robust::values_at(robust::affines_of(right_), y)));
  }

  Affine longest(Builder& builder, const Affines& e, const Affines& y) const override {
    Affines seen = robust::affines_of(right_);
    for (Affine& entry : seen) entry = robust::substituted(entry, [&](Index j) { return y[j]; });
    return source_->longest(builder, e, seen);
  }

 private:
  void for_each_factor(const Visit& visit) const override {
    for (Index i = 0; i < rows; ++i) {
      left_.for_each_in_row(i, [&](Index p, double left) {
        for (Index q = 0; q < right_.count(); ++q) {
          right_.for_each_in_row(q, [&](Index j, double right) {
            visit(p * right_.count() + q, i * columns + j, left * right);
          });
        }
      });
    }
  }

  SparseRows left_;
  SparseRows right_;
};

}  // namespace

Set basis(const Array& matrices, const Set& coefficients) {
  require_set("coefficients", coefficients);
  const Array::Shape& shape = matrices.shape();
  if (shape.size() < 2 || shape[0] != coefficients->entries() || entry_count(shape) == 0) {
    throw InputError("matrices", fmt::format("must be a stack of {} vectors or matrices, one for "
                                             "each coefficient",
                                             coefficients->entries()));
  }
  largest_entry("matrices", matrices, 1);
  const Traits traits = mapped_traits(coefficients, shape[1], shape.size() == 3 ? shape[2] : 1);
  return set_from(std::make_shared<Basis>(traits, coefficients,
                                          Matrix(shape[0], traits.entries(), matrices.to_dense())),
                  "basis", matrices, coefficients);
}

Set image(const Array& left, const Set& set, const Array& right) {
  require_set("set", set);
  Factor before("left", left, set->rows);
  Factor after("right", right, set->columns);
  if (before.columns != set->rows)
    require_shape("left", left, {before.rows.count(), set->rows},
                  "a column for each row of a member");
  if (after.rows.count() != set->columns)
    require_shape("right", right, {set->columns, after.columns},
                  "a row for each column of a member");
  return set_from(std::make_shared<Image>(std::move(before), set, std::move(after), left.empty()),
                  "image", left, set, right);
}

}  // namespace quadbound::uncertainty
