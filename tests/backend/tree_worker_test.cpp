// The passes over a tree, against sums and searches that share no code with them.

#include <numeric>

#include <catch2/catch.hpp>

#include "backend/cpu/batches.hpp"
#include "backend/cpu/cpu_backend.hpp"
#include "core/random.hpp"
#include "kinds/stqp/objective.hpp"
#include "kinds/stqp/tree_backend.hpp"
#include "support/relaxations.hpp"
#include "support/trees.hpp"

namespace quadbound::test {
namespace {

constexpr double ample_budget = 1e9;

/// The slope of one leaf below a path, by enumerating the faces of its own simplex.
double slope_by_enumeration(const kernels::StageView& leaves, Index leaf, Values path) {
  const Index size = leaves.size;
  Vector curvature;
  Vector linear;
  for (Index i = 0; i < size; ++i) {
    for (Index j = 0; j < size; ++j)
      curvature.push_back(leaves.factor[leaf] * path.back() * leaves.curvature(leaf).at(i, j));
    linear.push_back(leaves.factor[leaf] * (2 * leaves.coupling(leaf).row_times(i, path.data()) +
                                            leaves.linear(leaf, i)));
  }
  return optimum_by_enumeration({.A = Array({size, size}, curvature), .a = Array({size}, linear)});
}

/// Random decisions above each parent of leaves, several times over. Some leave no mass, or all.
struct Queries {
  Queries(TreeView tree, Index for_each_parent) : length(tree.back().above + 1) {
    Random random(5);
    for (Index k = 0; k < tree[tree.size() - 2].count * for_each_parent; ++k) {
      Vector path(length);
      for (double& share : path) share = k % 7 == 1 ? 0 : random.uniform();
      path.back() = k % 7 == 2 ? 0 : 3 * random.uniform();
      stqp::normalise(path);
      parents.push_back(k / for_each_parent);
      paths.insert(paths.end(), path.begin(), path.end());
    }
  }

  [[nodiscard]] Vector slopes_by_enumeration(TreeView tree) const {
    Vector sums(parents.size());
    for (Index q = 0; q < std::ssize(parents); ++q) {
      for (Index leaf = 0; leaf < tree.back().count; ++leaf) {
        if (tree.back().parent[leaf] != parents[q]) continue;
        sums[q] +=
            slope_by_enumeration(tree.back(), leaf, Values(paths).subspan(q * length, length));
      }
    }
    return sums;
  }

  Index length;
  std::vector<Index> parents;
  Vector paths;
};

TEST_CASE("the search in scenarios finds each slope, and brackets it when it is cut short") {
  const TreeShape shape =
      GENERATE(TreeShape{{2, 1}, {3}}, TreeShape{{3, 5}, {9}, 2}, TreeShape{{2, 8}, {2}, 4},
               TreeShape{{2, 6}, {3}, 2, 0.4}, TreeShape{{2, 7}, {3}, 1, 1, true},
               TreeShape{{1, 2, 4}, {2, 7}, 2});
  const stqp::Model model(stqp::validate(random_tree(shape, 4), 1), 1);
  const Queries queries(model.tree(), GENERATE(1, 11));
  const Vector expected = queries.slopes_by_enumeration(model.tree());
  for (const cpu::LaneKernels* kernels : cpu::available_kernels()) {
    const auto worker = cpu::make_tree_worker(model.tree(), *kernels, 2);
    for (const double budget : {0.0, 200.0, ample_budget}) {
      CAPTURE(kernels->name, shape.sizes, budget);
      std::vector<SlopeRange> sums(expected.size());
      REQUIRE(worker->sum_slopes({queries.parents, queries.paths, budget}, sums, no_deadline));
      for (std::size_t q = 0; q < sums.size(); ++q) {
        CHECK(sums[q].lower <= expected[q] + 1e-14);
        CHECK(sums[q].upper >= expected[q] - 1e-12);
        if (budget == ample_budget) CHECK(sums[q].upper - sums[q].lower < 1e-10);
      }
    }
  }
}

TEST_CASE("the leaves' response is the best for the stages above them") {
  const stqp::Model model(
      stqp::validate(random_tree({{3, 5}, {9}, 2, GENERATE(1.0, 0.5)}, GENERATE(1, 2)), 1), 1);
  const Vector first_stage{0.1, 0, 0.3, 0.6};
  const auto worker = cpu::CpuBackend(1, "auto").load_tree(model.tree());
  Plan plan = worker->fetch(worker->respond({first_stage}, ample_budget, no_deadline));
  stqp::Point point = stqp::to_point(model, plan, 1);
  double recourse = stqp::objective(model, point, 1).total();
  std::ranges::fill(point.stages[1], 0);
  recourse -= stqp::objective(model, point, 1).total();
  for (Index leaf = 0; leaf < 9; ++leaf)
    recourse -= 0.6 * slope_by_enumeration(model.leaves(), leaf, first_stage);
  CHECK(recourse == Approx(0).margin(1e-12));
}

TEST_CASE("a starting plan is feasible, and its tangent is that of the objective") {
  const TreeShape shape = GENERATE(TreeShape{{3, 4}, {70}, 1}, TreeShape{{4, 5}, {9}, 1, 0.5},
                                   TreeShape{{2, 2, 3, 1}, {3, 11, 40}, 1});
  const stqp::Model model(stqp::validate(random_tree(shape, 2), 1), 1);
  cpu::CpuBackend backend(2, "auto");
  stqp::TreeBackend tree(backend, model);
  for (Index start = 0; start < 6; ++start) {
    CAPTURE(shape.sizes, start);
    const StoredPlan stored = numbered_start(tree.worker(), model.tree(), start);
    const Plan plan = tree.worker().fetch(stored);
    for (Index d = 0; d < model.stages(); ++d) {
      CHECK(std::ranges::min(plan[d]) >= 0);
      CHECK(std::reduce(plan[d].begin(), plan[d].end()) == Approx(model.stage(d).count));
    }
    const stqp::Point point = stqp::to_point(model, plan, 1);
    const stqp::Point slopes = stqp::gradient(model, point, 1);
    const double value = stqp::objective(model, point, 1).total();
    const stqp::Tangent tangent = tree.tangent_at(stored);
    CHECK(tangent.value == Approx(value).margin(1e-12));
    CHECK(tangent.least == Approx(value - stqp::dot(slopes, point, 1) +
                                  stqp::extreme_vertex(model, slopes, 1, 1).value)
                               .margin(1e-12));
  }
}

TEST_CASE("one path that is not convex is found among many that are") {
  stqp::Problem problem = random_tree({{2, 2}, {300}, 30}, 1);
  const auto is_convex = [&] {
    const stqp::Model model(stqp::validate(problem, 1), 1);
    return cpu::CpuBackend(2, "auto").load_tree(model.tree())->has_convex_paths(0, no_deadline);
  };
  CHECK(is_convex());
  const Values given = problem.stages[0].C.values();
  Vector curvatures(given.begin(), given.end());
  curvatures[4 * GENERATE(0, 157, 299) + 1] = 500;
  problem.stages[0].C = Array({300, 2, 2}, curvatures);
  CHECK_FALSE(is_convex());
}

}  // namespace
}  // namespace quadbound::test
