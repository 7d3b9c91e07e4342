#include "kinds/wclo/json.hpp"

#include "formats/json/array_reader.hpp"
#include "formats/json/common_keys.hpp"
#include "kinds/wclo/solve.hpp"

namespace quadbound::wclo {

using namespace formats;

Problem read_wclo(const Json& root) {
  root.allow_keys(
      {"problem", "version", "name", "comment", "c", "A", "b0", "Q", "norm", "P", "xi"});
  Problem problem{read_numbers(root.at("c")),
                  read_array(root.at("A")),
                  read_numbers(root.at("b0")),
                  read_array(root.at("Q")),
                  read_norm(root),
                  read_optional(root, "P", read_matrix),
                  read_optional(root, "xi", read_numbers)};
  validate(problem);
  return problem;
}

}  // namespace quadbound::wclo
