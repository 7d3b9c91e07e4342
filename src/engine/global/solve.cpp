#include "engine/global/solve.hpp"

#include "core/options.hpp"
#include "engine/global/convex_solve.hpp"
#include "engine/model/cones.hpp"
#include "engine/proof/point.hpp"

namespace quadbound::qcqp {
namespace {

/// A model goes to the convex engines if it can, and to the general method if they leave its gap
/// open. That needs the model presolved and without cones, which is done only when it is needed.
class Stages {
 public:
  Stages(const Request& request, const Options& options, const Deadline& deadline)
      : request_(request), steps_(Steps::as_in(options)), deadline_(deadline) {}

  /// A checkpoint has its figures in the presolved model's units.
  proof::Units first_units(bool has_checkpoints) {
    if (has_checkpoints && !has_semidefinite_cone(request_.model)) return presolved().units();
    return {request_.model.sense == Sense::min ? 1.0 : -1.0, 0, 0};
  }

  void run(const SolveContext& solve) {
    const Model& model = request_.model;
    if (!solve_if_convex(solve, request_, findings_)) {
      if (has_semidefinite_cone(model)) {
        throw InputError("method",
                         "a semidefinite cone needs the method auto, and a convex problem without "
                         "integers");
      }
      run_general_method(solve);
    }
    if (solve.bracket.is_settled() && !findings_.best.empty() && !solve.bracket.is_unbounded())
      solve.summary.duals = std::move(findings_.duals);
  }

  void transfer_point(Archive& archive) {
    if (has_semidefinite_cone(request_.model))
      return archive.optional(findings_.best, request_.model.variables());
    Point x = best();
    if (!x.empty()) x = presolved().from_original(lifted(request_.model, std::move(x)));
    archive.optional(x, presolved().model().variables());
    if (archive.is_reading()) findings_.best = x.empty() ? x : presolved().to_original(x);
  }

  /// It has the model's own variables.
  [[nodiscard]] Point best() const {
    Point x = findings_.best;
    if (!x.empty()) x.resize(request_.model.variables());
    return x;
  }
  [[nodiscard]] std::optional<Evaluation> judged(Summary& summary) const {
    if (findings_.best.empty()) return std::nullopt;
    return request_.judge ? request_.judge(best(), summary)
                          : proof::evaluate(request_.model, best());
  }

 private:
  const Presolved& presolved() {
    if (presolved_) return *presolved_;
    if (!request_.model.cones.empty()) without_cones_ = without_cones(request_.model);
    return presolved_.emplace(without_cones_ ? *without_cones_ : request_.model, steps_, deadline_);
  }

  void run_general_method(const SolveContext& solve) {
    const Presolved& first = presolved();
    solve.bracket.change_units(first.units());
    if (!without_cones_) return run_in_rounds(solve, request_, first, findings_);
    const Model& model = request_.model;
    if (!findings_.best.empty()) findings_.best = lifted(model, best());
    const Point start = request_.start != nullptr ? lifted(model, *request_.start) : Point();
    // A cone is judged by its lengths, and its row only by their squares.
    const auto violation_of = [&](const Point& x) {
      return proof::evaluate(model, Values(x).first(model.variables())).violation;
    };
    run_in_rounds(
        solve, {*without_cones_, request_.method, start.empty() ? nullptr : &start, violation_of},
        first, findings_);
  }

  const Request& request_;
  Steps steps_;
  const Deadline& deadline_;
  std::optional<Model> without_cones_;
  std::optional<Presolved> presolved_;
  Findings findings_;
};

}  // namespace

Steps Steps::as_in(const Options& options) {
  return {.objective_folding = keeps(options, "objective-folding"),
          .propagation = keeps(options, "propagation"),
          .dominance = keeps(options, "dominance"),
          .obbt = keeps(options, "obbt"),
          .reduced_costs = keeps(options, "reduced-costs"),
          .rlt = keeps(options, "rlt"),
          .triangles = keeps(options, "triangles")};
}

Outline outline_of(Sense sense, const std::vector<Method>& methods) {
  return {.sense = sense,
          .methods = names_of_methods(methods),
          .steps = {"objective-folding", "propagation", "dominance", "obbt", "reduced-costs", "rlt",
                    "triangles"},
          .explains_tolerance = true};
}

Point solve_model(Scaffold& scaffold, const Options& options, const Request& request) {
  Stages stages(request, options, scaffold.deadline());
  const bool has_checkpoints = !options.checkpoint.empty() || !options.resume.empty();
  const SolveContext solve = scaffold.context(stages.first_units(has_checkpoints));
  solve.summary.warnings = warnings_about(request.model);
  scaffold.run(solve, {[&] { stages.run(solve); }, [&] { return request.model.fingerprint(); },
                       [&](Archive& archive) { stages.transfer_point(archive); },
                       [&] { return stages.judged(solve.summary); }});
  return stages.best();
}

Point solve_inner_model(const Resources& resources, const Options& options, const Model& model,
                        Summary& summary) {
  const Request request{
      .model = model, .method = general_methods(Command::solve).front(), .wants_duals = true};
  Stages stages(request, options, resources.deadline);
  const SolveContext solve(resources, options, stages.first_units(false));
  solve.run_guarded([&] { stages.run(solve); });
  summary = solve.summary;
  solve.bracket.conclude(stages.judged(summary), summary);
  return stages.best();
}

}  // namespace quadbound::qcqp
