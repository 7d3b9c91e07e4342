// This file registers the kind qcqp, with its keys in files and its summary.

#include <quadbound/qcqp.hpp>

#include "core/names.hpp"
#include "engine/global/solve.hpp"
#include "engine/model/cones.hpp"
#include "formats/cbf/cbf_reader.hpp"
#include "formats/lp/lp.hpp"
#include "formats/mps/mps.hpp"
#include "formats/qplib/qplib_reader.hpp"
#include "kinds/qcqp/validate.hpp"
#include "kinds/typed_kind.hpp"

namespace quadbound::qcqp {
namespace {

using namespace formats;
using namespace kinds::wording;

template <class Function>
void read_terms(const Json& value, Function& function) {
  if (const auto Q = value.find("Q")) function.Q = read_array(*Q);
  if (const auto q = value.find("q")) function.q = read_vector(*q);
}

/// One number stands for all, but a list of one is more likely a mistake.
void require_whole_lists(const Json& value, Values lower, Values upper, Index count,
                         const char* items) {
  for (const auto& [key, limits] : {std::pair("lower", lower), std::pair("upper", upper)}) {
    if (limits.size() == 1 && count > 1 && !value.at(key).is_number())
      value.at(key).fail(fmt::format("has 1 entry, but there are {} {}", count, items));
  }
}

Constraint read_constraint(const Json& value) {
  value.allow_keys({"Q", "q", "lower", "upper", "name"});
  Constraint constraint;
  read_terms(value, constraint);
  constraint.lower = value.number_or("lower", -infinity);
  constraint.upper = value.number_or("upper", infinity);
  if (const auto name = value.find("name")) constraint.name = name->text();
  return constraint;
}

Rows read_rows(const Json& value) {
  value.allow_keys({"A", "lower", "upper", "names"});
  Rows rows{read_array(value.at("A")), read_limits(value.find("lower"), -infinity),
            read_limits(value.find("upper"), infinity), texts_of(value.find("names"))};
  if (rows.A.shape().size() != 2) value.at("A").fail("must be a matrix");
  require_whole_lists(value, rows.lower, rows.upper, rows.A.shape()[0], "rows");
  return rows;
}

Cone read_cone(const Json& value) {
  value.allow_keys({"type", "A", "b"});
  const std::vector<std::string_view> types{"second-order", "rotated", "semidefinite"};
  const Json type = value.at("type");
  require_known(type.place(), "type", type.text(), types);
  Cone cone{static_cast<Cone::Type>(std::ranges::find(types, type.text()) - types.begin()),
            read_array(value.at("A"))};
  if (const auto b = value.find("b")) cone.b = read_vector(*b);
  return cone;
}

Problem read_qcqp(const Json& root) {
  root.allow_keys({"problem", "version", "name", "comment", "sense", "objective", "constraints",
                   "lower", "upper", "integer", "names", "rows", "cones"});
  Problem problem{read_sense(root, Sense::min)};
  const Json objective = root.at("objective");
  objective.allow_keys({"Q", "q", "constant"});
  read_terms(objective, problem.objective);
  problem.objective.constant = objective.number_or("constant", 0);
  problem.constraints = read_list(root.find("constraints"), read_constraint);
  problem.lower = read_limits(root.find("lower"), -infinity);
  problem.upper = read_limits(root.find("upper"), infinity);
  problem.names = read_list(root.find("names"), [](const Json& name) { return name.text(); });
  if (const auto rows = root.find("rows")) problem.rows = read_rows(*rows);
  problem.cones = read_list(root.find("cones"), read_cone);
  const Index variables = count_variables(problem);
  require_whole_lists(root, problem.lower, problem.upper, variables, "variables");
  if (const auto integer = root.find("integer"))
    problem.integer = read_selection(*integer, variables);
  return problem;
}

std::any read_lp_file(const Path& file, const kinds::Reading& reading) {
  return Checked(read_lp(read_text(file), reading.warnings));
}

std::any read_mps_file(const Path& file, const kinds::Reading& reading) {
  return Checked(read_mps(read_text(file), reading.warnings));
}

std::any read_qplib_file(const Path& file, const kinds::Reading& /*reading*/) {
  return Checked(read_qplib(read_text(file)));
}

std::any read_cbf_file(const Path& file, const kinds::Reading& /*reading*/) {
  return Checked(read_cbf(read_text(file)));
}

class Registration final : public kinds::TypedKind<Checked, Result> {
 public:
  Registration() : TypedKind("qcqp", names_of_methods(general_methods(Command::solve))) {}

  std::vector<kinds::FileFormat> file_formats() const override {
    return {{".lp", read_lp_file},
            {".mps", read_mps_file},
            {".qps", read_mps_file},
            {".qplib", read_qplib_file},
            {".cbf", read_cbf_file}};
  }

  bool convert(const kinds::Problem& problem, const kinds::OwnValues& /*options*/,
               OutputFile& file) const override {
    const Model& model = content(problem).model;
    if (has_semidefinite_cone(model))
      throw InputError("cones", "an LP file cannot hold a semidefinite cone");
    write_lp(model.cones.empty() ? model : without_cones(model), file);
    return true;
  }

 private:
  Checked from_json(const Json& root, const kinds::Reading& /*reading*/) const override {
    return Checked(read_qcqp(root));
  }

  Solution read_solution(const Checked& /*problem*/, const Json& value) const override {
    return {read_numbers(value.at("x"))};
  }

  std::string solution_json(const Checked& problem, const Result& result,
                            int /*threads*/) const override {
    return fmt::format(R"({{"x": {}{}}})", json_list(result.solution.x),
                       names_member(problem.model.names));
  }

  LabelledLines solution_lines(const Checked& problem, const Result& result) const override {
    return {{"solution", show_nonzeros(result.solution.x, named(problem.model.names, "x"))}};
  }

  std::string size_in_words(const Checked& problem) const override {
    const Model& model = problem.model;
    return fmt::format("{} over {} variables ({} integer), with {} constraints{}",
                       verb_for(model.sense), model.variables(),
                       std::ranges::count(model.is_integer, true), model.rows.size(),
                       model.cones.empty() ? "" : fmt::format(" and {} cones", model.cones.size()));
  }

  kinds::CheckTolerance check_tolerance(const Checked& problem) const override {
    return {problem.model.sense, 1e-12 * problem.model.objective.largest_coefficient()};
  }
};

}  // namespace

const kinds::Kind& kind() {
  return kinds::instance<Registration>();
}

Problem read(const std::filesystem::path& file, std::vector<std::string>* warnings) {
  return kinds::read_as<Checked>(kind(), file, warnings).problem();
}

}  // namespace quadbound::qcqp
