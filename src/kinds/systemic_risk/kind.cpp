// This file registers the kind systemic-risk, with its keys in files and its summary.

#include <quadbound/systemic_risk.hpp>

#include "kinds/systemic_risk/bank_tables.hpp"
#include "kinds/systemic_risk/methods.hpp"
#include "kinds/systemic_risk/network.hpp"
#include "kinds/typed_kind.hpp"

namespace quadbound::systemic_risk {
namespace {

using namespace formats;
using namespace kinds::wording;
using kinds::Flag;

void write_problem(const Problem& problem, std::string_view name, const Path& file) {
  const std::string names = problem.names.empty() ? ""
                                                  : fmt::format("\n \"names\": [{}],",
                                                                joined(problem.names, json_string));
  write_file(file,
             fmt::format(R"({{"problem": "systemic-risk", "version": 1, "name": {}, "norm": {},{}
 "liabilities": {},
 "assets": {},
 "shocks": {}}}
)",
                         json_string(name), json_norm(problem.norm), names,
                         json_array(problem.liabilities, 1), json_list(problem.assets),
                         json_array(problem.shocks, 1)));
}

std::string show_defaults(const Problem& problem, const Solution& solution) {
  constexpr Index most_shown = 10;
  std::vector<Index> banks = solution.defaults;
  std::ranges::stable_sort(banks, {}, [&](Index i) { return solution.payments[i]; });
  std::string text = fmt::format("{} of {} banks", banks.size(), solution.payments.size());
  for (Index k = 0; k < std::min(std::ssize(banks), most_shown); ++k) {
    const Index i = banks[k];
    text += fmt::format("{} {} pays {:.4g}%", k == 0 ? ":" : ",",
                        problem.names.empty() ? fmt::format("bank {}", i) : problem.names[i],
                        100 * solution.payments[i]);
  }
  if (std::ssize(banks) > most_shown)
    text += fmt::format(", and {} more", banks.size() - most_shown);
  return text;
}

class RandomProblems final : public kinds::Generator {
 public:
  RandomProblems() : Generator("systemic-risk", "A network of banks under a shock") {}

  std::vector<Flag> flags() override {
    return {{"--banks", &recipe_.banks, "Banks"},
            {.name = "--liabilities",
             .target = &liabilities_,
             .help = "A table to use in place of random ones",
             .excludes = "--banks"},
            {"--factors", &recipe_.factors, "Entries of u", Flag::required},
            {"--norm", &recipe_.norm, "At least 1, or inf (default 2)"},
            kinds::seed_flag(recipe_.seed)};
  }

  void write(const Path& file, const Warn& warn) override {
    if (!liabilities_.empty()) {
      BankTables tables;
      recipe_.liabilities = tables.read_liabilities(liabilities_, {.warn = warn});
      recipe_.names = tables.names();
    }
    const Problem problem = kinds::naming_flags([&] { return generate(recipe_); });
    write_problem(problem,
                  fmt::format("{} banks, {} factors, seed {}", problem.assets.size(),
                              recipe_.factors, recipe_.seed),
                  file);
  }

 private:
  Recipe recipe_;
  std::string liabilities_;
};

class Registration final : public kinds::TypedKind<Problem, Result> {
 public:
  Registration() : TypedKind("systemic-risk", method_names()) {}

  std::unique_ptr<kinds::Generator> generator() const override {
    return std::make_unique<RandomProblems>();
  }

  bool has_witnesses() const override { return true; }

  std::vector<std::string> faults_of(const kinds::Problem& problem,
                                     const Claims& claims) const override {
    if (!claims.solution) return {};
    const Solution solution = read_solution(content(problem), *claims.solution);
    if (solution.defaults == defaults_of(solution.payments)) return {};
    return {"solution.defaults are not the banks that pay less than they owe"};
  }

 private:
  Problem from_json(const Json& root, const kinds::Reading& /*reading*/) const override {
    root.allow_keys({"problem", "version", "name", "comment", "liabilities", "assets", "shocks",
                     "norm", "names"});
    BankTables tables(read_list(root.find("names"), [](const Json& name) { return name.text(); }));
    Problem problem{tables.read_liabilities(root.at("liabilities")),
                    tables.read_assets(root.at("assets")), tables.read_rows(root.at("shocks")),
                    read_norm(root), tables.names()};
    validate(problem);
    return problem;
  }

  Solution read_solution(const Problem& problem, const Json& value) const override {
    const auto bank = [&](const Json& item) -> Index {
      if (!item.is_text()) return item.whole_number();
      return std::ranges::find(problem.names, item.text()) - problem.names.begin();
    };
    Solution solution{read_numbers(value.at("u")), numbers_if_any(value, "payments"),
                      read_list(value.find("defaults"), bank)};
    if (!value.find("defaults")) solution.defaults = defaults_of(solution.payments);
    return solution;
  }

  std::string solution_json(const Problem& problem, const Result& result,
                            int /*threads*/) const override {
    const std::vector<std::string>& names = problem.names;
    const auto name = [&](Index i) {
      return names.empty() ? std::to_string(i) : json_string(names[i]);
    };
    const std::string defaults = result.solution.payments.empty()
                                     ? "null"
                                     : fmt::format("[{}]", joined(result.solution.defaults, name));
    return fmt::format(R"({{"u": {}, "payments": {}, "defaults": {}{}}})",
                       json_list(result.solution.u), list_or_null(result.solution.payments),
                       defaults, names_member(names));
  }

  LabelledLines solution_lines(const Problem& problem, const Result& result) const override {
    LabelledLines lines{shock_line(result.solution.u, result.status)};
    if (result.objective) lines.emplace_back("defaults", show_defaults(problem, result.solution));
    return lines;
  }

  std::string size_in_words(const Problem& problem) const override {
    return fmt::format("{} banks, with {}", problem.assets.size(),
                       describe_set(problem.shocks, problem.norm));
  }

  kinds::CheckTolerance check_tolerance(const Problem& /*problem*/) const override {
    return {Sense::max, 1e-12};
  }
};

}  // namespace

const kinds::Kind& kind() {
  return kinds::instance<Registration>();
}

Problem read(const std::filesystem::path& file) {
  return kinds::read_as<Problem>(kind(), file);
}

}  // namespace quadbound::systemic_risk
