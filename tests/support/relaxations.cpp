#include "support/relaxations.hpp"

namespace quadbound::test {

Relaxations::Relaxations(const stqp::Problem& problem, Index members)
    : model_(stqp::validate(problem, 1), 1), layout_(model_), members_(members) {}

DnnProblems Relaxations::problems() const {
  DnnProblems problems{.shape = layout_.shape(), .cost_size = model_.cost_size()};
  for (Index m = 0; m < members_; ++m)
    problems.members.push_back({1 + static_cast<double>(m) / 4, {{0, layout_.lift({})}}});
  return problems;
}

DnnProblems with_iterates(DnnProblems problems, TreeView tree,
                          const std::function<void(Index, Index, double*)>& edit) {
  problems.fill = [shape = problems.shape, tree, edit](Index member, Index leaf, double* cost,
                                                       double* state) {
    kernels::DnnStarter(shape, tree.data(), leaf)
        .run(kernels::SerialTeam{}, kernels::DnnStart{}, nullptr, cost, state);
    edit(member, leaf, state);
  };
  return problems;
}

std::vector<DnnReport> reports_after(Backend& backend, TreeView tree, const DnnProblems& problems,
                                     Index iterations) {
  const LoadedBatch batch(backend, tree, problems);
  std::vector<DnnReport> reports(problems.members.size());
  batch->certify(reports);
  batch->iterate(iterations);
  batch->certify(reports);
  return reports;
}

std::vector<DnnReport> reports_after(Backend& backend, const Relaxations& relaxations,
                                     Index iterations, Precision precision) {
  DnnProblems problems = relaxations.problems();
  problems.precision = precision;
  return reports_after(backend, relaxations.tree(), problems, iterations);
}

StoredPlan numbered_start(TreeWorker& worker, TreeView tree, Index start) {
  return worker.draw_start(
      {start, std::vector<std::uint64_t>(tree.size(), 7 + start), std::vector<Index>(tree.size())});
}

}  // namespace quadbound::test
