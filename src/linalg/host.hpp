#pragma once

#include "core/deadline.hpp"
#include "core/numbers.hpp"
#include "core/parallel.hpp"

namespace quadbound {

/// This is a matrix inside an array, rows first.
template <class Number>
struct Strided {
  Number* data;
  Index stride;

  [[nodiscard]] Number* row(Index i) const { return data + i * stride; }
};

/// This stands for sum += factor * left' * right, where both have `depth` rows.
struct DenseProduct {
  Index rows;
  Index columns;
  Index depth;
  double factor;
  Strided<const double> left;
  Strided<const double> right;
  Strided<double> sum;
};

/// Eigen cannot choose an instruction set at run time, so the CPU back end supplies this.
using AddProduct = void (*)(const DenseProduct&);

/// What dense linear algebra may use.
struct Host {
  AddProduct add_product;
  int threads;
  const Deadline& deadline;

  /// It runs `task(begin, end)` on the strips of a triangle, until the deadline passes. Long and
  /// short ones alternate, to share the work evenly.
  template <class Task>
  void for_each_strip(Index count, Index width, const Task& task) const {
    const Index strips = divide_up(count, width);
    parallel_for(threads, strips, [&](Index turn) {
      const Index begin = width * (turn % 2 == 0 ? turn / 2 : strips - 1 - turn / 2);
      if (!deadline.passed()) task(begin, std::min(count, begin + width));
    });
  }
};

}  // namespace quadbound
