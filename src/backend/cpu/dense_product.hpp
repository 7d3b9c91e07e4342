#pragma once

// A DenseProduct is formed in tiles that stay in registers, from packed copies in the cache.

#include "backend/cpu/lanes.hpp"
#include "linalg/host.hpp"

namespace quadbound::cpu {

template <class Real>
class TiledProduct {
 public:
  [[gnu::flatten]] static void add(const DenseProduct& product) {
    double left[block * deepest];
    Real right[deepest * vectors];
    for (Index first = 0; first < product.depth; first += deepest) {
      const Index depth = least(deepest, product.depth - first);
      for (Index top = 0; top < product.rows; top += block) {
        const Index rows = least(block, product.rows - top);
        for (Index i = 0; i < rows; i += height) {
          pack<height>(product.left.data + first * product.left.stride + top + i,
                       product.left.stride, least(height, rows - i), depth, left + i * depth);
        }
        for (Index j = 0; j < product.columns; j += width) {
          const Index columns = least(width, product.columns - j);
          pack<width>(product.right.data + first * product.right.stride + j, product.right.stride,
                      columns, depth, reinterpret_cast<double*>(right));
          for (Index i = 0; i < rows; i += height) {
            add_tile(left + i * depth, right, depth, product,
                     product.sum.data + (top + i) * product.sum.stride + j, least(height, rows - i),
                     columns);
          }
        }
      }
    }
  }

 private:
  static constexpr int lanes = lanes_of<Real>;
  static constexpr int height = lanes == 8 ? 8 : 4;  // AVX-512 has twice the registers
  static constexpr int vectors = 3;
  static constexpr int width = vectors * lanes;
  static constexpr Index block = 96;
  static constexpr Index deepest = 128;

  static Index least(Index left, Index right) { return left < right ? left : right; }

  /// Pads each row with zeros.
  template <int length>
  static void pack(const double* source, Index stride, Index count, Index depth, double* packed) {
    for (Index k = 0; k < depth; ++k, source += stride, packed += length) {
      if (count == length) {
        __builtin_memcpy(packed, source, sizeof(double) * length);
      } else {
        for (int e = 0; e < length; ++e) packed[e] = e < count ? source[e] : 0;
      }
    }
  }

  static void add_tile(const double* left, const Real* right, Index depth,
                       const DenseProduct& product, double* corner, Index rows, Index columns) {
    Real sums[height * vectors];
    for (Real& sum : sums) sum = Real(0.0);
    for (Index k = 0; k < depth; ++k, left += height, right += vectors) {
#pragma GCC unroll 24
      for (int t = 0; t < height * vectors; ++t)
        sums[t] += Real(left[t / vectors]) * right[t % vectors];
    }
    double tile[height * width];
    __builtin_memcpy(tile, sums, sizeof(tile));
    const double factor = product.factor;
    for (Index i = 0; i < rows; ++i, corner += product.sum.stride) {
      for (Index j = 0; j < columns; ++j) corner[j] += factor * tile[i * width + j];
    }
  }
};

}  // namespace quadbound::cpu
