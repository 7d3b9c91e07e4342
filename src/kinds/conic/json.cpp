#include "kinds/conic/json.hpp"

#include <fmt/format.h>

#include "formats/json/array_reader.hpp"
#include "kinds/conic/model.hpp"
#include "linalg/shape.hpp"

namespace quadbound::semidefinite {

using namespace formats;

Problem read_conic(const Json& root) {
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

}  // namespace quadbound::semidefinite
