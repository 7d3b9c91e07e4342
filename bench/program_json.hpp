#pragma once

#include <string>

#include <fmt/format.h>

#include "engine/convex/program.hpp"
#include "formats/json/array_writer.hpp"

namespace quadbound {

/// The members of a JSON object, as node_peer.py reads them.
inline std::string json_members(const convex::Program& program) {
  const auto matrix = [](const SparseRows& rows) {
    return fmt::format("[{}, [{}], [{}]]", formats::json_list(rows.value),
                       fmt::join(rows.column, ","), fmt::join(rows.start, ","));
  };
  const auto cone = [](const convex::Cone& each) {
    return fmt::format(R"(["{}", {}])", each.is_matrix() ? "s" : "q", each.order);
  };
  return fmt::format(
      R"("cost": {}, "constant": {}, "lower": {}, "upper": {}, "rows": {}, "row_lower": {}, )"
      R"("row_upper": {}, "curvature": {}, "cones": [{}])",
      formats::json_list(program.cost), program.constant, formats::json_list(program.lower),
      formats::json_list(program.upper), matrix(program.rows),
      formats::json_list(program.row_lower), formats::json_list(program.row_upper),
      matrix(program.curvature), formats::joined(program.cones, cone));
}

}  // namespace quadbound
