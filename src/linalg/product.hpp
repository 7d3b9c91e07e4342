#pragma once

#include "core/numbers.hpp"

namespace quadbound {

/// A matrix inside an array, rows first.
template <class Number>
struct Strided {
  Number* data;
  Index stride;

  [[nodiscard]] Number* row(Index i) const { return data + i * stride; }
};

/// sum += factor * left' * right, where both have `depth` rows.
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

}  // namespace quadbound
