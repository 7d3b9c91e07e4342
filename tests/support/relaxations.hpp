#pragma once

#include <functional>
#include <vector>

#include "backend/tree_worker.hpp"
#include "kinds/stqp/dnn_layout.hpp"

namespace quadbound::test {

/// Copies of a problem's root relaxation, for tests of a back end. Member m has the penalty
/// 1 + m / 4, and each starts from zero.
class Relaxations {
 public:
  Relaxations(const stqp::Problem& problem, Index members);

  /// Refers to this object.
  [[nodiscard]] DnnProblems problems() const;
  [[nodiscard]] TreeView tree() const { return model_.tree(); }
  [[nodiscard]] const stqp::Model& model() const { return model_; }

 private:
  stqp::Model model_;
  stqp::DnnLayout layout_;
  Index members_;
};

/// The same problems, but `edit` may change each item's first iterate, which it gets as zero.
DnnProblems with_iterates(DnnProblems problems, TreeView tree,
                          const std::function<void(Index member, Index leaf, double* state)>& edit);

/// A batch with the worker that it needs.
struct LoadedBatch {
  LoadedBatch(Backend& backend, TreeView tree, const DnnProblems& problems)
      : worker(backend.load_tree(tree)), batch(worker->load(problems, no_deadline)) {}

  LocalDnnBatch* operator->() const { return batch.get(); }

  std::unique_ptr<TreeWorker> worker;
  std::unique_ptr<LocalDnnBatch> batch;
};

/// Certifies, iterates and certifies again.
std::vector<DnnReport> reports_after(Backend& backend, TreeView tree, const DnnProblems& problems,
                                     Index iterations);
std::vector<DnnReport> reports_after(Backend& backend, const Relaxations& relaxations,
                                     Index iterations, Precision precision = Precision::fp64);

/// The solver's starting plan with this number.
StoredPlan numbered_start(TreeWorker& worker, TreeView tree, Index start);

}  // namespace quadbound::test
