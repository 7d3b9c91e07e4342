#include "engine/global/solve.hpp"

#include <fmt/format.h>

#include "core/options.hpp"
#include "engine/global/convex_solve.hpp"
#include "engine/model/cones.hpp"
#include "engine/model/logic.hpp"
#include "engine/proof/point.hpp"
#include "engine/search/checkpoint.hpp"

namespace quadbound::qcqp {
namespace {

constexpr double tiny_bound_share = 1e-7;  // This is a tenth of the tolerance for a point.

/// A model goes to the convex engines if it can, and to the general method if they leave its gap
/// open. That needs the model presolved and lowered, which is done only when it is needed.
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
      const std::string_view method = request_.method.name;
      if (has_semidefinite_cone(model) && method != "auto" && method != "lp-search")
        throw InputError("method",
                         "must be auto or lp-search for a problem with a semidefinite cone");
      run_general_method(solve, presolved());
      if (solve.bracket.bound() == infinity && findings_.best.empty())
        run_without_tiny_bounds(solve);
    }
    if (solve.bracket.is_settled() && !findings_.best.empty() && !solve.bracket.is_unbounded())
      solve.summary.duals = std::move(findings_.duals);
    if (request_.is_the_users && solve.bracket.is_unbounded() && !findings_.ray.empty()) {
      solve.summary.ray = std::move(findings_.ray);
      solve.summary.ray.resize(model.variables());
    }
  }

  void transfer_point(Archive& archive) {
    Point x = best();
    if (has_semidefinite_cone(request_.model)) {
      archive.optional(x, request_.model.variables());
      if (archive.is_reading()) findings_.best = std::move(x);
      return;
    }
    if (!x.empty()) x = presolved().from_original(lowered_point(std::move(x)));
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
    if (request_.judge) return request_.judge(best(), summary);
    return findings_.last_evaluation ? findings_.last_evaluation
                                     : proof::evaluate(request_.model, best());
  }

 private:
  const Presolved& presolved() {
    if (presolved_) return *presolved_;
    const Model& model = request_.model;
    if (!model.cones.empty() || !model.logic.empty())
      lowered_ = without_cones(without_logic(model));
    return presolved_.emplace(lowered_ ? *lowered_ : model, steps_, deadline_);
  }

  [[nodiscard]] Point lowered_point(Point x) const {
    if (!request_.model.logic.empty()) without_logic(request_.model, &x);
    return lifted(request_.model, std::move(x));
  }

  /// The presolved model is the request's, or has more variables or wider bounds.
  void run_general_method(const SolveContext& solve, const Presolved& first) {
    solve.bracket.change_units(first.units());
    const Model& model = request_.model;
    if (&first.original() == &model) return run_in_rounds(solve, request_, first, findings_);
    if (!findings_.best.empty()) findings_.best = lowered_point(best());
    const Point start = request_.start != nullptr ? lowered_point(*request_.start) : Point();
    // A cone is judged by its lengths, and its row only by their squares.
    const auto violation_of = [&](const Point& x) {
      const Point own(x.begin(), x.begin() + model.variables());
      return std::max(proof::evaluate(model, own).violation,
                      request_.violation_of ? request_.violation_of(own) : 0);
    };
    run_in_rounds(solve,
                  {.model = first.original(),
                   .method = request_.method,
                   .start = start.empty() ? nullptr : &start,
                   .violation_of = violation_of,
                   .guess = request_.guess.empty() ? Point() : lowered_point(request_.guess)},
                  first, findings_);
  }

  /// Models often have a bound such as 1e-8 to keep a variable off zero, far below any tolerance.
  /// Where quadratic rows clash with such bounds alone, the points at zero are what was meant.
  void run_without_tiny_bounds(const SolveContext& solve) {
    if (std::ranges::all_of(request_.model.rows, &Row::is_linear)) return;
    Model relaxed = presolved().original();
    std::vector<Index> moved;
    for (Index j = 0; j < request_.model.variables(); ++j) {
      Interval& range = relaxed.box[j];
      const double size = std::min({1.0, range.width(), presolved().variable_units()[j]});
      if (relaxed.is_integer[j] || range.clamp(0) == 0 ||
          !(std::abs(range.clamp(0)) <= tiny_bound_share * size))
        continue;
      range = {std::min(range.lower, 0.0), std::max(range.upper, 0.0)};
      moved.push_back(j);
    }
    if (moved.empty()) return;
    solve.bracket.withdraw_bound();
    if (search::Checkpoint* const checkpoint = solve.bracket.checkpoint())
      checkpoint->drop_sections();
    run_general_method(solve, Presolved(relaxed, steps_, deadline_));
    if (findings_.best.empty()) return solve.bracket.offer_bound(infinity);
    solve.warn(
        fmt::format("no point meets the tiny bounds of {} variables exactly, such as that of {}, "
                    "so they are taken as 0",
                    moved.size(), request_.model.name_of(moved[0])));
  }

  const Request& request_;
  Steps steps_;
  const Deadline& deadline_;
  std::optional<Model> lowered_;  // It has rows in the place of logic and of second-order cones.
  std::optional<Presolved> presolved_;
  Findings findings_;
};

}  // namespace

Outline outline_of(Sense sense, const std::vector<Method>& methods) {
  return {.sense = sense,
          .methods = names_of_methods(methods),
          .steps = Steps::names(),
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
      .model = model, .method = general_methods(Command::solve).front(), .is_the_users = true};
  Stages stages(request, options, resources.deadline);
  const SolveContext solve(resources, options, stages.first_units(false));
  solve.run_guarded([&] { stages.run(solve); });
  summary = solve.summary;
  solve.bracket.conclude(stages.judged(summary), summary);
  return stages.best();
}

}  // namespace quadbound::qcqp
