#pragma once

#include <algorithm>
#include <span>

#include "backend/kernels/row_scan.hpp"
#include "core/deadline.hpp"
#include "linalg/linear_program.hpp"

namespace quadbound {

using WorstRow = kernels::WorstRow<double>;

/// This is ax <= b, for many rows. What this refers to must outlive the scanner.
struct RowSystem {
  Index columns = 0;
  std::span<const double> dense;  ///< It has its rows first, and is empty if the rows are sparse.
  const SparseRows* sparse = nullptr;
  std::span<const double> sides;
  std::span<const double> weights;

  [[nodiscard]] Index rows() const { return std::ssize(sides); }
  [[nodiscard]] Index entries() const {
    return sparse != nullptr ? sparse->entries() : std::ssize(dense);
  }
  /// It returns a scan reports one row of each block.
  [[nodiscard]] Index block_length() const { return std::max<Index>(divide_up(rows(), 256), 8); }
  [[nodiscard]] Index blocks() const { return divide_up(rows(), block_length()); }
};

class RowScanner {
 public:
  virtual ~RowScanner() = default;

  /// For points that lie one after the other, writes the worst row of each block, point after
  /// point. It returns false if the deadline cut it short.
  virtual bool scan(std::span<const double> points, std::span<WorstRow> worst,
                    const Deadline& deadline) = 0;
};

}  // namespace quadbound
