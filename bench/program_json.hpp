#pragma once

#include <string>

#include <fmt/format.h>

#include "conic/program.hpp"
#include "io/array_writer.hpp"

namespace quadbound {

/// The members of a JSON object, as node_peer.py reads them.
inline std::string json_members(const conic::Program& program) {
  const auto matrix = [](const SparseRows& rows) {
    return fmt::format("[{}, [{}], [{}]]", io::json_list(rows.value), fmt::join(rows.column, ","),
                       fmt::join(rows.start, ","));
  };
  const auto cone = [](const conic::Cone& each) {
    return fmt::format(R"(["{}", {}])", each.is_matrix() ? "s" : "q", each.order);
  };
  return fmt::format(
      R"("cost": {}, "constant": {}, "lower": {}, "upper": {}, "rows": {}, "row_lower": {}, )"
      R"("row_upper": {}, "curvature": {}, "cones": [{}])",
      io::json_list(program.cost), program.constant, io::json_list(program.lower),
      io::json_list(program.upper), matrix(program.rows), io::json_list(program.row_lower),
      io::json_list(program.row_upper), matrix(program.curvature), io::joined(program.cones, cone));
}

}  // namespace quadbound
