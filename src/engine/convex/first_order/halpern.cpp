#include "engine/convex/first_order/halpern.hpp"

#include "engine/convex/first_order/contestant.hpp"

namespace quadbound::convex {
namespace {

constexpr Index power_steps = 12;
constexpr double norm_margin = 1.1;  // The power method errs from below.

/// It runs until half of the members are done, and returns the others' iterates.
std::vector<Iterate> run_heat(std::span<Contestant> members, std::span<const Iterate> starts,
                              const Resources& resources) {
  std::vector<const Program*> programs;
  for (const Contestant& member : members) programs.push_back(&member.program());
  const ScaledBatch scaled(programs, starts, resources.deadline);
  const std::unique_ptr<HalpernBatch> batch =
      resources.backend.load_halpern(scaled.problems(), resources.deadline);
  HalpernBatch::Norms norms = batch->estimate_norms(power_steps);
  // The scaling has made 1 an upper bound.
  norms = {norms.of_rows > 0 ? std::min(norm_margin * norms.of_rows, 1.001) : 1,
           norm_margin * norms.of_coupled};
  const Index count = std::ssize(members);
  // A GPU takes thousands of steps while the host makes one screen.
  const bool may_screen = count == 1 && !batch->is_on_gpu();
  for (Index k = 0; k < count; ++k) {
    const bool is_warm = !starts.empty() && starts[k].penalty > 0;
    members[k].enter(scaled, norms, is_warm ? 1 / starts[k].penalty : scaled.natural_step(k),
                     may_screen);
  }
  std::vector<HalpernControl> controls(count);
  std::vector<HalpernReport> reports(count);
  const auto is_plain = [](const Contestant& member) {
    return member.is_done() ||
           (!member.steering().is_polishing() &&
            member.steering().control().action != HalpernControl::Action::restore);
  };
  const auto goes_on = [&] {
    return !members[0].is_leaving() &&
           (2 * std::ranges::count(members, false, &Contestant::is_done) > count ||
            !std::ranges::all_of(members, is_plain));
  };
  while (goes_on()) {
    for (Index k = 0; k < count; ++k) controls[k] = members[k].steering().control();
    const bool is_complete = batch->run_round(controls, reports);
    Readings readings(*batch, scaled);
    for (Index k = 0; k < count; ++k) {
      if (members[k].is_done()) continue;
      if (is_complete) members[k].judge(reports[k], scaled.problems().round_length, readings.of(k));
      if (!is_complete) members[k].interrupt(readings.of(k));
    }
  }
  std::vector<Iterate> rest;
  Readings readings(*batch, scaled);
  for (Index k = 0; k < count; ++k) {
    if (!members[k].is_done()) rest.push_back(members[k].leave(readings.of(k)));
  }
  return rest;
}

bool are_equal(const SparseRows& left, const SparseRows& right) {
  return left.start == right.start && left.column == right.column && left.value == right.value;
}

}  // namespace

bool have_same_matrices(const Program& left, const Program& right) {
  return left.variables() == right.variables() && left.cones == right.cones &&
         are_equal(left.rows, right.rows) && are_equal(left.curvature, right.curvature);
}

double HalpernSolver::step_work(const LinearProgram& program) {
  return 200 + 1.5 * static_cast<double>(program.rows.entries()) +
         2 * static_cast<double>(program.variables() + program.rows.count());
}

double HalpernSolver::step_work(const Program& program) {
  double work = step_work(static_cast<const LinearProgram&>(program)) +
                3 * static_cast<double>(program.curvature.entries());
  for (const Cone& cone : program.cones) {
    const auto order = static_cast<double>(cone.order);
    work += cone.is_matrix() ? order * order * (2 * order + 100) : 10 * order;
  }
  return work;
}

std::vector<Result> HalpernSolver::solve(std::span<const Program> programs,
                                         std::span<const Iterate> starts, const Limits& limits) {
  std::vector<Result> answers(programs.size());
  if (programs.empty()) return answers;
  const Program& first = programs[0];
  const double bytes =
      50 * static_cast<double>(first.rows.entries() + first.curvature.entries()) +
      150 * static_cast<double>((first.variables() + first.rows.count()) * std::ssize(programs));
  if (bytes > resources_.memory) throw std::bad_alloc();
  resources_.note_backend_use();
  std::vector<Contestant> members;
  for (std::size_t k = 0; k < programs.size(); ++k) {
    answers[k].first_row = first.variables();
    answers[k].is_first_order = true;
    members.emplace_back(programs[k], limits, answers[k], resources_.deadline);
  }
  std::vector<Iterate> reached;
  for (; !members.empty(); starts = reached) {
    reached = run_heat(members, starts, resources_);
    std::erase_if(members, [](const Contestant& member) { return member.is_done(); });
  }
  for (const Result& answer : answers)
    work_ += step_work(first) * static_cast<double>(answer.iterations + 4 * power_steps);
  return answers;
}

}  // namespace quadbound::convex
