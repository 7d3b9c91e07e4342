// Registers the kind qcqp.

#include "engine/global/methods.hpp"
#include "formats/lp/lp_reader.hpp"
#include "formats/lp/lp_writer.hpp"
#include "formats/mps/mps_reader.hpp"
#include "formats/qplib/qplib_reader.hpp"
#include "kinds/qcqp/json.hpp"
#include "kinds/qcqp/validate.hpp"
#include "kinds/typed_kind.hpp"

namespace quadbound::qcqp {
namespace {

using namespace formats;
using kinds::LabelledLines, kinds::named, kinds::show_nonzeros, kinds::verb_for;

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
  [[nodiscard]] std::string_view name() const override { return "qcqp"; }
  [[nodiscard]] MethodNames methods() const override {
    return names_of_methods(general_methods(Command::solve));
  }

  [[nodiscard]] std::vector<kinds::FileFormat> file_formats() const override {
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
  [[nodiscard]] Checked from_json(const Json& root,
                                  const kinds::Reading& /*reading*/) const override {
    return Checked(read_qcqp(root));
  }

  [[nodiscard]] Solution read_solution(const Checked& /*problem*/,
                                       const Json& value) const override {
    return {read_numbers(value.at("x"))};
  }

  [[nodiscard]] std::string solution_json(const Checked& problem, const Result& result,
                                          int /*threads*/) const override {
    return fmt::format(R"({{"x": {}{}}})", json_list(result.solution.x),
                       names_member(problem.names));
  }

  [[nodiscard]] LabelledLines solution_lines(const Checked& problem,
                                             const Result& result) const override {
    return {{"solution", show_nonzeros(result.solution.x, named(problem.names, "x"))}};
  }

  [[nodiscard]] std::string size_in_words(const Checked& problem) const override {
    return fmt::format("{} over {} variables ({} integer), with {} constraints",
                       verb_for(problem.sense), count_variables(problem), problem.integer.size(),
                       problem.constraints.size());
  }

  [[nodiscard]] kinds::Yardstick yardstick(const Checked& problem) const override {
    return {problem.sense, 1e-12 * problem.model.objective.largest_coefficient()};
  }

  [[nodiscard]] Result run(const kinds::Problem& problem, std::optional<Solution> start,
                           const kinds::Request& request) const override {
    const Checked& checked = content(problem);
    return qcqp::run(checked, {request.options, request.command}, start ? &*start : nullptr,
                     &checked.model);
  }

  [[nodiscard]] Evaluation judge(const kinds::Problem& problem, const Solution& point,
                                 const quadbound_communicator* /*communicator*/) const override {
    return evaluate(content(problem).model, point);
  }
};

}  // namespace

const kinds::Kind& kind() {
  static const Registration only;
  return only;
}

Problem read(const std::filesystem::path& file, std::vector<std::string>* warnings) {
  return kinds::read_as<Checked>(kind(), file, warnings);
}

}  // namespace quadbound::qcqp
