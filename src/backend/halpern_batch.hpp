#pragma once

#include <functional>
#include <span>
#include <vector>

#include "backend/kernels/conic_shape.hpp"
#include "backend/kernels/halpern_report.hpp"
#include "linalg/linear_program.hpp"

namespace quadbound {

using kernels::HalpernControl, kernels::HalpernReport;

/// These are programs that share their matrices, as in kernels/halpern.hpp. The members of an entry
/// lie side by side, so that a batch's product is one pass over a matrix. What this refers to must
/// outlive the batch.
struct HalpernProblems {
  Index members;
  Index round_length;
  const SparseRows* rows;
  /// It makes their transpose, so that this need not be kept beside the back end's copy.
  std::function<SparseRows()> columns;
  const SparseRows* coupled;  ///< This is Q. It has no entries if the squares are all there is.
  std::vector<kernels::ConeView> cones;  ///< The batch fills in where their matrices lie.
  Values squares;
  Values row_weights;
  Values cost;
  Values lower;
  Values upper;
  Values row_lower;
  Values row_upper;
  Values x;  ///< This and the next are the start.
  Values y;
  /// This is the work of a step for one member on one CPU core, in nominal nanoseconds.
  double step_work;

  [[nodiscard]] Index variables() const { return std::ssize(squares); }
};

class HalpernBatch {
 public:
  enum class Part { x, y, saved_y };
  /// These are estimates from below.
  struct Norms {
    double of_rows;
    double of_coupled;
  };

  virtual ~HalpernBatch() = default;

  [[nodiscard]] virtual bool is_on_gpu() const = 0;
  /// It takes so many steps of the power method, and must come before the first round.
  virtual Norms estimate_norms(Index steps) = 0;
  /// It carries out the controls' actions, takes a round of steps, and reports on the last. It is
  /// false if the deadline cut it short.
  virtual bool run_round(std::span<const HalpernControl> controls,
                         std::span<HalpernReport> reports) = 0;
  /// It returns that part of the latest iterate, for all members.
  virtual Vector read(Part part) = 0;
};

}  // namespace quadbound
