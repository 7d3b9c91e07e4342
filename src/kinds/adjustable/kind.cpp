// This file registers the kind adjustable, with its keys in files and its summary.

#include <quadbound/adjustable.hpp>

#include "formats/json/common_keys.hpp"
#include "kinds/adjustable/diagnosis.hpp"
#include "kinds/adjustable/stages.hpp"
#include "kinds/typed_kind.hpp"

namespace quadbound::adjustable {
namespace {

using namespace formats;
using namespace kinds::wording;

class Registration final : public kinds::TypedKind<Problem, Result> {
 public:
  Registration() : TypedKind("adjustable", method_names()) {}

  std::string write_diagnosis(const kinds::Answer& answer) const override {
    const Diagnosis& diagnosis = outcome(answer).diagnosis;
    return fmt::format(R"({{"constraint_wise": [{}], "theorem": {}, "findings": [{}]}})",
                       joined(diagnosis.constraint_wise, json_string),
                       diagnosis.theorem.empty() ? "null" : json_string(diagnosis.theorem),
                       joined(diagnosis.findings, json_string));
  }

  LabelledLines show_diagnosis(const kinds::Answer& answer) const override {
    LabelledLines lines;
    for (const std::string& finding : outcome(answer).diagnosis.findings)
      lines.emplace_back("finding", finding);
    return lines;
  }

 private:
  Problem from_json(const Json& root, const kinds::Reading& /*reading*/) const override {
    root.allow_keys({"problem", "version", "name", "comment", "sense", "variables", "parameters",
                     "couplings", "objective", "constraints"});
    const auto read_variable = [](const Json& value) {
      value.allow_keys({"name", "lower", "upper", "adjustable", "integer", "observes"});
      Variable variable{value.at("name").text(), value.number_or("lower", -infinity),
                        value.number_or("upper", infinity), flag_of(value, "adjustable"),
                        flag_of(value, "integer")};
      if (value.find("observes")) variable.observes = texts_of(value.at("observes"));
      return variable;
    };
    const auto read_parameter = [](const Json& value) -> Parameter {
      value.allow_keys({"name", "lower", "upper"});
      return {value.at("name").text(), value.number_or("lower", -infinity),
              value.number_or("upper", infinity)};
    };
    const auto read_coupling = [](const Json& value) -> Coupling {
      value.allow_keys({"parameters", "uncertainty"});
      const std::vector<std::string> names = texts_of(value.at("parameters"));
      return {names, read_set(value.at("uncertainty"), std::ssize(names), 1)};
    };
    Problem problem{read_sense(root, Sense::min),
                    read_list(root.at("variables"), read_variable),
                    read_list(root.find("parameters"), read_parameter),
                    root.at("objective").text(),
                    texts_of(root.find("constraints")),
                    read_list(root.find("couplings"), read_coupling)};
    const Stages checked(problem);
    return problem;
  }

  Solution read_solution(const Problem& /*problem*/, const Json& value) const override {
    return {read_numbers(value.at("x")), read_optional(value, "rule", read_matrix)};
  }

  std::string solution_json(const Problem& problem, const Result& result,
                            int /*threads*/) const override {
    const auto name = [](const auto& symbol) { return json_string(symbol.name); };
    return fmt::format(R"({{"x": {}, "names": [{}], "parameters": [{}], "rule": {}}})",
                       json_list(result.solution.x), joined(problem.variables, name),
                       joined(problem.parameters, name), array_or_null(result.solution.rule));
  }

  LabelledLines solution_lines(const Problem& problem, const Result& result) const override {
    constexpr std::size_t most_shown = 10;
    Vector fixed = result.solution.x;
    LabelledLines lines(1);
    const Matrix rule = result.solution.rule.empty()
                            ? Matrix()
                            : Matrix(std::ssize(fixed), std::ssize(problem.parameters),
                                     result.solution.rule.to_dense());
    for (Index j = 0; j < rule.rows(); ++j) {
      if (largest_size(rule[j]) == 0) continue;
      std::string text =
          fmt::format("{} = {:.6g}", problem.variables[j].name, std::exchange(fixed[j], 0));
      for (Index k = 0; k < rule.columns(); ++k) {
        if (std::abs(rule[j][k]) > 1e-7 * largest_size(rule.values()))
          text += fmt::format(" {} {:.6g} {}", rule[j][k] < 0 ? '-' : '+', std::abs(rule[j][k]),
                              problem.parameters[k].name);
      }
      lines.emplace_back("rule", text);
    }
    if (const std::size_t count = lines.size() - 1; count > most_shown) {
      lines.resize(most_shown + 1);
      lines.emplace_back("", fmt::format("and {} more", count - most_shown));
    }
    lines[0] = {"fixed", show_nonzeros(fixed, [&](Index j) { return problem.variables[j].name; })};
    if (lines.size() > 1 && largest_size(fixed) == 0) lines.erase(lines.begin());
    return lines;
  }

  std::string size_in_words(const Problem& problem) const override {
    return fmt::format("{} over {} variables ({} adjustable), with {} parameters",
                       verb_for(problem.sense), problem.variables.size(),
                       std::ranges::count_if(problem.variables, &Variable::adjustable),
                       problem.parameters.size());
  }

  kinds::CheckTolerance check_tolerance(const Problem& problem) const override {
    return {problem.sense, 1e-10 * Stages(problem, no_deadline).largest_coefficient()};
  }
};

}  // namespace

const kinds::Kind& kind() {
  return kinds::instance<Registration>();
}

Problem read(const std::filesystem::path& file) {
  return kinds::read_as<Problem>(kind(), file);
}

}  // namespace quadbound::adjustable
