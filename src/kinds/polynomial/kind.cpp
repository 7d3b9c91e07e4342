// This file registers the kind polynomial, with its keys in files and its summary.

#include <quadbound/polynomial.hpp>

#include "kinds/polynomial/methods.hpp"
#include "kinds/polynomial/model.hpp"
#include "kinds/typed_kind.hpp"

namespace quadbound::polynomial {
namespace {

using namespace formats;
using namespace kinds::wording;
using kinds::Flag;

void write_problem(const Problem& problem, std::string_view name, const Path& file) {
  const auto variable = [](const Variable& v) {
    return fmt::format("\n  {{\"name\": {}, \"lower\": {}, \"upper\": {}}}", json_string(v.name),
                       json_number(v.lower), json_number(v.upper));
  };
  const auto constraint = [](const std::string& text) { return "\n  " + json_string(text); };
  OutputFile json(file);
  json.write(fmt::format(R"({{"problem": "polynomial", "version": 1, "name": {}, "sense": "{}",
 "variables": [{}],
 "objective": {},
 "constraints": [{}]}}
)",
                         json_string(name), to_string(problem.sense),
                         joined(problem.variables, variable), json_string(problem.objective),
                         joined(problem.constraints, constraint)));
  json.commit();
}

class RandomProblems final : public kinds::Generator {
 public:
  RandomProblems()
      : Generator("optimal-control", "A polynomial problem with a chain of equations") {}

  std::vector<Flag> flags() override {
    return {{"--steps", &steps_, "Steps in time", Flag::required},
            {"--seed", {}, "Has no effect: nothing here is random"}};
  }

  void write(const Path& file, const Warn& /*warn*/) override {
    const Problem problem = kinds::naming_flags([&] { return optimal_control(steps_); });
    write_problem(problem, fmt::format("optimal control in {} steps", steps_), file);
  }

 private:
  Index steps_ = 0;
};

class Registration final : public kinds::TypedKind<Problem, Result> {
 public:
  Registration() : TypedKind("polynomial", names_of_methods(polynomial::methods())) {}

  std::unique_ptr<kinds::Generator> generator() const override {
    return std::make_unique<RandomProblems>();
  }

 private:
  Problem from_json(const Json& root, const kinds::Reading& /*reading*/) const override {
    root.allow_keys({"problem", "version", "name", "comment", "sense", "variables", "objective",
                     "constraints"});
    std::vector<Index> integer;
    Index count = 0;
    const auto read_variable = [&](const Json& value) -> Variable {
      value.allow_keys({"name", "lower", "upper", "integer"});
      if (!value.find("lower") || !value.find("upper"))
        value.fail("needs a lower and an upper bound, since the proof rests on them");
      if (value.find("integer") && value.at("integer").boolean()) integer.push_back(count);
      ++count;
      return {value.at("name").text(), value.at("lower").number(), value.at("upper").number()};
    };
    Problem problem{
        read_sense(root, Sense::min), read_list(root.at("variables"), read_variable),
        root.at("objective").text(),
        read_list(root.find("constraints"), [](const Json& item) { return item.text(); })};
    problem.integer = std::move(integer);
    const Model checked(problem);
    return problem;
  }

  Solution read_solution(const Problem& /*problem*/, const Json& value) const override {
    return {read_numbers(value.at("x"))};
  }

  std::string solution_json(const Problem& problem, const Result& result,
                            int /*threads*/) const override {
    const auto name = [](const Variable& variable) { return json_string(variable.name); };
    return fmt::format(R"({{"x": {}, "names": [{}]}})", json_list(result.solution.x),
                       joined(problem.variables, name));
  }

  LabelledLines solution_lines(const Problem& problem, const Result& result) const override {
    const auto name = [&](Index j) { return problem.variables[j].name; };
    return {{"solution", show_nonzeros(result.solution.x, name)}};
  }

  std::string size_in_words(const Problem& problem) const override {
    return fmt::format("{} over {} variables, with {} constraints", verb_for(problem.sense),
                       problem.variables.size(), problem.constraints.size());
  }

  kinds::CheckTolerance check_tolerance(const Problem& problem) const override {
    return {problem.sense, 1e-12 * Model(problem).root.objective.largest_coefficient()};
  }
};

}  // namespace

const kinds::Kind& kind() {
  return kinds::instance<Registration>();
}

Problem read(const std::filesystem::path& file) {
  return kinds::read_as<Problem>(kind(), file);
}

}  // namespace quadbound::polynomial
