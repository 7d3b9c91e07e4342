#include "engine/device/sample_recourse.hpp"

#include "engine/scenarios/recourse_problems.hpp"

namespace quadbound {

Vector solve_sample_recourse(Backend& backend, Index variables, SampleCost cost) {
  const bool is_nonconvex = cost == SampleCost::nonconvex;
  // The first stage and the recourse together meet a demand. Later variables are dearer.
  scenarios::Tree tree{.places = {{scenarios::Place::row_lower, 0}}, .last_change = {1}};
  quadratic::Quadratic supply;
  for (Index j = 0; j <= variables; ++j) {
    supply.linear.push_back({tree.core.add_variable({0, 1}, {}), 1});
    tree.core.objective.linear.push_back({j, static_cast<double>(j)});
    tree.stage_of.push_back(j > 0 ? 1 : 0);
  }
  if (is_nonconvex) tree.core.objective.products.push_back({1, 2, -0.5});
  for (Index j = 1; j <= 2 && cost == SampleCost::convex; ++j)
    tree.core.objective.products.push_back({j, j, 2});
  tree.core.add_row(supply, {1, infinity});
  tree.levels = {{}, {{0, 0}, {0.5, 0.5}, {{0, 1, 2}, {0, 0}, {1.25, 1.75}}, 2}};
  tree.complete();

  const RecourseProblems problems = scale_recourse(tree, {tree, no_deadline}).problems;
  const std::unique_ptr<RecourseBatch> batch = backend.load_recourse(problems);
  Vector tallies(problems.width());
  RecourseQuery query{is_nonconvex ? RecourseMode::lagrangian : RecourseMode::relaxed,
                      {0.5, 0.5, 0.5},
                      {1e-10, 1e6}};
  query.settling = cost == SampleCost::linear ? Settling::find : Settling::none;
  batch->solve(query, tallies, no_deadline);
  Vector figures;
  batch->take_decisions(figures);
  figures.push_back(tallies[kernels::recourse_value]);
  if (query.settling == Settling::find) {
    query.settling = Settling::skip;
    batch->solve(query, tallies, no_deadline);
  }
  figures.push_back(tallies[kernels::recourse_constant] + 0.5 * tallies[kernels::recourse_tallies]);
  return figures;
}

}  // namespace quadbound
