#include "engine/global/tree/probe_batch.hpp"

#include "engine/convex/automatic.hpp"
#include "engine/convex/first_order/halpern.hpp"

namespace quadbound::qcqp {
namespace {

constexpr Index most_probe_steps = 4000;
constexpr double usual_probe_steps = 2500;
constexpr double probe_tolerance = 1e-4;
constexpr double widest_probe_batch = 512;
constexpr double work_of_a_launch = 2e4;  // A GPU's step takes this long, however small it is.
constexpr double work_for_a_copied_entry = 40;  // The host copies each program, and proves a bound.

}  // namespace

double ProbeBatch::host_work() const {
  return work_for_a_copied_entry *
         static_cast<double>(program_.rows.entries() + program_.variables());
}

Index ProbeBatch::width() const {
  const double bytes = 12 * static_cast<double>(program_.rows.entries()) +
                       250 * static_cast<double>(program_.variables() + program_.rows.count() + 1);
  return static_cast<Index>(std::clamp(context_.memory / 8 / bytes, 1.0, widest_probe_batch));
}

bool ProbeBatch::pays(Index count, double simplex_work) const {
  // Rough prices prove nothing for a column with an infinite range.
  if (!context_.steps.batches || count == 0 || program_.rows.count() == 0 ||
      !(std::max(largest_size(program_.lower), largest_size(program_.upper)) < infinity))
    return false;
  const convex::Engine engine = convex::engine_as_in(context_.options);
  if (engine != convex::Engine::automatic) return engine == convex::Engine::first_order;
  const auto members = static_cast<double>(std::min(count, width()));
  const double step = members * convex::HalpernSolver::step_work(program_);
  // Even a device of no cost could not make up for its launches and for the host's part.
  const double least = usual_probe_steps * work_of_a_launch + members * host_work();
  if (least >= members * simplex_work) return false;
  context_.backend.expect(static_cast<double>(count) * simplex_work);
  return least + usual_probe_steps * step / context_.backend.speed() < members * simplex_work;
}

std::vector<ProbeEnd> ProbeBatch::solve(std::span<const Probe> probes, Values x, Values prices,
                                        double target) {
  std::vector<convex::Program> programs;
  programs.reserve(probes.size());
  for (const Probe& probe : probes) {
    context_.deadline.poll(host_work());
    convex::Program& program = programs.emplace_back(convex::Program{program_});
    for (std::size_t j = 0; j < probe.box.size(); ++j) {
      program.lower[j] = probe.box[j].lower;
      program.upper[j] = probe.box[j].upper;
    }
    if (probe.cost.empty()) continue;
    program.cost = probe.cost;
    program.constant = 0;
  }
  convex::Result start{{.x = {x.begin(), x.end()}}};
  if (!prices.empty()) start.set_prices(program_.variables(), prices);
  convex::HalpernSolver solver(context_);
  std::vector<convex::Result> answers =
      solver.solve(programs, std::vector<convex::Iterate>(probes.size(), start),
                   {context_.capped(most_probe_steps), probe_tolerance, target});
  work_ +=
      solver.work() / context_.backend.speed() + static_cast<double>(probes.size()) * host_work();
  std::vector<ProbeEnd> ends;
  ends.reserve(answers.size());
  for (convex::Result& answer : answers)
    ends.push_back(
        {answer.bound.value, std::move(answer.x), answer.outcome == convex::Outcome::optimal});
  return ends;
}

}  // namespace quadbound::qcqp
