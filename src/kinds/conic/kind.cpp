// Registers the kind conic.

#include "kinds/conic/json.hpp"
#include "kinds/conic/sdpa.hpp"
#include "kinds/typed_kind.hpp"
#include "linalg/dense.hpp"

namespace quadbound::semidefinite {
namespace {

using namespace formats;
using kinds::LabelledLines, kinds::indexed, kinds::show_nonzeros;

std::any read_sdpa_file(const Path& file, const kinds::Reading& /*reading*/) {
  return read_sdpa(read_text(file));
}

class Registration final : public kinds::TypedKind<Problem, Result> {
 public:
  [[nodiscard]] std::string_view name() const override { return "conic"; }
  [[nodiscard]] MethodNames methods() const override { return {"auto"}; }

  [[nodiscard]] std::vector<kinds::FileFormat> file_formats() const override {
    return {{".dat-s", read_sdpa_file}};
  }

 private:
  [[nodiscard]] Problem from_json(const Json& root,
                                  const kinds::Reading& /*reading*/) const override {
    return read_conic(root);
  }

  [[nodiscard]] Solution read_solution(const Problem& /*problem*/,
                                       const Json& value) const override {
    return {read_numbers(value.at("x"))};
  }

  [[nodiscard]] std::string solution_json(const Problem& /*problem*/, const Result& result,
                                          int /*threads*/) const override {
    return fmt::format(R"({{"x": {}}})", json_list(result.solution.x));
  }

  [[nodiscard]] LabelledLines solution_lines(const Problem& /*problem*/,
                                             const Result& result) const override {
    return {{"solution", show_nonzeros(result.solution.x, indexed("x"))}};
  }

  [[nodiscard]] std::string size_in_words(const Problem& problem) const override {
    return fmt::format("{} variables and {} blocks, of order up to {}", problem.c.size(),
                       problem.blocks.size(), std::max<Index>(1, std::ranges::max(problem.blocks)));
  }

  [[nodiscard]] kinds::Yardstick yardstick(const Problem& problem) const override {
    return {Sense::min, 1e-12 * largest_size(problem.c)};
  }
};

}  // namespace

const kinds::Kind& kind() {
  static const Registration only;
  return only;
}

Problem read(const std::filesystem::path& file) {
  return kinds::read_as<Problem>(kind(), file);
}

}  // namespace quadbound::semidefinite
