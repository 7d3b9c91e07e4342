#pragma once

#include <functional>
#include <span>

#include "backend/kernels/conic_report.hpp"
#include "linalg/linear_program.hpp"

namespace quadbound {

using kernels::ConicReport;

/// These are conic programs of one shape. What this refers to must outlive the batch.
struct ConicProblems {
  kernels::ConicShape shape;
  const SparseRows* product_pattern;  ///< The pattern of the map from a record to Ax, A'y and Px.
  Index members;
  /// This is the iteration work of one member on one CPU core, in nominal nanoseconds.
  double iteration_work;
  /// It writes a record up to its `loaded_end`, over zeros, and the values of its map. It may run
  /// on several threads at once.
  std::function<void(Index member, double* record, double* product_values)> fill;

  [[nodiscard]] double bytes_per_member() const {
    // The factor of 2 is for the copies that a back end makes: lanes, or a block-diagonal map.
    return 2 * sizeof(double) * static_cast<double>(shape.at.size + product_pattern->entries());
  }
};

class ConicBatch {
 public:
  virtual ~ConicBatch() = default;

  /// It runs a round on the listed members, and writes their places in `reports`. Its last
  /// iteration is exact, so is the batch's very first. It is false if the deadline cut it short.
  virtual bool run_round(std::span<const Index> members, Index iterations,
                         std::span<ConicReport> reports) = 0;

  /// Parts of a record, from the offset `first` on.
  virtual void write(Index member, Index first, std::span<const double> values) = 0;
  virtual void read(Index member, Index first, std::span<double> values) = 0;
};

}  // namespace quadbound
