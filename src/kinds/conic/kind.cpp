// This file registers the kind conic, with its keys in files and its summary.

#include <quadbound/semidefinite.hpp>

#include "kinds/conic/model.hpp"
#include "kinds/typed_kind.hpp"
#include "linalg/dense.hpp"
#include "linalg/fields.hpp"

namespace quadbound::semidefinite {
namespace {

using namespace formats;
using namespace kinds::wording;

std::any read_sdpa_file(const Path& file, const kinds::Reading& /*reading*/) {
  return read_sdpa(read_text(file));
}

class Registration final : public kinds::TypedKind<Problem, Result> {
 public:
  Registration() : TypedKind("conic", {"auto"}) {}

  std::vector<kinds::FileFormat> file_formats() const override {
    return {{".dat-s", read_sdpa_file}};
  }

 private:
  Problem from_json(const Json& root, const kinds::Reading& /*reading*/) const override {
    root.allow_keys({"problem", "version", "name", "comment", "c", "blocks", "entries"});
    Problem problem{read_numbers(root.at("c")), read_indices(root.at("blocks"))};
    const Array table = read_array(root.at("entries"));
    if (table.is_sparse()) root.at("entries").fail("is sparse, but must be dense");
    require_shape("entries", table, {table.shape()[0], 5},
                  "rows of a matrix, a block, a row, a column and a value");
    for (Index k = 0; k < table.shape()[0]; ++k) {
      const Values entry = table.values().subspan(5 * k, 5);
      const auto index = [&](int i) {
        if (entry[i] == std::trunc(entry[i]) && std::abs(entry[i]) <= 0x1p53)
          return static_cast<Index>(entry[i]);
        throw InputError(fmt::format("entries[{}][{}]", k, i),
                         fmt::format("is {}, but must be a whole number", entry[i]));
      };
      problem.entries.push_back({index(0), index(1), index(2), index(3), entry[4]});
    }
    validate(problem);
    return problem;
  }

  Solution read_solution(const Problem& /*problem*/, const Json& value) const override {
    return {read_numbers(value.at("x"))};
  }

  std::string solution_json(const Problem& /*problem*/, const Result& result,
                            int /*threads*/) const override {
    return fmt::format(R"({{"x": {}}})", json_list(result.solution.x));
  }

  LabelledLines solution_lines(const Problem& /*problem*/, const Result& result) const override {
    return {{"solution", show_nonzeros(result.solution.x, indexed("x"))}};
  }

  std::string size_in_words(const Problem& problem) const override {
    return fmt::format("{} variables and {} blocks, of order up to {}", problem.c.size(),
                       problem.blocks.size(), std::max<Index>(1, std::ranges::max(problem.blocks)));
  }

  kinds::CheckTolerance check_tolerance(const Problem& problem) const override {
    return {Sense::min, 1e-12 * largest_size(problem.c)};
  }
};

}  // namespace

const kinds::Kind& kind() {
  return kinds::instance<Registration>();
}

Problem read(const std::filesystem::path& file) {
  return kinds::read_as<Problem>(kind(), file);
}

}  // namespace quadbound::semidefinite
