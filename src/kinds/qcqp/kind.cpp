// This file registers the kind qcqp, with its keys in files and its summary.

#include <quadbound/qcqp.hpp>

#include "engine/global/solve.hpp"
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

Constraint read_constraint(const Json& value) {
  value.allow_keys({"Q", "q", "lower", "upper", "name"});
  Constraint constraint;
  read_terms(value, constraint);
  constraint.lower = value.number_or("lower", -infinity);
  constraint.upper = value.number_or("upper", infinity);
  if (const auto name = value.find("name")) constraint.name = name->text();
  return constraint;
}

Problem read_qcqp(const Json& root) {
  root.allow_keys({"problem", "version", "name", "comment", "sense", "objective", "constraints",
                   "lower", "upper", "integer", "names"});
  Problem problem{read_sense(root, Sense::min)};
  const Json objective = root.at("objective");
  objective.allow_keys({"Q", "q", "constant"});
  read_terms(objective, problem.objective);
  problem.objective.constant = objective.number_or("constant", 0);
  problem.constraints = read_list(root.find("constraints"), read_constraint);
  problem.lower = read_limits(root.find("lower"), -infinity);
  problem.upper = read_limits(root.find("upper"), infinity);
  problem.names = read_list(root.find("names"), [](const Json& name) { return name.text(); });

  // One number stands for all, but a list of one is more likely a mistake.
  const Index variables = count_variables(problem);
  for (const auto& [key, bounds] :
       {std::pair("lower", &problem.lower), std::pair("upper", &problem.upper)}) {
    if (bounds->size() == 1 && variables > 1 && !root.at(key).is_number())
      root.at(key).fail("has 1 entry, but there are " + std::to_string(variables) + " variables");
  }
  if (const auto integer = root.find("integer"))
    problem.integer = read_selection(*integer, variables);
  return problem;
}

std::any read_lp_file(const Path& file, const kinds::Reading& reading) {
  return Checked(to_problem(read_lp(read_text(file), reading.warnings)));
}

std::any read_mps_file(const Path& file, const kinds::Reading& reading) {
  return Checked(to_problem(read_mps(read_text(file), reading.warnings)));
}

std::any read_qplib_file(const Path& file, const kinds::Reading& /*reading*/) {
  return Checked(to_problem(read_qplib(read_text(file))));
}

class Registration final : public kinds::TypedKind<Checked, Result> {
 public:
  Registration() : TypedKind("qcqp", names_of_methods(general_methods(Command::solve))) {}

  std::vector<kinds::FileFormat> file_formats() const override {
    return {{".lp", read_lp_file},
            {".mps", read_mps_file},
            {".qps", read_mps_file},
            {".qplib", read_qplib_file}};
  }

  bool convert(const kinds::Problem& problem, const kinds::OwnValues& /*options*/,
               OutputFile& file) const override {
    write_lp(content(problem).model, file);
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
                       names_member(problem.names));
  }

  LabelledLines solution_lines(const Checked& problem, const Result& result) const override {
    return {{"solution", show_nonzeros(result.solution.x, named(problem.names, "x"))}};
  }

  std::string size_in_words(const Checked& problem) const override {
    return fmt::format("{} over {} variables ({} integer), with {} constraints",
                       verb_for(problem.sense), count_variables(problem), problem.integer.size(),
                       problem.constraints.size());
  }

  kinds::CheckTolerance check_tolerance(const Checked& problem) const override {
    return {problem.sense, 1e-12 * problem.model.objective.largest_coefficient()};
  }

  Result run(const kinds::Problem& problem, std::optional<Solution> start,
             const kinds::Request& request) const override {
    const Checked& checked = content(problem);
    return qcqp::run(checked, {request.options, request.command}, start ? &*start : nullptr,
                     &checked.model);
  }

  Evaluation judge(const kinds::Problem& problem, const Solution& point,
                   const quadbound_communicator* /*communicator*/) const override {
    return evaluate(content(problem).model, point);
  }
};

}  // namespace

const kinds::Kind& kind() {
  return kinds::instance<Registration>();
}

Problem read(const std::filesystem::path& file, std::vector<std::string>* warnings) {
  return kinds::read_as<Checked>(kind(), file, warnings);
}

}  // namespace quadbound::qcqp
