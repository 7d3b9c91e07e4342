#pragma once

// This is what a device does for the solvers. Data goes in once, stays on the device between
// iterations, and only a few numbers for each member of a batch come back.

#include <memory>
#include <string>

#include <quadbound/error.hpp>

#include "backend/conic_batch.hpp"
#include "backend/kernels/tree_view.hpp"
#include "backend/row_scan.hpp"
#include "core/deadline.hpp"
#include "core/device_fault.hpp"

namespace quadbound {

namespace kernels {
struct DnnShape;
}  // namespace kernels

class HalpernBatch;
struct HalpernProblems;
class RecourseBatch;
struct RecourseProblems;
class TreeWorker;

enum class Precision { fp32, fp64 };

/// The caller has these blocks on the GPU already, so their copy on the host needs no upload.
struct Loan {
  const double* on_host;
  const double* on_device;
  void* stream;  ///< The caller has filled them on this cudaStream_t, and the solve runs on it.
};

/// It must outlive what it makes, and so must their trees. It is for one thread at a time.
class Backend {
 public:
  virtual ~Backend() = default;

  [[nodiscard]] virtual std::string name() const = 0;
  /// The speed is a rough number of CPU cores in the same precision. It weighs the turns of the
  /// searches, and so must not depend on the number of threads.
  [[nodiscard]] double speed(Precision precision = Precision::fp64) const {
    return speed_in(precision);
  }
  /// Each solve begins with this. A back end that will serve another keeps the memory that it
  /// frees.
  virtual void begin_solve(std::span<const Loan> /*loans*/, bool /*keeps_memory*/) {}
  /// A solve announces about how much work it has ahead, in nominal nanoseconds of one core.
  virtual void expect(double /*work*/) {}
  /// A solve reports here what its kernels have taken on back ends of their own.
  virtual void count_kernel_seconds(double /*seconds*/) {}

  virtual std::unique_ptr<TreeWorker> load_tree(TreeView tree) = 0;
  /// It returns the memory that TreeWorker::load needs.
  [[nodiscard]] virtual double dnn_bytes(const kernels::DnnShape& shape, TreeView tree,
                                         Index members) const = 0;
  /// So many relaxations keep the device busy, whatever the number of threads.
  [[nodiscard]] virtual Index dnn_batch_size(const kernels::DnnShape& shape,
                                             TreeView tree) const = 0;

  /// So many conic programs keep the device busy, whatever the number of threads.
  [[nodiscard]] virtual Index conic_batch_size() const = 0;
  virtual std::unique_ptr<ConicBatch> load_conic(const ConicProblems& problems,
                                                 const Deadline& deadline) = 0;

  virtual std::unique_ptr<HalpernBatch> load_halpern(const HalpernProblems& problems,
                                                     const Deadline& deadline) = 0;

  virtual std::unique_ptr<RowScanner> scanner_of(const RowSystem& system) = 0;

  virtual std::unique_ptr<RecourseBatch> load_recourse(const RecourseProblems& problems) = 0;

 private:
  [[nodiscard]] virtual double speed_in(Precision /*precision*/) const { return 1; }
};

}  // namespace quadbound
