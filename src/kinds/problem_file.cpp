#include "io/problem_file.hpp"

#include "core/names.hpp"
#include "core/parallel.hpp"
#include "io/conic_json.hpp"
#include "io/deleveraging_json.hpp"
#include "io/dimacs.hpp"
#include "io/lp_reader.hpp"
#include "io/mean_risk_json.hpp"
#include "io/mps_reader.hpp"
#include "io/polynomial_json.hpp"
#include "io/pooling_reader.hpp"
#include "io/qcqp_reader.hpp"
#include "io/qplib_reader.hpp"
#include "io/robust_json.hpp"
#include "io/sdpa.hpp"
#include "io/stqp_reader.hpp"
#include "io/tsplib.hpp"
#include "io/worst_case_json.hpp"
#include "qcqp/validate.hpp"

namespace quadbound::io {
namespace {

qcqp::Problem checked(const qcqp::Model& model) {
  qcqp::Problem problem = qcqp::to_problem(model);
  qcqp::validate(problem);
  return problem;
}

}  // namespace

AnyProblem read_json_problem(const Json& fields, int threads, std::vector<std::string>& warnings) {
  const Json root = fields.warning_to(warnings);
  const std::optional<Json> key = root.find("problem");
  if (!key) throw InputError("problem", "is missing; it names the kind, such as \"stqp\"");
  const std::string kind = key->text();
  require_known("problem", "kind", kind, {kinds.begin(), kinds.end()});
  check_version(root, 1);
  if (kind == "qcqp") return read_qcqp(root);
  if (kind == "deleveraging") return read_deleveraging(root);
  if (kind == "pooling") return read_pooling(root);
  if (kind == "wclo") return read_wclo(root);
  if (kind == "systemic-risk") return read_systemic_risk(root);
  if (kind == "tsaro") return read_tsaro(root);
  if (kind == "location-transport") return read_location_transport(root);
  if (kind == "mean-risk") return read_mean_risk(root, threads);
  if (kind == "polynomial") return read_polynomial(root);
  if (kind == "robust-qp") return read_robust_qp(root);
  if (kind == "robust-least-squares") return read_robust_least_squares(root);
  if (kind == "robust-portfolio") return read_robust_portfolio(root, warnings);
  if (kind == "adjustable") return read_adjustable(root);
  if (kind == "conic") return read_conic(root);
  return read_stqp(root, threads, warnings);
}

bool is_graph_file(const Path& file) {
  return format_of(file) == ".clq";
}

AnyProblem read_problem(const Path& file, int threads, std::vector<std::string>& warnings) {
  return reading(file.string(), [&]() -> AnyProblem {
    const std::string format = format_of(file);
    if (format == ".json")
      return read_json_problem(Json::read(file), resolve_threads(threads), warnings);
    if (format == ".clq") return stqp::Problem{Sense::max, read_dimacs_graph(file), {}, {}};
    if (format == ".tsp") return read_tsplib(read_text(file));
    if (format == ".dat-s") return read_sdpa(read_text(file));
    if (format == ".lp") return checked(read_lp(read_text(file), warnings));
    if (format == ".mps" || format == ".qps") return checked(read_mps(read_text(file), warnings));
    if (format == ".qplib") return checked(read_qplib(read_text(file)));
    throw InputError("extension",
                     "a problem's file must end in .json, .clq, .tsp, .dat-s, .lp, .mps, .qps or "
                     ".qplib, and then perhaps .gz");
  });
}

std::optional<stqp::sharded::Share> read_share(const Path& file, int threads,
                                               std::vector<std::string>& warnings,
                                               const Ranks& ranks) {
  std::optional<stqp::sharded::Share> share;
  const auto read = [&] {
    if (format_of(file) != ".json") return;
    const Json root = Json::read(file).warning_to(warnings);
    check_version(root, 1);
    if (has_scenarios(root))
      share =
          read_stqp_share(root, resolve_threads(threads, ranks.size_on_host()), warnings, ranks);
  };
  ranks.together([&] { reading(file.string(), read); });
  return share;
}

}  // namespace quadbound::io
