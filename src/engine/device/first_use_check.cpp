// This file runs every kind of kernel once, with every kind of team and library call. Small sizes
// give tiles, and each larger one is the least that takes the other path.

#include <cmath>

#include <fmt/format.h>

#include "backend/kernels/path_search.hpp"
#include "backend/tree_worker.hpp"
#include "core/random.hpp"
#include "engine/convex/first_order/admm.hpp"
#include "engine/convex/first_order/scaled_batch.hpp"
#include "engine/device/devices.hpp"
#include "engine/device/sample_recourse.hpp"
#include "engine/device/sample_tree.hpp"

namespace quadbound {
namespace {

using Figures = std::vector<double>;
using Blocks = SampleTree::Blocks;

constexpr double double_agreement = 1e-8;
constexpr double single_agreement = 1e-3;  // The back ends rotate in different orders.
constexpr Index order_for_blocks = 38;     // It needs more than 48 KiB of shared memory.
constexpr Index order_for_cusolver = 84;   // It fits no GPU's shared memory.
constexpr Index length_for_blocks = 520;   // A loop of this length gets a block.
constexpr double sample_budget = 1e6;

void append(Figures& figures, Values more) {
  figures.insert(figures.end(), more.begin(), more.end());
}

StoredPlan sample_start(TreeWorker& worker, const SampleTree& sample, Index start) {
  const std::size_t stages = sample.tree().size();
  return worker.draw_start(
      {start, std::vector<std::uint64_t>(stages, 1), std::vector<Index>(stages)});
}

/// Several plans make a sparse product with several columns.
Figures descend(Backend& backend, const SampleTree& sample, DescentLimits limits) {
  const std::unique_ptr<TreeWorker> worker = backend.load_tree(sample.tree());
  std::vector plans{sample_start(*worker, sample, 1), sample_start(*worker, sample, 2)};
  Figures figures{worker->descend(plans, limits, no_deadline).value};
  worker->descend_below_root(plans[0], limits.tolerance, no_deadline,
                             [](Values, std::span<double>) { return false; });
  return figures;
}

Figures pass_over(Backend& backend, const SampleTree& sample) {
  const TreeView tree = sample.tree();
  const std::unique_ptr<TreeWorker> worker = backend.load_tree(tree);
  const StoredPlan start = sample_start(*worker, sample, 2);
  Figures figures = worker->sum_tangents(start);
  append(figures, worker->sum_closed_forms({}));
  append(figures, worker->sum_corner_slopes()[0]);
  for (const double shift : {0.0, -1.0})
    figures.push_back(worker->has_convex_paths(shift, no_deadline) ? 1 : 0);
  if (tree.back().above + tree.back().size >= length_for_blocks) return figures;

  append(figures, worker->fetch(worker->respond(start.upper, sample_budget, no_deadline)).back());
  append(figures, worker->respond_within_limits({start.upper, start, 0, 0, 0}, no_deadline).sums);
  const std::array<Index, 1> first_leaf{0};
  const Vector form(kernels::triangle(tree[0].shares()), -1);
  Vector ranges(tree[0].shares(), 0);
  ranges.resize(2 * ranges.size(), 1);
  const Vector path =
      worker->search_paths({first_leaf, form, ranges, 0, sample_budget}, no_deadline);
  figures.push_back(path[kernels::path_value]);
  const std::array<Index, 2> parents{0, tree[tree.size() - 2].count - 1};
  const Index length = tree.back().above + 1;
  const Vector paths(2 * length, 1 / static_cast<double>(length));
  std::array<SlopeRange, 2> slopes{};
  worker->sum_slopes({parents, paths, sample_budget}, slopes, no_deadline);
  for (const SlopeRange& slope : slopes) append(figures, std::array{slope.lower, slope.upper});
  return figures;
}

/// The iteration follows a certificate, and so starts from exact eigenvectors. Otherwise the back
/// ends' orders of rotation would show.
void iterate_once(DnnBatch& batch, Index members, Figures& figures) {
  std::vector<DnnReport> reports(members);
  batch.certify(reports);
  batch.iterate(1);
  batch.raise_precision();
  batch.certify(reports);
  for (const DnnReport& report : reports)
    append(figures, std::array{report.bound, report.estimate, report.residual});
}

Figures relax(Backend& backend, const SampleTree& sample, Precision precision) {
  const std::unique_ptr<TreeWorker> worker = backend.load_tree(sample.tree());
  DnnProblems problems = sample.relaxations(1);
  problems.plan = sample_start(*worker, sample, 2);
  problems.precision = precision;
  Figures figures;
  iterate_once(*worker->load(problems, no_deadline), 1, figures);
  return figures;
}

/// It does to a relaxation what a search does: it rounds it, and starts another from it.
Figures branch(Backend& backend, const SampleTree& sample) {
  const std::unique_ptr<TreeWorker> worker = backend.load_tree(sample.tree());
  DnnProblems problems = sample.relaxations(2);
  problems.plan = sample_start(*worker, sample, 2);
  Figures figures;
  const std::unique_ptr<LocalDnnBatch> batch = worker->load(problems, no_deadline);
  iterate_once(*batch, 2, figures);
  Vector roots = *batch->root_block(1);
  append(roots, *batch->root_block(0));
  batch->replace_roots(roots);
  const Vector& first_stage = problems.plan.upper[0];
  const Rounding rounding = *batch->round(1, {{first_stage, first_stage}, {0}});
  for (const StoredPlan& plan : rounding.plans) append(figures, worker->sum_tangents(plan));
  figures.push_back(rounding.variances.back().weighted);

  problems.members.resize(1);
  problems.members[0].start = batch->save(1);
  DnnReport report;
  worker->load(problems, no_deadline)->certify({&report, 1});
  // The iterate was saved in floats.
  figures.push_back(report.estimate * double_agreement / single_agreement);
  return figures;
}

/// It is quadratic, with a row and a cone of each kind.
convex::Program sample_program(Index cone_size) {
  convex::Program program;
  Random random(2);
  for (Index j = 0; j < 3; ++j) {
    program.add_variable(-1, 1, random.uniform() - 0.5);
    if (j == 1) program.curvature.add(0, 0.5);
    program.curvature.add(j, 1);
    if (j == 0) program.curvature.add(1, 0.5);
    program.curvature.end_row();
  }
  for (Index i = 0; i < cone_size + 4; ++i) {
    for (Index j = 0; j < 3; ++j) program.rows.add(j, random.uniform() - 0.5);
    program.end_cone_row(random.uniform() - 0.3);
  }
  program.cones = {{convex::ConeKind::second_order, cone_size},
                   {convex::ConeKind::semidefinite, 2}};
  return program;
}

/// It runs two exact iterations.
Figures iterate_on_cones(Backend& backend, Index cone_size) {
  const convex::Program program = sample_program(cone_size);
  const convex::Result answer = convex::AdmmSolver(program, {backend, no_deadline, 1, infinity})
                                    .solve({&program, 1}, {}, {.iterations = 2})[0];
  Figures figures = answer.y;
  figures.insert(figures.end(),
                 {answer.objective, answer.dual_value, std::atan(answer.bound.value)});
  return figures;
}

/// One member takes its products from the library, and several from our own kernels.
Figures step_halpern(Backend& backend, const convex::Program& sample, Index members) {
  const std::vector programs(members, sample);
  std::vector<const convex::Program*> all;
  all.reserve(programs.size());
  for (const convex::Program& program : programs) all.push_back(&program);
  const convex::ScaledBatch scaled(all, {}, no_deadline);
  HalpernProblems problems = scaled.problems();
  problems.round_length = 2;
  const std::unique_ptr<HalpernBatch> batch = backend.load_halpern(problems, no_deadline);
  const auto [of_rows, of_coupled] = batch->estimate_norms(1);
  const std::vector controls(members, HalpernControl{.step = 1, .softness = 2, .lag = 2});
  std::vector<HalpernReport> reports(members);
  batch->run_round(controls, reports);
  Figures figures = batch->read(HalpernBatch::Part::y);
  append(figures, std::array{of_rows, of_coupled, reports.back().cost, reports.back().side_value});
  return figures;
}

Figures scan_some_rows(Backend& backend, Index rows) {
  Random random(3);
  Figures numbers(3 * rows);
  for (double& number : numbers) number = random.uniform();
  const std::span<const double> all(numbers);
  const RowSystem system{3, all, nullptr, all.first(rows), all.last(rows)};
  std::vector<WorstRow> worst(2 * system.blocks());
  backend.scanner_of(system)->scan(all.first(6), worst, no_deadline);
  Figures figures;
  for (const WorstRow& row : worst) figures.push_back(row.excess + row.row);
  return figures;
}

}  // namespace

void compare_back_ends(Backend& gpu, Backend& cpu) {
  const auto compare = [&](const char* subject, const std::function<Figures(Backend&)>& job,
                           double tolerance = double_agreement) {
    const Figures of_gpu = job(gpu);
    const Figures of_cpu = job(cpu);
    for (std::size_t k = 0; k < of_cpu.size(); ++k) {
      const double found = k < of_gpu.size() ? of_gpu[k] : infinity;
      if (std::abs(found - of_cpu[k]) <= tolerance) continue;
      throw DeviceFault(fmt::format("it disagrees with the CPU on a small {} ({} against {})",
                                    subject, found, of_cpu[k]));
    }
  };
  const SampleTree broad({1, 2}, 2 * length_for_blocks, Blocks::dense);
  const SampleTree deep({2, 1, 2}, 2, Blocks::sparse);
  const SampleTree wide({length_for_blocks, 1}, 1, Blocks::sparse);
  const SampleTree wide_leaf({1, length_for_blocks}, 1, Blocks::sparse);
  const SampleTree for_blocks({order_for_blocks - 2, 1}, 1, Blocks::dense);
  const SampleTree for_cusolver({1, order_for_cusolver - 2}, 1, Blocks::dense);

  for (const SampleTree* sample : {&broad, &deep, &wide, &wide_leaf})
    compare("pass over a tree", [&](Backend& on) { return pass_over(on, *sample); });
  compare("descent", [&](Backend& on) { return descend(on, deep, {1e-9, 200}); });
  compare(
      "descent",
      [&](Backend& on) {
        return descend(on, wide, {1e-2, 1});
      },
      single_agreement);
  for (const SampleTree* sample : {&broad, &deep, &for_blocks})
    compare("relaxation", [&](Backend& on) { return branch(on, *sample); });
  compare("relaxation", [&](Backend& on) { return relax(on, for_cusolver, Precision::fp64); });
  for (const SampleTree* sample : {&deep, &for_blocks}) {
    compare(
        "relaxation", [&](Backend& on) { return relax(on, *sample, Precision::fp32); },
        single_agreement);
  }
  for (const Index size : {Index{3}, length_for_blocks}) {
    compare("conic program", [&](Backend& on) { return iterate_on_cones(on, size); });
    compare("convex program",
            [&](Backend& on) { return step_halpern(on, sample_program(size), size > 3 ? 1 : 2); });
  }
  convex::Program linear = sample_program(3);
  linear.cones.clear();
  linear.curvature = {};
  compare("linear program", [&](Backend& on) { return step_halpern(on, linear, 1); });
  for (const SampleCost cost : {SampleCost::convex, SampleCost::nonconvex})
    compare("recourse", [&](Backend& on) { return solve_sample_recourse(on, 2, cost); });
  compare("recourse", [&](Backend& on) {
    return solve_sample_recourse(on, length_for_blocks, SampleCost::linear);
  });
  for (const Index rows : {Index{12}, 256 * length_for_blocks})
    compare("scan of rows", [&](Backend& on) { return scan_some_rows(on, rows); });
}

}  // namespace quadbound
