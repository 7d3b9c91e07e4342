#include "engine/global/solve.hpp"

#include "core/options.hpp"
#include "core/parallel.hpp"
#include "engine/global/local_search.hpp"
#include "engine/global/rounds.hpp"
#include "engine/global/unboundedness.hpp"
#include "engine/proof/point.hpp"
#include "engine/search/running.hpp"

namespace quadbound::qcqp {

Steps Steps::as_in(const Options& options) {
  require_steps(options, {"objective-folding", "propagation", "dominance", "obbt", "reduced-costs",
                          "rlt", "triangles"});
  return {.objective_folding = keeps(options, "objective-folding"),
          .propagation = keeps(options, "propagation"),
          .dominance = keeps(options, "dominance"),
          .obbt = keeps(options, "obbt"),
          .reduced_costs = keeps(options, "reduced-costs"),
          .rlt = keeps(options, "rlt"),
          .triangles = keeps(options, "triangles")};
}

Result run(const Request& request) {
  const Options& options = request.options;
  quadbound::validate(options);
  const Method method = method_named(options.method, request.methods, request.command);
  const Steps steps = Steps::as_in(options);
  std::vector<std::string> warnings = warnings_about(request.model);
  const std::unique_ptr<Backend> backend = request.open(warnings);

  const Resources resources{*backend, request.deadline, resolve_threads(options.threads),
                            memory_budget(options)};
  const Presolved first(request.model, steps);
  Findings findings{{options, first.units(), request.deadline}};

  const auto transfer_point = [&](Archive& archive) {
    Point x = findings.best.empty() ? Point() : first.from_original(findings.best);
    archive.optional(x, request.model.variables());
    if (archive.is_reading()) findings.best = x.empty() ? x : first.to_original(x);
  };
  search::run_resumably(
      [&] { run_in_rounds(request, method, resources, steps, first, findings); }, options,
      {request.command, [&] { return request.model.fingerprint(); }, transfer_point},
      findings.bracket, findings.summary);
  search::name_device(*backend, !findings.has_used_backend,
                      "this solve needs no batched relaxation", findings.summary);

  Result result{std::move(findings.summary), {std::move(findings.best)}};
  result.method = method.name;
  result.warnings.insert(result.warnings.begin(), warnings.begin(), warnings.end());
  std::optional<Evaluation> point;
  if (!result.solution.x.empty()) point = proof::evaluate(request.model, result.solution.x);
  findings.bracket.conclude(point, result);
  if (!result.objective) result.solution.x.clear();
  return result;
}

}  // namespace quadbound::qcqp
