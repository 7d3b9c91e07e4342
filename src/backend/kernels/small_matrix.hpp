#pragma once

#include "backend/kernels/team.hpp"

namespace quadbound::kernels {

/// Symmetric matrices are packed: the lower triangle, row by row. A leading principal block is
/// then a prefix of the entries.
QUADBOUND_KERNEL constexpr Index triangle(Index order) {
  return order * (order + 1) / 2;
}

QUADBOUND_KERNEL constexpr Index packed(Index i, Index j) {
  return i >= j ? triangle(i) + j : triangle(j) + i;
}

/// It calls `body(entry, row, column)` for the packed entries of a matrix.
template <class Team, class Body>
QUADBOUND_KERNEL void for_each_entry(const Team& team, Index order, const Body& body) {
  team.for_each(order, [&](Index i) {
    for (Index j = 0; j <= i; ++j) body(triangle(i) + j, i, j);
  });
}

/// It sums `term(entry)` over the whole matrix, so that entries off the diagonal count twice.
template <class Real, class Team, class Term>
QUADBOUND_KERNEL Real sum_over_matrix(const Team& team, Index order, const Term& term) {
  return sum_of<Real>(team, order, [&](Index i) {
    Real off_diagonal(0.0);
    for (Index j = 0; j < i; ++j) off_diagonal += term(triangle(i) + j);
    return Real(2.0) * off_diagonal + term(triangle(i) + i);
  });
}

/// These are the rows of one factor of a product.
template <class Real>
struct Rows {
  const Real* data;
  Index count;
};

enum class Part { whole, lower };

/// One thread multiplies in tiles of 4 x 2, which keep two multiply-add pipes busy.
template <Part part, class Real, class Store>
QUADBOUND_KERNEL void multiply_in_tiles(Rows<Real> left, Rows<Real> right, Index length,
                                        const Store& store) {
  constexpr int height = 4;
  constexpr int width = 2;
  const auto row = [&](Rows<Real> rows, Index i) {
    return rows.data + (i < rows.count ? i : rows.count - 1) * length;
  };
  for (Index top = 0; top < left.count; top += height) {
    const Index end =
        part == Part::lower && top + height < right.count ? top + height : right.count;
    const Real* left_rows[height];
    for (int i = 0; i < height; ++i) left_rows[i] = row(left, top + i);
    for (Index first = 0; first < end; first += width) {
      const Real* right_rows[width] = {row(right, first), row(right, first + 1)};
      Real sums[height * width];
      for (Real& sum : sums) sum = Real(0.0);
      for (Index k = 0; k < length; ++k) {
        QUADBOUND_UNROLL
        for (int t = 0; t < height * width; ++t)
          sums[t] += left_rows[t / width][k] * right_rows[t % width][k];
      }
      QUADBOUND_UNROLL
      for (int t = 0; t < height * width; ++t) {
        const Index i = top + t / width;
        const Index j = first + t % width;
        if (i < left.count && j < right.count && (part == Part::whole || j <= i))
          store(i, j, sums[t]);
      }
    }
  }
}

/// It calls `store(i, j, left_i . right_j)`, for rows of `length` entries.
template <Part part, class Real, class Team, class Store>
QUADBOUND_KERNEL void multiply_rows(const Team& team, Rows<Real> left, Rows<Real> right,
                                    Index length, const Store& store) {
  if constexpr (Team::is_serial) {
    multiply_in_tiles<part>(left, right, length, store);
  } else {
    team.for_each(left.count * right.count, [&](Index product) {
      const int i = static_cast<int>(product) / static_cast<int>(right.count);
      const int j = static_cast<int>(product) % static_cast<int>(right.count);
      if (part == Part::lower && j > i) return;
      const Real* const row_i = left.data + i * length;
      const Real* const row_j = right.data + j * length;
      store(i, j, sum_of<Real>(SerialTeam{}, length, [&](Index k) { return row_i[k] * row_j[k]; }));
    });
  }
}

}  // namespace quadbound::kernels
