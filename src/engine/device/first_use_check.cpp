#include <array>
#include <cmath>
#include <numeric>

#include <fmt/format.h>

#include "core/random.hpp"
#include "engine/convex/first_order/admm.hpp"
#include "engine/device/devices.hpp"

namespace quadbound {
namespace {

using Figures = std::vector<double>;

/// This convex problem has two stages of two decisions. Its scenarios need two levels of sums.
class Sample {
 public:
  Sample() {
    Random random(1);
    for (double& value : couplings_) value = random.uniform() - 0.5;
    for (Index k = 0; k < scenarios; ++k) {
      curvatures_[4 * k] = 1 + random.uniform();
      curvatures_[4 * k + 3] = 1 + random.uniform();
    }
    std::iota(order_.begin(), order_.end(), 0);
    chances_.fill(1.0 / scenarios);

    const kernels::MatrixView curvatures{2, 2, curvatures_.data()};
    tree_[0] = {.count = 1,
                .size = 2,
                .couplings = {2, 0},
                .curvatures = curvatures,
                .source = order_.data(),
                .parent = parents_.data(),
                .first_child = family_.data(),
                .factor = &one_,
                .weight = &one_};
    tree_[1] = {.count = scenarios,
                .size = 2,
                .above = 2,
                .is_last = true,
                .couplings = {2, 2, couplings_.data()},
                .curvatures = curvatures,
                .source = order_.data(),
                .parent = parents_.data(),
                .factor = chances_.data(),
                .weight = chances_.data()};
  }

  Figures descend(Backend& backend) const {
    std::vector<Plan> plans(2, {{0.5, 0, 0.5}, Figures(2 * scenarios, 0.5)});
    return {backend.descent_on(tree_)->run(plans, {1e-9, 200}, no_deadline).value};
  }

  /// Each iteration follows a certificate, and so starts from exact eigenvectors. Otherwise the
  /// back ends' orders of rotation would show.
  Figures relax(Backend& backend) const {
    const std::array<kernels::DnnBlock, 2> blocks{{{0, 3, 0}, {3, 2, 0}}};
    const std::array<Index, 4> pivots{0, 1, 3, 4};
    const Lift lift = make_lift({1, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 1, 1, 0, 0, 0, 1, 0, 1}, 4, 5);
    const auto fill = [](Index member, Index leaf, double* cost, double* state) {
      Random random(member, leaf);
      for (Index e = 0; e < kernels::triangle(5); ++e) {
        cost[e] = random.uniform();
        state[e] = random.uniform() - 0.5;
      }
    };
    const auto batch = backend.load({{5, 4, 3, 2, blocks.data(), pivots.data(), 1},
                                     tree_,
                                     1,
                                     {1, 2},
                                     [&](Index, Index) -> const Lift& { return lift; },
                                     fill},
                                    no_deadline);
    Figures figures;
    std::array<DnnReport, 2> reports;
    for (int round = 0; round < 3; ++round) {
      batch->iterate(round > 0 ? 1 : 0);
      batch->certify(reports);
      for (const DnnReport& report : reports)
        figures.insert(figures.end(), {report.bound, report.estimate, report.residual});
    }
    return figures;
  }

 private:
  static constexpr Index scenarios = 35;

  double one_ = 1;
  std::array<Index, 2> family_{0, scenarios};
  std::array<Index, scenarios> order_{};
  std::array<Index, scenarios> parents_{};
  std::array<double, scenarios> chances_{};
  std::array<double, 4 * scenarios> couplings_{};
  std::array<double, 4 * scenarios> curvatures_{};
  std::array<kernels::StageView, 2> tree_{};
};

/// It runs two exact iterations on a quadratic program with a row and a cone of each kind.
Figures iterate_on_cones(Backend& backend) {
  convex::Program program;
  Random random(2);
  for (Index j = 0; j < 3; ++j) {
    program.add_variable(-1, 1, random.uniform() - 0.5);
    program.curvature.add(j, 1);
    program.curvature.end_row();
  }
  for (Index i = 0; i < 7; ++i) {
    for (Index j = 0; j < 3; ++j) program.rows.add(j, random.uniform() - 0.5);
    program.end_cone_row(random.uniform() - 0.3);
  }
  program.cones = {{convex::ConeKind::second_order, 3}, {convex::ConeKind::semidefinite, 2}};
  const convex::Result answer = convex::AdmmSolver(program, {backend, no_deadline, 1, infinity})
                                    .solve({&program, 1}, {}, {.iterations = 2})[0];
  Figures figures = answer.y;
  figures.insert(figures.end(),
                 {answer.objective, answer.dual_value, std::atan(answer.bound.value)});
  return figures;
}

Figures scan_some_rows(Backend& backend) {
  Random random(3);
  Figures numbers(3 * 12);
  for (double& number : numbers) number = random.uniform();
  const std::span<const double> all(numbers);
  const RowSystem system{3, all, nullptr, all.first(12), all.last(12)};
  std::vector<WorstRow> worst(2 * system.blocks());
  backend.scanner_of(system)->scan(all.first(6), worst, no_deadline);
  Figures figures;
  for (const WorstRow& row : worst) figures.push_back(row.excess + row.row);
  return figures;
}

void require_close(const char* subject, const Figures& of_gpu, const Figures& of_cpu) {
  for (std::size_t k = 0; k < of_cpu.size(); ++k) {
    const double found = k < of_gpu.size() ? of_gpu[k] : infinity;
    if (std::abs(found - of_cpu[k]) <= 1e-8) continue;
    throw DeviceFault(fmt::format("it disagrees with the CPU on a small {} ({} against {})",
                                  subject, found, of_cpu[k]));
  }
}

}  // namespace

void compare_back_ends(Backend& gpu, Backend& cpu) {
  const Sample sample;
  require_close("relaxation", sample.relax(gpu), sample.relax(cpu));
  require_close("descent", sample.descend(gpu), sample.descend(cpu));
  require_close("conic program", iterate_on_cones(gpu), iterate_on_cones(cpu));
  require_close("scan of rows", scan_some_rows(gpu), scan_some_rows(cpu));
}

}  // namespace quadbound
