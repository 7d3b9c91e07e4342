// This file registers the kind qcqp, with its keys in files and its summary.

#include <quadbound/qcqp.hpp>

#include "engine/global/solve.hpp"
#include "engine/model/cones.hpp"
#include "formats/cbf/cbf_reader.hpp"
#include "formats/json/qcqp_json.hpp"
#include "formats/lp/lp.hpp"
#include "formats/mps/mps.hpp"
#include "formats/qplib/qplib_reader.hpp"
#include "kinds/qcqp/checked.hpp"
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
                       std::ranges::count(model.is_integer, true),
                       model.rows.size() + model.logic.size(),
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
