#pragma once

#include <quadbound/qcqp.hpp>

#include "formats/json/json.hpp"

namespace quadbound::formats {

/// It reads the keys of the kind qcqp, and leaves the problem to be validated.
qcqp::Problem read_qcqp(const Json& root);

/// The counts tell whether a list of one entry is whole. The caller reads the `further` keys.
qcqp::Update read_qcqp_update(const Json& root, Index variables, Index rows,
                              std::vector<std::string_view> further = {});

}  // namespace quadbound::formats
