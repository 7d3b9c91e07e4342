#pragma once

#include "engine/global/retained.hpp"
#include "kinds/qcqp/checked.hpp"

namespace quadbound::qcqp {

/// This is a model whose numbers change, with all that its solves leave to the next.
class Sequence {
 public:
  /// The model's first rows are so many `constraints`.
  Sequence(Model model, Index constraints, Point guess = {})
      : model_(std::move(model)), constraints_(constraints), guess_(std::move(guess)) {}

  [[nodiscard]] const Model& model() const { return model_; }
  [[nodiscard]] Index constraints() const { return constraints_; }
  [[nodiscard]] Retained& retained() { return retained_; }

  void update(const Update& changes);
  Result solve(const Options& options, const GpuSource& gpus = installed_gpu_module);

 private:
  Model model_;
  Index constraints_;
  Point guess_;
  Retained retained_;
  KeptBackend backend_;
};

/// `leaders` gets, for each problem, the first that is like it.
std::vector<Result> solve_in_groups(std::span<const Problem> problems, const Options& options,
                                    std::vector<Index>& leaders,
                                    const GpuSource& gpus = installed_gpu_module);

}  // namespace quadbound::qcqp
