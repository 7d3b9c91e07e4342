// The CUDA back end against the CPU's, one operation at a time.

#include <cmath>

#include <catch2/catch.hpp>

#include "backend/cpu/cpu_backend.hpp"
#include "core/random.hpp"
#include "cuda/fixture.hpp"
#include "kinds/stqp/objective.hpp"
#include "support/relaxations.hpp"
#include "support/trees.hpp"

namespace quadbound::test {
namespace {

using Figures = std::vector<double>;

/// Every figure that a batch gives in three rounds, with a change of penalty and a retirement. The
/// back ends rotate in different orders, which shows unless an iteration starts from nearly exact
/// eigenvectors. So each follows a certificate, and the penalty changes only a little.
Figures trace(Backend& backend, TreeView tree, const DnnProblems& problems) {
  const LoadedBatch batch(backend, tree, problems);
  const Index members = std::ssize(problems.members);
  std::vector<DnnReport> reports(members);
  Figures figures;
  for (int round = 0; round < 3; ++round) {
    REQUIRE((batch->iterate(round > 0 ? 1 : 0) && batch->certify(reports)));
    for (const DnnReport& report : reports) {
      figures.insert(figures.end(), {report.bound, report.estimate, report.residual,
                                     report.primal_move, report.dual_size});
    }
    if (round == 0) batch->set_penalty(members - 1, 1.00001 * problems.members.back().penalty);
    if (round == 1 && members > 1) batch->retire(0);
  }
  const Vector root = batch->root_block(members - 1).value();
  figures.insert(figures.end(), root.begin(), root.end());
  return figures;
}

void check_follows_cpu(Backend& gpu, TreeView tree, const DnnProblems& from_zero) {
  const DnnProblems problems =
      with_iterates(from_zero, tree, [&](Index member, Index leaf, double* state) {
        Random random(member, leaf);
        std::generate_n(state, kernels::triangle(from_zero.shape.order),
                        [&] { return random.normal() / 4; });
      });
  cpu::CpuBackend cpu(1, "auto");
  CHECK_THAT(trace(gpu, tree, problems),
             Catch::Approx(trace(cpu, tree, problems)).epsilon(2e-8).margin(2e-8));
}

void check_follows_cpu(Backend& gpu, const TreeShape& shape, Index members) {
  CAPTURE(shape.sizes, shape.counts, members);
  const Relaxations relaxations(random_tree(shape, 1), members);
  check_follows_cpu(gpu, relaxations.tree(), relaxations.problems());
}

TEST_CASE_METHOD(OnGpu, "a DNN batch follows the CPU at awkward counts", "[gpu][kernels]") {
  for (const Index count : {1, 31, 33}) {
    check_follows_cpu(*open(), {{2, 2}, {count}}, 2);
    check_follows_cpu(*open(), {{1, 2}, {1}}, count);
  }
}

TEST_CASE_METHOD(OnGpu, "a DNN batch follows the CPU over more than one grid", "[gpu][kernels]") {
  const Index multiprocessors = source()().list()[0].multiprocessors;
  check_follows_cpu(*open(), {{1, 1}, {1100 * multiprocessors}},
                    2);  // a grid has 2,048 tiles for each
}

TEST_CASE_METHOD(OnGpu, "a DNN batch follows the CPU at awkward orders", "[gpu][kernels]") {
  for (const Index size : {1, 2, 7, 16, 17}) check_follows_cpu(*open(), {{size}, {}}, 2);
  check_follows_cpu(*open(), {{5, 5}, {3}}, 2);
  check_follows_cpu(*open(), {{15, 15}, {1}}, 1);  // order 31
  check_follows_cpu(*open(), {{31, 1}, {2}}, 1);   // order 33, with a block for the shared part
  check_follows_cpu(*open(), {{2, 36}, {1}}, 1);   // more shared memory than the default
}

TEST_CASE_METHOD(OnGpu, "a DNN batch follows the CPU on deep trees", "[gpu][kernels]") {
  check_follows_cpu(*open(), {{2, 1, 2, 1}, {2, 3, 7}}, 2);
  check_follows_cpu(*open(), {{2, 2, 1}, {33, 40}}, 1);
}

TEST_CASE_METHOD(OnGpu, "a DNN batch follows the CPU with a branching row in one scenario",
                 "[gpu][kernels]") {
  const stqp::Model model(stqp::validate(random_tree({{2, 3}, {4}}, 1), 1), 1);
  const stqp::DnnLayout layout(model, {1, 1});
  const stqp::Row in_root{0, 0, 1, 0.3, 1};
  const Lift plain = layout.lift({in_root});
  const Lift branched = layout.lift({in_root, {1, 3, 0, 0.2, -1}});
  check_follows_cpu(*open(), model.tree(),
                    {.shape = layout.shape(),
                     .cost_size = model.cost_size(),
                     .members = {{1, {{0, plain}}}, {2, {{0, plain}, {3, branched}}}}});
}

TEST_CASE_METHOD(OnGpu, "a DNN batch in single precision stays near the CPU's in double",
                 "[gpu][kernels]") {
  const TreeShape shape = GENERATE(TreeShape{{2, 2}, {33}}, TreeShape{{2, 1, 2}, {2, 5}},
                                   TreeShape{{13, 13}, {2}}, TreeShape{{2, 36}, {1}});
  CAPTURE(shape.sizes);
  const Relaxations relaxations(random_tree(shape, 1), 2);
  cpu::CpuBackend cpu(1, "auto");
  const DnnReport expected = reports_after(cpu, relaxations, 1)[1];
  const DnnReport found = reports_after(*open(), relaxations, 1, Precision::fp32)[1];
  CHECK(found.bound == Approx(expected.bound).epsilon(1e-4));
  CHECK(found.bound != Approx(expected.bound).epsilon(1e-12));
  CHECK(found.residual == Approx(expected.residual).epsilon(1e-4));
}

TEST_CASE_METHOD(OnGpu, "large orders follow the CPU through cuBLAS and cuSOLVER",
                 "[gpu][kernels]") {
  check_follows_cpu(*open(), {{3, 81}, {2}}, 2);
}

TEST_CASE_METHOD(OnGpu, "a NaN fails its own member of a GPU batch and no other",
                 "[gpu][kernels]") {
  const Relaxations relaxations(random_tree({{2, GENERATE(2, 82)}, {1}}, 1), 2);
  const DnnProblems poisoned = with_iterates(relaxations.problems(), relaxations.tree(),
                                             [](Index member, Index /*leaf*/, double* state) {
                                               if (member == 1) state[14] = NAN;
                                             });
  const std::vector<DnnReport> reports = reports_after(*open(), relaxations.tree(), poisoned, 2);
  CHECK(reports[1].bound == -infinity);
  CHECK(reports[0].bound == Approx(reports_after(*open(), relaxations, 2)[0].bound).epsilon(1e-12));
}

TEST_CASE_METHOD(OnGpu, "many GPU iterations reach the CPU's bound", "[gpu]") {
  const Relaxations relaxations(random_tree({{3, 3}, {3}, 2}, 3), 1);
  cpu::CpuBackend cpu(1, "auto");
  const DnnReport report = reports_after(*open(), relaxations, 600)[0];
  CHECK(report.bound ==
        Approx(reports_after(cpu, relaxations, 600)[0].bound).epsilon(0).margin(1e-7));
  CHECK(report.estimate == Approx(report.bound).epsilon(0).margin(1e-6));
}

/// A line search leaves a tie that rounding breaks, so the two paths differ a little until they
/// converge.
void check_descends_like_cpu(Backend& gpu, const TreeShape& shape, Index starts,
                             DescentLimits limits) {
  CAPTURE(shape.sizes, shape.counts, shape.density, starts);
  const stqp::Model model(stqp::validate(random_tree(shape, 2), 1), 1);
  std::vector<Plan> plans(starts, stqp::deferring_plan(model));
  for (Index p = 0; p < starts; ++p) {
    std::vector<double>& root = plans[p][0];
    for (Index i = 0; i < std::min<Index>(std::ssize(root), 3); ++i)
      root[i] += 1 + std::sin(static_cast<double>(p + i * p * p));
    stqp::normalise(root);
  }
  const auto descend_on = [&](Backend& backend) {
    const auto worker = backend.load_tree(model.tree());
    std::vector<StoredPlan> stored;
    stored.reserve(plans.size());
    for (const Plan& plan : plans) stored.push_back(worker->store(plan));
    const Descended best = worker->descend(stored, limits, no_deadline);
    return std::pair(best, worker->fetch(stored[best.plan]));
  };
  const auto [found, end_point] = descend_on(gpu);
  const Descended expected = descend_on(*open_cpu({})).first;
  CHECK(found.value ==
        Approx(expected.value).epsilon(0).margin(limits.sweeps >= 100 ? limits.tolerance : 1e-4));
  CHECK(found.value ==
        Approx(stqp::objective(model, stqp::to_point(model, end_point, 1), 1).total())
            .epsilon(0)
            .margin(1e-12));
}

TEST_CASE_METHOD(OnGpu, "Frank-Wolfe follows the CPU on dense blocks", "[gpu][kernels]") {
  for (const Index count : {1, 31, 33}) {
    check_descends_like_cpu(*open(), {{2, 3}, {count}, 1}, 2, {1e-7, 3});
    check_descends_like_cpu(*open(), {{count, count}, {2}, 1}, 1, {1e-7, 2});
    check_descends_like_cpu(*open(), {{3}, {}, 1}, count, {1e-7, 20});
  }
  check_descends_like_cpu(*open(), {{2, 2, 3, 1}, {2, 5, 9}, 2}, 3, {1e-7, 6});
  check_descends_like_cpu(*open(), {{3, 3}, {33}, 8}, 1, {1e-9, 500});
  check_descends_like_cpu(*open(), {{257}, {}}, 2, {1e-7, 2});
}

TEST_CASE_METHOD(OnGpu, "Frank-Wolfe follows the CPU on sparse blocks", "[gpu][kernels]") {
  check_descends_like_cpu(*open(), {{33}, {}, 1, 0.2}, 3, {1e-7, 3});
  check_descends_like_cpu(*open(), {{4, 5}, {33}, 1, 0.4}, 2, {1e-7, 3});
  check_descends_like_cpu(*open(), {{3, 2, 3}, {3, 7}, 2, 0.5}, 3, {1e-7, 6});
  check_descends_like_cpu(*open(), {{3, 3, 2}, {2, 5}, 8, 0.5}, 1, {1e-9, 500});
  check_descends_like_cpu(*open(), {{2, 257}, {1}, 0.5, 0.05}, 1, {1e-7, 2});
  check_descends_like_cpu(*open(), {{2, 2}, {2}, 1, 0}, 1, {1e-7, 5});  // B has no entry
}

TEST_CASE_METHOD(OnGpu, "Frank-Wolfe follows the CPU over more than one grid", "[gpu][kernels]") {
  const Index multiprocessors = source()().list()[0].multiprocessors;
  check_descends_like_cpu(*open(), {{2, 2}, {1100 * multiprocessors}, 1}, 2, {1e-7, 2});
}

TEST_CASE_METHOD(OnGpu, "closing one back end leaves another working", "[gpu]") {
  const Relaxations relaxations(random_tree({{2, 82}, {1}}, 1),
                                1);  // so that both have library handles
  std::array backends{open(), open()};
  const double bound = reports_after(*backends[0], relaxations, 1)[0].bound;
  CHECK(reports_after(*backends[1], relaxations, 1)[0].bound == bound);
  const int closed = GENERATE(0, 1);
  backends[closed].reset();
  CHECK(reports_after(*backends[1 - closed], relaxations, 1)[0].bound == bound);
}

TEST_CASE_METHOD(OnGpu, "a batch fits in the memory that it announces", "[gpu]") {
  const Relaxations relaxations(random_tree({{3, 3}, {200}}, 1), 2);
  const DnnProblems problems = relaxations.problems();
  const double bytes = open()->dnn_bytes(problems.shape, relaxations.tree(), 2);
  const double tree_bytes = 50e3;
  CHECK_NOTHROW(LoadedBatch(*open(bytes + tree_bytes), relaxations.tree(), problems));
  CHECK_THROWS_AS(LoadedBatch(*open(0.9 * bytes), relaxations.tree(), problems), std::bad_alloc);
  CHECK(open(4.1 * bytes)->dnn_batch_size(problems.shape, relaxations.tree()) <= 4);
}

}  // namespace
}  // namespace quadbound::test
