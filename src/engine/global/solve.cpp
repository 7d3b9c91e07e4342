#include "engine/global/solve.hpp"

#include "core/options.hpp"
#include "engine/proof/point.hpp"

namespace quadbound::qcqp {
namespace {

std::optional<Evaluation> judged(const Model& model, const Point& x) {
  return x.empty() ? std::nullopt : std::optional(proof::evaluate(model, x));
}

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
  const Model& model = request.model;
  const Presolved first(model, Steps::as_in(options), scaffold.deadline());
  const SolveContext solve = scaffold.context(first.units());
  solve.summary.warnings = warnings_about(model);
  Findings findings;
  const auto transfer_point = [&](Archive& archive) {
    Point x = findings.best.empty() ? Point() : first.from_original(findings.best);
    archive.optional(x, model.variables());
    if (archive.is_reading()) findings.best = x.empty() ? x : first.to_original(x);
  };
  scaffold.run(solve, {[&] { run_in_rounds(solve, request, first, findings); },
                       [&] { return model.fingerprint(); }, transfer_point,
                       [&] { return judged(model, findings.best); }});
  return std::move(findings.best);
}

Point solve_inner_model(const Resources& resources, const Options& options, const Model& model,
                        Summary& summary) {
  const Presolved first(model, Steps::as_in(options), resources.deadline);
  const SolveContext solve(resources, options, first.units());
  Findings findings;
  solve.run_guarded([&] {
    run_in_rounds(solve, {model, general_methods(solve.command).front()}, first, findings);
  });
  summary = solve.summary;
  solve.bracket.conclude(judged(model, findings.best), summary);
  return std::move(findings.best);
}

}  // namespace quadbound::qcqp
