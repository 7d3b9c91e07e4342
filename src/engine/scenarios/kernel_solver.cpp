#include "engine/scenarios/recourse_problems.hpp"

namespace quadbound::scenarios {
namespace {

/// A run's first scenario starts cold, and its others from the basis before.
constexpr Index longest_run = 64;

class KernelSolver final : public ScenarioSolver {
 public:
  KernelSolver(const Context& context, const RecourseTraits& traits, Index groups)
      : context_(context),
        units_(traits.first_units),
        scaled_(scale_recourse(context.tree, traits)) {
    RecourseProblems& problems = scaled_.problems;
    problems.groups = groups;
    // Searches differ too much in length to be run one after the other.
    const Index in_group = problems.scenarios() / groups;
    if (traits.is_convex() && in_group > 0)
      problems.run_length = divide_up(in_group, divide_up(in_group, longest_run));
    context.note_backend_use();
    if (problems.scenarios() > 0) batch_ = context.backend.load_recourse(problems);
  }

  bool solve(const Query& query, std::span<double> tallies) override {
    if (!batch_) return true;
    const Index n = std::ssize(units_);
    const double factor = scaled_.cost_factor;
    RecourseQuery scaled{
        query.mode,   Vector(3 * n),  {factor * query.limits.tolerance, query.limits.budget},
        query.stride, query.settling, query.reach};
    for (Index j = 0; j < n; ++j) {
      scaled.first_stage[j] = query.x[j] / units_[j];
      scaled.first_stage[n + j] = query.box[j].lower / units_[j];
      scaled.first_stage[2 * n + j] = query.box[j].upper / units_[j];
    }
    if (!batch_->solve(scaled, tallies, context_.own_deadline)) return false;
    for (Index group = 0; group < scaled_.problems.groups; ++group) {
      double* const own = &tallies[group * scaled_.problems.width()];
      for (const int cost : {kernels::recourse_constant, kernels::recourse_magnitude,
                             kernels::recourse_value, kernels::recourse_looseness})
        own[cost] /= factor;
      double* const vectors = own + kernels::recourse_tallies;
      for (Index j = 0; j < n; ++j) {
        vectors[j] /= factor * units_[j];
        vectors[n + j] /= factor * units_[j];
        vectors[2 * n + j] *= units_[j] / factor;
      }
    }
    return true;
  }

  void take_decisions(Decisions& decisions) override {
    if (batch_) batch_->take_decisions(decisions[1]);
  }

 private:
  const Context& context_;
  const Vector& units_;
  ScaledRecourse scaled_;
  std::unique_ptr<RecourseBatch> batch_;
};

}  // namespace

std::unique_ptr<ScenarioSolver> make_kernel_solver(const Context& context,
                                                   const RecourseTraits& traits, Index groups) {
  return std::make_unique<KernelSolver>(context, traits, groups);
}

}  // namespace quadbound::scenarios
