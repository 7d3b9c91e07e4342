#include "kinds/tsaro/json.hpp"

#include "engine/two_stage/plan_model.hpp"
#include "formats/json/array_reader.hpp"
#include "formats/json/common_keys.hpp"

namespace quadbound::tsaro {

using namespace formats;

Problem read_tsaro(const Json& root) {
  root.allow_keys({"problem", "version", "name", "comment", "d", "B", "rho", "integer", "c", "A",
                   "D", "b0", "Q", "norm"});
  Problem problem{read_numbers(root.at("d")),
                  read_optional(root, "B", read_matrix),
                  read_optional(root, "rho", read_numbers),
                  {},
                  read_numbers(root.at("c")),
                  read_array(root.at("A")),
                  read_array(root.at("D")),
                  read_numbers(root.at("b0")),
                  read_array(root.at("Q")),
                  read_norm(root)};
  if (const auto integer = root.find("integer"))
    problem.integer = read_selection(*integer, std::ssize(problem.d));
  two_stage::validate(problem);
  return problem;
}

}  // namespace quadbound::tsaro
