// This file registers the kind qcqp, with its keys in files and its summary.

#include <quadbound/qcqp.hpp>

#include "engine/global/conflict.hpp"
#include "engine/global/solve.hpp"
#include "engine/model/cones.hpp"
#include "formats/cbf/cbf_reader.hpp"
#include "formats/json/qcqp_json.hpp"
#include "formats/lp/lp.hpp"
#include "formats/mps/mps.hpp"
#include "formats/nl/nl.hpp"
#include "formats/qplib/qplib_reader.hpp"
#include "kinds/qcqp/solver.hpp"
#include "kinds/report.hpp"
#include "kinds/typed_kind.hpp"

namespace quadbound::qcqp {
namespace {

using namespace formats;
using namespace kinds::wording;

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

std::any read_nl_file(const Path& file, const kinds::Reading& reading) {
  NlProblem problem = read_nl(file, reading.warnings);
  return Checked(std::move(problem.model), std::move(problem.guess));
}

std::vector<std::string> own_names(const Model& model) {
  return {model.names.begin(), model.names.end() - model.defined};
}

class ModelResolver final : public kinds::Resolver {
 public:
  ModelResolver(const kinds::Kind& kind, const Checked& problem)
      : kind_(kind),
        sequence_(problem.model, problem.given ? std::ssize(problem.given->constraints) : 0,
                  problem.guess) {}

  void update(const Json& changes) override {
    const Model& model = sequence_.model();
    const Index rows = model.own_rows() - sequence_.constraints();
    sequence_.update(
        read_qcqp_update(changes, model.own_variables(), rows > 0 ? rows : model.own_rows()));
  }
  kinds::Answer solve(const Options& options) override {
    return {&kind_, sequence_.solve(options)};
  }
  [[nodiscard]] kinds::Problem problem() const override {
    return {&kind_, Checked(sequence_.model())};
  }

 private:
  const kinds::Kind& kind_;
  Sequence sequence_;
};

class Registration final : public kinds::TypedKind<Checked, Result> {
 public:
  Registration() : TypedKind("qcqp", names_of_methods(general_methods(Command::solve))) {}

  std::vector<kinds::FileFormat> file_formats() const override {
    return {{".lp", read_lp_file},       {".mps", read_mps_file}, {".qps", read_mps_file},
            {".qplib", read_qplib_file}, {".cbf", read_cbf_file}, {".nl", read_nl_file}};
  }

  std::vector<std::string> variable_names(const kinds::Problem& problem) const override {
    return own_names(content(problem).model);
  }

  bool has_constraints() const override { return true; }
  Model constraints(const kinds::Problem& problem, kinds::Scope /*scope*/) const override {
    return content(problem).model;
  }

  bool can_resolve() const override { return true; }
  std::unique_ptr<kinds::Resolver> resolver(const kinds::Problem& problem) const override {
    return std::make_unique<ModelResolver>(*this, content(problem));
  }

  std::vector<kinds::Solved> solve_together(std::span<const kinds::Pending> pending,
                                            const Options& options) const override {
    std::vector<Problem> problems;
    problems.reserve(pending.size());
    std::vector<kinds::Solved> solved(pending.size());
    std::vector<std::vector<std::string>> warnings(pending.size());
    for (std::size_t k = 0; k < pending.size(); ++k) {
      if (const Json* const fields = std::get_if<Json>(&pending[k])) {
        problems.push_back(
            for_problem(k, [&] { return read_qcqp(fields->warning_to(warnings[k])); }));
        continue;
      }
      const kinds::Problem& read = *(solved[k].problem = std::get<0>(pending[k]));
      if (content(read).model.defined > 0) return {};  // Its arrays would have further variables.
      problems.push_back(content(read).problem());
      warnings[k] = read.warnings;
    }
    std::vector<Index> leaders;
    std::vector<Result> results = solve_in_groups(problems, options, leaders);
    for (std::size_t k = 0; k < pending.size(); ++k) {
      if (!solved[k].problem) solved[k].problem = solved[leaders[k]].problem;
      if (!solved[k].problem)
        solved[k].problem = std::make_shared<const kinds::Problem>(
            kinds::Problem{this, Checked(validate(problems[k]))});
      results[k].warnings.insert(results[k].warnings.begin(), warnings[k].begin(),
                                 warnings[k].end());
      solved[k].answer = {this, std::move(results[k])};
    }
    return solved;
  }

  const Vector* plain_solution(const kinds::Answer& answer) const override {
    return &outcome(answer).solution.x;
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
                       names_member(own_names(problem.model)));
  }

  LabelledLines solution_lines(const Checked& problem, const Result& result) const override {
    return {{"solution", show_nonzeros(result.solution.x, named(problem.model.names, "x"))}};
  }

  std::string size_in_words(const Checked& problem) const override {
    const Model& model = problem.model;
    return fmt::format("{} over {} variables ({} integer), with {} constraints{}",
                       verb_for(model.sense), model.own_variables(),
                       std::ranges::count(model.is_integer, true),
                       model.own_rows() + std::ssize(model.logic),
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

Conflict explain(const Problem& problem, const Options& options) {
  return find_conflict(validate(problem), options);
}

std::string report(const Problem& problem, const Result& result) {
  return kinds::report_page({&kind(), Checked(problem)}, {&kind(), result});
}

Problem read(const std::filesystem::path& file, std::vector<std::string>* warnings) {
  return kinds::read_as<Checked>(kind(), file, warnings).problem();
}

}  // namespace quadbound::qcqp
