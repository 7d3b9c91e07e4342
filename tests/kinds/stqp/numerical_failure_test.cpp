#include <cmath>

#include <catch2/catch.hpp>

#include "backend/cpu/cpu_backend.hpp"
#include "support/claims.hpp"
#include "support/forwarding_worker.hpp"
#include "support/on_backend.hpp"
#include "support/relaxations.hpp"
#include "support/trees.hpp"

namespace quadbound::test {
namespace {

/// Puts a NaN into one scenario of the first node, in the batches that it is told to.
class PoisoningWorker final : public ForwardingWorker {
 public:
  PoisoningWorker(std::unique_ptr<TreeWorker> inner, TreeView tree,
                  std::function<bool(int)> poisons)
      : ForwardingWorker(std::move(inner)), tree_(tree), poisons_(std::move(poisons)) {}

  std::unique_ptr<LocalDnnBatch> load(const DnnProblems& problems,
                                      const Deadline& deadline) override {
    const auto poison = [](Index member, Index leaf, double* state) {
      if (member == 0 && leaf == 1) state[0] = NAN;
    };
    return ForwardingWorker::load(
        poisons_(batches_++) ? with_iterates(problems, tree_, poison) : problems, deadline);
  }

 private:
  TreeView tree_;
  std::function<bool(int)> poisons_;
  int batches_ = 0;
};

class PoisoningBackend final : public cpu::CpuBackend {
 public:
  explicit PoisoningBackend(std::function<bool(int)> poisons)
      : CpuBackend(1, "auto"), poisons_(std::move(poisons)) {}

  [[nodiscard]] Index dnn_batch_size(const kernels::DnnShape& /*shape*/,
                                     TreeView /*tree*/) const override {
    return 2;
  }

  std::unique_ptr<TreeWorker> load_tree(TreeView tree) override {
    return std::make_unique<PoisoningWorker>(CpuBackend::load_tree(tree), tree, poisons_);
  }

 private:
  std::function<bool(int)> poisons_;
};

const Options search{.method = "dnn-search", .starts = 1};

stqp::Result solve_poisoned(const stqp::Problem& problem, const std::function<bool(int)>& poisons) {
  return test::solve_on(problem, search,
                        [&](auto&) { return std::make_unique<PoisoningBackend>(poisons); });
}

TEST_CASE("a node that fails once starts afresh, and the gap still closes") {
  const stqp::Problem problem = pentagon_tree({{1, 5}, {2}}, 1);
  const stqp::Result result = solve_poisoned(problem, [](int batch) { return batch == 1; });
  check_bracket(problem, search, result, optimum_by_enumeration(problem));
  CHECK(result.status == Status::optimal);
  CHECK(result.nodes > solve_poisoned(problem, [](int) { return false; }).nodes);
}

TEST_CASE("a node that keeps failing is never pruned") {
  const int first_poisoned = GENERATE(0, 1);
  const stqp::Problem problem = pentagon_tree({{1, 5}, {2}}, 1);
  const stqp::Result result =
      solve_poisoned(problem, [&](int batch) { return batch >= first_poisoned; });
  CHECK(result.status == Status::numerical_failure);
  CHECK(result.bound < 0.999 * optimum_by_enumeration(problem));
}

}  // namespace
}  // namespace quadbound::test
