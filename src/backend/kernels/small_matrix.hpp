#pragma once

#include "backend/kernels/team.hpp"

namespace quadbound::kernels {

/// Symmetric matrices are packed: the lower triangle, row by row. A leading principal block is
/// then a prefix of the entries.
template <class Count>
QUADBOUND_KERNEL constexpr Count triangle(Count order) {
  return order * (order + 1) >> 1;
}

template <class Row, class Column>
QUADBOUND_KERNEL constexpr auto packed(Row i, Column j) {
  return i >= j ? triangle(i) + j : triangle(j) + i;
}

/// It calls `body(row, column)` for the cells of a rectangle. A thread of a larger team steps from
/// one of its cells to the next with no division.
template <class Team, class Body>
QUADBOUND_KERNEL void for_each_cell(const Team& team, int rows, int columns, const Body& body) {
  if constexpr (Team::is_serial) {
    for (int i = 0; i < rows; ++i) {
      for (int j = 0; j < columns; ++j) body(i, j);
    }
  } else if (columns > 0) {
    const int down = team.size() / columns;
    const int across = team.size() - down * columns;
    for (int i = team.rank() / columns, j = team.rank() - i * columns; i < rows;) {
      body(i, j);
      j += across;
      i += j < columns ? down : down + 1;
      j -= j < columns ? 0 : columns;
    }
    team.sync();
  }
}

/// It calls `body(entry, row, column)` for the packed entries of a matrix.
template <class Team, class Body>
QUADBOUND_KERNEL void for_each_entry(const Team& team, Index order, const Body& body) {
  const int rows = narrow(order);
  if constexpr (Team::is_serial) {
    for (Index i = 0, first = 0; i < rows; first += ++i) {
      for (Index j = 0; j <= i; ++j) body(first + j, i, j);
    }
  } else {
    // A short row and a long one make one row of a rectangle, so that all threads have work.
    for_each_cell(team, (rows + 1) >> 1, rows + 1, [&](int top, int across) {
      const int i = across <= top ? top : rows - 1 - top;
      const int j = across <= top ? across : across - top - 1;
      if (across <= top || i != top) body(triangle(i) + j, i, j);
    });
  }
}

/// It sums `term(entry)` over the whole matrix, so that entries off the diagonal count twice.
template <class Real, class Team, class Term>
QUADBOUND_KERNEL Real sum_over_matrix(const Team& team, Index order, const Term& term) {
  return sum_of<Real>(team, narrow(order), [&](int i) {
    Real off_diagonal(0.0);
    for (int j = 0; j < i; ++j) off_diagonal += term(triangle(i) + j);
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

/// It multiplies some rows from `top` on by some from `first` on, with all sums in registers.
template <Part part, int height, int width, class Real, class Count, class Store>
QUADBOUND_KERNEL void multiply_tile(Rows<Real> left, Rows<Real> right, Count length, Count top,
                                    Count first, const Store& store) {
  const auto row = [&](Rows<Real> rows, Count i) {
    const auto last = static_cast<Count>(rows.count) - 1;
    return rows.data + (i < last ? i : last) * length;
  };
  const Real* left_rows[height];
  const Real* right_rows[width];
  for (int i = 0; i < height; ++i) left_rows[i] = row(left, top + i);
  for (int j = 0; j < width; ++j) right_rows[j] = row(right, first + j);
  Real sums[height * width];
  for (Real& sum : sums) sum = Real(0.0);
  for (Count k = 0; k < length; ++k) {
    QUADBOUND_UNROLL
    for (int t = 0; t < height * width; ++t)
      sums[t] += left_rows[t / width][k] * right_rows[t % width][k];
  }
  QUADBOUND_UNROLL
  for (int t = 0; t < height * width; ++t) {
    const Count i = top + t / width;
    const Count j = first + t % width;
    if (i < static_cast<Count>(left.count) && j < static_cast<Count>(right.count) &&
        (part == Part::whole || j <= i))
      store(i, j, sums[t]);
  }
}

/// It calls `store(i, j, left_i . right_j)`, for rows of `length` entries. One thread takes tiles
/// of 4 x 2, which keep two multiply-add pipes busy. The threads of a larger team take 2 x 2 each.
template <Part part, class Real, class Team, class Store>
QUADBOUND_KERNEL void multiply_rows(const Team& team, Rows<Real> left, Rows<Real> right,
                                    Index length, const Store& store) {
  if constexpr (Team::is_serial) {
    for (Index top = 0; top < left.count; top += 4) {
      const Index end = part == Part::lower && top + 4 < right.count ? top + 4 : right.count;
      for (Index first = 0; first < end; first += 2)
        multiply_tile<part, 4, 2>(left, right, length, top, first, store);
    }
  } else {
    const auto multiply = [&](int i, int j) {
      multiply_tile<part, 2, 2>(left, right, narrow(length), 2 * i, 2 * j, store);
    };
    const int pairs = (narrow(left.count) + 1) >> 1;
    if constexpr (part == Part::lower) {
      for_each_entry(team, pairs, [&](int /*entry*/, int i, int j) { multiply(i, j); });
    } else {
      for_each_cell(team, pairs, (narrow(right.count) + 1) >> 1, multiply);
    }
  }
}

}  // namespace quadbound::kernels
