// This file registers the kind robust-least-squares, with its keys in files and its summary.

#include <quadbound/robust_least_squares.hpp>

#include "engine/robust/methods.hpp"
#include "formats/json/common_keys.hpp"
#include "kinds/robust_least_squares/problem.hpp"
#include "kinds/typed_kind.hpp"

namespace quadbound::robust_least_squares {
namespace {

using namespace formats;
using namespace kinds::wording;

/// It gives A, b and the names. The intercept is the last column.
void read_regression(const Json& root, Problem& problem) {
  const Json data = root.at("data");
  const std::optional<Path> file = csv_file_of(data);
  if (!file) data.fail(R"(must be {"file": "NAME.csv"})");
  const std::string response_name = root.at("response").text();
  std::vector<std::string> wanted = texts_of(root.find("predictors"));
  if (root.find("predictors")) wanted.push_back(response_name);
  const Table table = reading("data: " + file->string(), [&] {
    return parse_table(read_text(*file), Gaps::forbidden, wanted, table_options_of(data));
  });
  const Index response = find_columns("response", {response_name}, table.column_names)[0];
  problem.names = root.find("predictors") ? texts_of(root.at("predictors")) : table.column_names;
  if (!root.find("predictors")) problem.names.erase(problem.names.begin() + response);
  const std::vector<Index> predictors =
      find_columns("predictors", problem.names, table.column_names);
  if (std::ranges::count(predictors, response) > 0)
    throw InputError("predictors", "must not include the response");
  const bool has_intercept = flag_of(root, "intercept", true);
  const Matrix cells(table.values.shape()[0], table.values.shape()[1], table.values.to_dense());
  Vector entries;
  for (Index i = 0; i < cells.rows(); ++i) {
    problem.b.push_back(cells[i][response]);
    for (const Index j : predictors) entries.push_back(cells[i][j]);
    if (has_intercept) entries.push_back(1);
  }
  if (problem.radius.size() == 1) problem.radius = Vector(predictors.size(), problem.radius[0]);
  if (problem.radius.size() != predictors.size()) {
    throw InputError("uncertainty.radius", fmt::format("must be one number, or one for each of {}",
                                                       fmt::join(problem.names, ", ")));
  }
  if (has_intercept) {
    problem.names.emplace_back("intercept");
    problem.radius.push_back(0);
  }
  problem.A = {{cells.rows(), std::ssize(problem.names)}, std::move(entries)};
}

class Registration final : public kinds::TypedKind<Problem, Result> {
 public:
  Registration() : TypedKind("robust-least-squares", robust::static_methods) {}

 private:
  Problem from_json(const Json& root, const kinds::Reading& /*reading*/) const override {
    root.allow_keys({"problem", "version", "name", "comment", "A", "b", "names", "data", "response",
                     "predictors", "intercept", "uncertainty"});
    const Json set = root.at("uncertainty");
    set.allow_keys({"norm", "radius", "b_radius"});
    const Json radius = set.at("radius");
    Problem problem{.norm = read_matrix_norm(set.at("norm")),
                    .radius = radius.is_number() ? Vector{radius.number()} : read_numbers(radius),
                    .b_radius = set.number_or("b_radius", 0)};
    const bool has_data = root.find("data").has_value();
    for (const char* key : has_data ? std::array{"A", "b", "names"}
                                    : std::array{"response", "predictors", "intercept"}) {
      if (root.find(key))
        throw InputError(key, has_data ? "cannot stand beside data" : "needs data");
    }
    if (has_data) {
      read_regression(root, problem);
    } else {
      problem.A = read_array(root.at("A"));
      problem.b = read_numbers(root.at("b"));
      problem.names = texts_of(root.find("names"));
    }
    validate(problem);
    return problem;
  }

  Solution read_solution(const Problem& /*problem*/, const Json& value) const override {
    return {read_numbers(value.at("y"))};
  }

  std::string solution_json(const Problem& problem, const Result& result,
                            int /*threads*/) const override {
    return fmt::format(R"({{"y": {}{}}})", json_list(result.solution.y),
                       names_member(problem.names));
  }

  LabelledLines solution_lines(const Problem& problem, const Result& result) const override {
    return {{"solution", show_nonzeros(result.solution.y, named(problem.names, "y"))}};
  }

  std::string size_in_words(const Problem& problem) const override {
    return fmt::format("{} rows and {} columns", problem.b.size(), problem.A.shape()[1]);
  }

  kinds::CheckTolerance check_tolerance(const Problem& problem) const override {
    return {Sense::min, 1e-12 * largest_size(problem.b)};
  }
};

}  // namespace

const kinds::Kind& kind() {
  return kinds::instance<Registration>();
}

Problem read(const std::filesystem::path& file) {
  return kinds::read_as<Problem>(kind(), file);
}

}  // namespace quadbound::robust_least_squares
