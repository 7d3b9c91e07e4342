// The CUDA back end's passes over a tree against the CPU's.

#include <catch2/catch.hpp>

#include "core/random.hpp"
#include "cuda/fixture.hpp"
#include "kinds/stqp/point.hpp"
#include "support/relaxations.hpp"
#include "support/trees.hpp"

namespace quadbound::test {
namespace {

using Job = std::function<void(TreeWorker&, const Relaxations&, Vector& figures)>;

void add_to(Vector& figures, Values more) {
  figures.insert(figures.end(), more.begin(), more.end());
}

void add_to(Vector& figures, const Plan& plan) {
  for (const Vector& stage : plan) add_to(figures, stage);
}

void check_same_figures(Backend& gpu, const TreeShape& shape, const Job& job,
                        double tolerance = 1e-11) {
  CAPTURE(shape.sizes, shape.counts, shape.density);
  const Relaxations relaxations(random_tree(shape, 1), 2);
  Vector found;
  Vector expected;
  job(*gpu.load_tree(relaxations.tree()), relaxations, found);
  job(*open_cpu({})->load_tree(relaxations.tree()), relaxations, expected);
  CHECK_THAT(found, Catch::Approx(expected).epsilon(tolerance).margin(tolerance));
}

std::vector<TreeShape> awkward_trees() {
  return {{{2, 3}, {1}, 2},
          {{3, 2}, {31}, 30},
          {{2, 4}, {33}, 2},
          {{4, 5}, {33}, 2, 0.4},
          {{2, 1, 2, 3}, {2, 3, 40}, 2},
          {{33, 9}, {2}, 3},
          {{2, 2, 2}, {33, 70}, 30}};
}

void run_passes(TreeWorker& worker, const Relaxations& relaxations, Vector& figures) {
  const TreeView tree = relaxations.tree();
  for (const Index start : {0, 1, 2, 5}) {
    const StoredPlan plan = numbered_start(worker, tree, start);
    add_to(figures, worker.fetch(plan));
    add_to(figures, plan.upper);
    add_to(figures, worker.sum_tangents(plan));
  }
  Vector of_leaves(tree.back().count);
  add_to(figures, worker.sum_closed_forms(of_leaves));
  add_to(figures, of_leaves);
  add_to(figures, worker.sum_corner_slopes());
  figures.push_back(worker.has_convex_paths(0, no_deadline) ? 1 : 0);
}

void run_searches(TreeWorker& worker, const Relaxations& relaxations, Vector& figures) {
  const TreeView tree = relaxations.tree();
  Random random(1);
  std::vector<Index> parents;
  Vector paths;
  for (Index k = 0; k < 3 * tree[tree.size() - 2].count; ++k) {
    Vector path(tree.back().above + 1);
    for (double& share : path) share = random.uniform();
    stqp::normalise(path);
    add_to(paths, path);
    parents.push_back(k / 3);
  }
  std::vector<SlopeRange> sums(parents.size());
  int host_turns = 0;
  REQUIRE(worker.sum_slopes({parents, paths, 1e9, [&] { ++host_turns; }}, sums, no_deadline));
  CHECK(host_turns == 1);
  for (const SlopeRange& sum : sums) add_to(figures, std::array{sum.lower, sum.upper});
  add_to(figures,
         worker.fetch(worker.respond(numbered_start(worker, tree, 2).upper, 1e9, no_deadline)));
}

/// It starts relaxations from a plan, rounds one, and starts the next from its iterate.
void run_branching(TreeWorker& worker, const Relaxations& relaxations, Vector& figures) {
  DnnProblems problems = relaxations.problems();
  problems.plan = numbered_start(worker, relaxations.tree(), 2);
  problems.forbids_concave_pairs = true;
  std::vector<DnnReport> reports(2);
  const auto batch = worker.load(problems, no_deadline);
  REQUIRE((batch->certify(reports) && batch->iterate(1) && batch->certify(reports)));
  add_to(figures, std::array{reports[0].bound, reports[1].bound, reports[1].residual});

  const Vector& first_stage = problems.plan.upper[0];
  const Rounding rounding = batch->round(1, {{first_stage, first_stage}, {0}}).value();
  for (const StoredPlan& plan : rounding.plans) add_to(figures, worker.fetch(plan));
  for (const kernels::Variance& variance : rounding.variances) figures.push_back(variance.weighted);

  const stqp::DnnLayout layout(relaxations.model());
  problems.members[0].start = batch->save(1);
  problems.members[0].runs[0].origins = layout.origins(layout, {});
  REQUIRE(worker.load(problems, no_deadline)->certify(reports));
  add_to(figures, std::array{reports[0].bound, reports[1].bound});
}

TEST_CASE_METHOD(OnGpu, "the passes over a tree follow the CPU", "[gpu][kernels]") {
  for (const TreeShape& shape : awkward_trees()) check_same_figures(*open(), shape, run_passes);
}

TEST_CASE_METHOD(OnGpu, "the search in scenarios follows the CPU", "[gpu][kernels]") {
  for (const TreeShape& shape : awkward_trees()) check_same_figures(*open(), shape, run_searches);
}

TEST_CASE_METHOD(OnGpu, "first iterates and rounding follow the CPU", "[gpu][kernels]") {
  for (const TreeShape& shape :
       {TreeShape{{2, 3}, {33}, 2}, {{3, 3}, {2}, 2, 0.5}, {{2, 1, 2}, {3, 7}, 2}})
    check_same_figures(*open(), shape, run_branching, 1e-6);  // An iterate is saved in floats.
}

TEST_CASE_METHOD(OnGpu, "a tree's kernels follow the CPU over more than one grid", "[gpu]") {
  const Index multiprocessors = source()().list()[0].multiprocessors;
  const TreeShape shape{{1, 2}, {2100 * multiprocessors}, 2};
  check_same_figures(*open(), shape, run_passes);
  check_same_figures(*open(), shape, run_searches);
}

TEST_CASE_METHOD(OnGpu, "a tree's kernels work in turns where memory is short", "[gpu]") {
  const TreeShape shape{{3, 6}, {200}, 30};
  check_same_figures(*open(200e3), shape, run_passes);
  check_same_figures(*open(200e3), shape, run_searches);
}

}  // namespace
}  // namespace quadbound::test
