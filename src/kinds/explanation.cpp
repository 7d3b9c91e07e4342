#include "kinds/explanation.hpp"

#include <fmt/format.h>

#include "engine/global/conflict.hpp"
#include "formats/json/array_writer.hpp"
#include "kinds/registry.hpp"

namespace quadbound::kinds {

Conflict explain(Problem problem, const Options& options) {
  const Kind& kind = *problem.kind;
  if (!kind.has_constraints())
    throw InputError("problem", fmt::format("is of the kind {}, but explain takes {}", kind.name(),
                                            names_where(&Kind::has_constraints)));
  validate(options);
  if (options.planning.sample) kind.choose_sample(problem, *options.planning.sample, options.seed);
  Conflict conflict = qcqp::find_conflict(kind.constraints(problem, Scope::whole), options);
  conflict.warnings.insert(conflict.warnings.begin(), problem.warnings.begin(),
                           problem.warnings.end());
  return conflict;
}

std::string conflict_json(const Conflict& conflict) {
  const auto list = [](const std::vector<std::string>& texts) {
    return fmt::format("[{}]", formats::joined(texts, formats::json_string));
  };
  const std::string members =
      fmt::format(R"({{"rows": {}, "lower": {}, "upper": {}}})", list(conflict.rows),
                  list(conflict.lower), list(conflict.upper));
  return fmt::format(R"({{"version": 1, "status": "{}", "minimal": {},
 "conflict": {},
 "integer": {},
 "lines": {},
 "warnings": {}}}
)",
                     to_string(conflict.status), conflict.minimal,
                     conflict.status == Status::infeasible ? members : "null",
                     list(conflict.integer), list(conflict.lines), list(conflict.warnings));
}

}  // namespace quadbound::kinds
