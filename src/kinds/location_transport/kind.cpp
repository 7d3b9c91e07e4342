// This file registers the kind location-transport, with its keys in files and its summary.

#include <quadbound/location_transport.hpp>

#include "engine/two_stage/planner.hpp"
#include "kinds/location_transport/problem.hpp"
#include "kinds/typed_kind.hpp"

namespace quadbound::location_transport {
namespace {

using namespace formats;
using namespace kinds::wording;
using kinds::Flag;

void write_problem(const Problem& problem, std::string_view name, const Path& file) {
  write_file(
      file,
      fmt::format(
          R"({{"problem": "location-transport", "version": 1, "name": {}, "norm": {},{}
 "fixed_cost": {},
 "capacity_cost": {},
 "max_capacity": {},
 "transport_cost": {},
 "demand": {},
 "shocks": {}}}
)",
          json_string(name), json_norm(problem.norm),
          problem.budget ? fmt::format(R"( "budget": {},)", json_number(*problem.budget)) : "",
          json_list(problem.fixed_cost), json_list(problem.capacity_cost),
          json_list(problem.max_capacity), json_array(problem.transport_cost, 1),
          json_list(problem.demand), json_array(problem.shocks, 1)));
}

class RandomProblems final : public kinds::Generator {
 public:
  RandomProblems() : Generator("location-transport", "Facilities for an uncertain demand") {}

  std::vector<Flag> flags() override {
    return {{"--facilities", &recipe_.facilities, "Facilities", Flag::required},
            {"--customers", &recipe_.customers, "Customers", Flag::required},
            {"--factors", &recipe_.factors, "Entries of u", Flag::required},
            {"--norm", &recipe_.norm, "At least 1, or inf (default 2)"},
            {"--budget", &recipe_.budget, "A limit on the sum of |u|, with the norm inf"},
            kinds::seed_flag(recipe_.seed)};
  }

  void write(const Path& file, const Warn& /*warn*/) override {
    const Problem problem = kinds::naming_flags([&] { return generate(recipe_); });
    write_problem(problem,
                  fmt::format("{} x {}, {} factors, seed {}", recipe_.facilities, recipe_.customers,
                              recipe_.factors, recipe_.seed),
                  file);
  }

 private:
  Recipe recipe_;
};

class Registration final : public kinds::TypedKind<Problem, Result> {
 public:
  Registration() : TypedKind("location-transport", two_stage::outline().methods) {}

  std::unique_ptr<kinds::Generator> generator() const override {
    return std::make_unique<RandomProblems>();
  }

 private:
  Problem from_json(const Json& root, const kinds::Reading& /*reading*/) const override {
    root.allow_keys({"problem", "version", "name", "comment", "fixed_cost", "capacity_cost",
                     "max_capacity", "transport_cost", "demand", "shocks", "norm", "P", "xi",
                     "budget"});
    Problem problem{read_numbers(root.at("fixed_cost")),   read_numbers(root.at("capacity_cost")),
                    read_numbers(root.at("max_capacity")), read_array(root.at("transport_cost")),
                    read_numbers(root.at("demand")),       read_array(root.at("shocks"))};
    read_uncertainty_set(root, problem);
    validate(problem);
    return problem;
  }

  Solution read_solution(const Problem& /*problem*/, const Json& value) const override {
    return {read_numbers(value.at("open")), read_numbers(value.at("capacity")),
            read_numbers(value.at("u")), is_worst_case(value)};
  }

  std::string solution_json(const Problem& /*problem*/, const Result& result,
                            int /*threads*/) const override {
    return fmt::format(R"({{"open": {}, "capacity": {}, "u": {}{}}})",
                       json_list(result.solution.open), json_list(result.solution.capacity),
                       json_list(result.solution.u), worst_case_key(result.solution.is_worst_case));
  }

  LabelledLines solution_lines(const Problem& /*problem*/, const Result& result) const override {
    const Solution& plan = result.solution;
    return {{"open", fmt::format("{} of {} facilities", std::ranges::count(plan.open, 1.0),
                                 plan.open.size())},
            {"capacities", show_nonzeros(plan.capacity, indexed("capacity"))},
            shock_line(plan.u, result.status)};
  }

  std::string size_in_words(const Problem& problem) const override {
    return fmt::format("{} facilities and {} customers, with {}", problem.fixed_cost.size(),
                       problem.demand.size(), describe_set(problem.shocks, problem.norm));
  }

  std::function<Evaluation()> ceiling_evaluator(const kinds::Problem& problem, const Json& value,
                                                double ceiling) const override {
    if (is_worst_case(value)) return {};
    return std::bind_front(evaluate_against, std::cref(content(problem)),
                           read_solution(content(problem), value), ceiling);
  }

  kinds::CheckTolerance check_tolerance(const Problem& problem) const override {
    // A plan's objective is the bound of a search.
    const double unit =
        largest_size(problem.transport_cost.values()) * largest_size(problem.demand);
    return {Sense::min, two_stage::objective_accuracy * unit, 3 * two_stage::objective_accuracy};
  }
};

}  // namespace

const kinds::Kind& kind() {
  return kinds::instance<Registration>();
}

Problem read(const std::filesystem::path& file) {
  return kinds::read_as<Problem>(kind(), file);
}

}  // namespace quadbound::location_transport
