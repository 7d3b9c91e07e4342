// This file registers the kind deleveraging, with its keys in files and its summary.

#include <quadbound/deleveraging.hpp>

#include "formats/lp/lp.hpp"
#include "kinds/deleveraging/formulation.hpp"
#include "kinds/typed_kind.hpp"

namespace quadbound::deleveraging {
namespace {

using namespace formats;
using namespace kinds::wording;
using kinds::Flag;

void write_problem(const Problem& problem, std::string_view name, const Path& file) {
  OutputFile json(file);
  json.write(fmt::format(R"({{"problem": "deleveraging", "version": 1, "name": {},
 "holdings": {},
 "prices": {},
 "temporary_impact": {},
 "permanent_impact": {},
 "liabilities": {}, "max_leverage": {}, "shock": {}, "shock_probability": {}}}
)",
                         json_string(name), json_list(problem.holdings), json_list(problem.prices),
                         json_array(problem.temporary_impact, 1),
                         json_array(problem.permanent_impact, 1), json_number(problem.liabilities),
                         json_list(problem.max_leverage), json_number(problem.shock),
                         json_number(problem.shock_probability)));
  json.commit();
}

class RandomProblems final : public kinds::Generator {
 public:
  RandomProblems() : Generator("deleveraging", "A two-period deleveraging problem") {}

  std::vector<Flag> flags() override {
    return {{"--assets", &recipe_.assets, "Assets", Flag::required},
            {"--cross-impact", &recipe_.cross_impact,
             "The largest correlation between two assets' impacts (default 0)"},
            kinds::seed_flag(recipe_.seed)};
  }

  void write(const Path& file, const Warn& /*warn*/) override {
    const Problem problem = kinds::naming_flags([&] { return generate(recipe_); });
    write_problem(problem, fmt::format("{} assets, seed {}", recipe_.assets, recipe_.seed), file);
  }

 private:
  Recipe recipe_;
};

class Registration final : public kinds::TypedKind<Problem, Result> {
 public:
  Registration() : TypedKind("deleveraging", method_names()) {}

  std::vector<kinds::OwnOption> own_options() const override {
    return {{"largest_shock", "maximise the shock that can be survived"}};
  }

  std::unique_ptr<kinds::Generator> generator() const override {
    return std::make_unique<RandomProblems>();
  }

  bool has_constraints() const override { return true; }
  quadratic::Model constraints(const kinds::Problem& problem, kinds::Scope scope) const override {
    if (scope != kinds::Scope::whole) return {};
    return formulate(content(problem), Goal::expected_equity);
  }

  bool convert(const kinds::Problem& problem, const kinds::OwnValues& /*options*/,
               OutputFile& file) const override {
    write_lp(formulate(content(problem), Goal::expected_equity), file);
    return true;
  }

 private:
  Problem from_json(const Json& root, const kinds::Reading& /*reading*/) const override {
    root.allow_keys({"problem", "version", "name", "comment", "holdings", "prices",
                     "temporary_impact", "permanent_impact", "liabilities", "max_leverage", "shock",
                     "shock_probability"});
    const std::vector<double> limits = read_numbers(root.at("max_leverage"));
    if (limits.size() != 2)
      root.at("max_leverage").fail("must have two numbers, one for each period");
    Problem problem{read_numbers(root.at("holdings")),
                    read_numbers(root.at("prices")),
                    read_vector(root.at("temporary_impact")),
                    read_vector(root.at("permanent_impact")),
                    root.at("liabilities").number(),
                    {limits[0], limits[1]},
                    root.at("shock").number(),
                    root.at("shock_probability").number()};
    validate(problem);
    return problem;
  }

  Solution read_solution(const Problem& /*problem*/, const Json& value) const override {
    Solution solution{read_numbers(value.at("y1")), read_numbers(value.at("y2"))};
    if (const auto shock = value.find("shock")) solution.shock = shock->number();
    return solution;
  }

  std::string solution_json(const Problem& /*problem*/, const Result& result,
                            int /*threads*/) const override {
    return fmt::format(
        R"({{"y1": {}, "y2": {}{}}})", json_list(result.solution.y1), json_list(result.solution.y2),
        result.solution.shock ? R"(, "shock": )" + json_number(*result.solution.shock) : "");
  }

  LabelledLines solution_lines(const Problem& /*problem*/, const Result& result) const override {
    return {{"period 1", show_nonzeros(result.solution.y1, indexed("y1"))},
            {"period 2", show_nonzeros(result.solution.y2, indexed("y2"))}};
  }

  std::string size_in_words(const Problem& problem) const override {
    return fmt::format("{} assets", problem.holdings.size());
  }

  kinds::CheckTolerance check_tolerance(const Problem& problem) const override {
    return {Sense::max, 1e-12 * problem.liabilities};
  }

  Result run(const kinds::Problem& problem, std::optional<Solution> start,
             const kinds::Request& request) const override {
    if (!request.own.contains("largest_shock"))
      return TypedKind::run(problem, std::move(start), request);
    if (request.start)
      throw InputError("start", "cannot be used in the search for the largest shock");
    return largest_shock(content(problem), request.options);
  }
};

}  // namespace

const kinds::Kind& kind() {
  return kinds::instance<Registration>();
}

Problem read(const std::filesystem::path& file) {
  return kinds::read_as<Problem>(kind(), file);
}

}  // namespace quadbound::deleveraging
