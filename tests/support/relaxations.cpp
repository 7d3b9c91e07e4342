#include "support/relaxations.hpp"

#include <algorithm>

#include "kinds/stqp/dnn_items.hpp"

namespace quadbound::test {

Relaxations::Relaxations(const stqp::Problem& problem, Index members)
    : model_(stqp::validate(problem, 1), 1),
      layout_(model_),
      lift_(layout_.lift({})),
      members_(members) {}

DnnProblems Relaxations::problems() const {
  DnnProblems problems{layout_.shape(), model_.tree(), model_.cost_size(), {}, {}, {}};
  for (Index m = 0; m < members_; ++m) problems.penalties.push_back(1 + static_cast<double>(m) / 4);
  problems.lift = [this](Index, Index) -> const Lift& { return lift_; };
  problems.fill = [this](Index, Index leaf, double* cost, double* state) {
    stqp::fill_cost(model_, layout_, leaf, cost);
    std::fill_n(state, layout_.entries(), 0.0);
  };
  return problems;
}

std::vector<DnnReport> reports_after(Backend& backend, const DnnProblems& problems,
                                     Index iterations) {
  const Deadline never;
  const std::unique_ptr<DnnBatch> batch = backend.load(problems, never);
  std::vector<DnnReport> reports(problems.penalties.size());
  batch->certify(reports);
  batch->iterate(iterations);
  batch->certify(reports);
  return reports;
}

}  // namespace quadbound::test
