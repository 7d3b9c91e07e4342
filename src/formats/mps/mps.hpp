#pragma once

// These read the MPS format.

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <quadbound/error.hpp>

#include "engine/global/model.hpp"
#include "formats/text/text.hpp"

namespace quadbound::formats {

using MpsFields = std::vector<std::string_view>;

/// It returns the fields that are not blank, by their columns. Names may then have spaces. A dollar
/// sign that starts the fifth field, or the third of a row's line, begins a remark.
MpsFields fixed_fields(const Lines& lines, bool is_row);

/// It runs `parse(is_fixed)` for free fields, and for fixed columns if that fails.
template <class Parse>
auto in_free_or_fixed_form(const Parse& parse) {
  try {
    return parse(false);
  } catch (const InputError& as_free) {
    try {
      return parse(true);
    } catch (const InputError&) {
      throw as_free;
    }
  }
}

/// This is what a file says beside its model, and what the other files of SMPS refer to.
struct MpsLayout {
  struct Row {
    std::string name;
    char type;     ///< It is in lower case.
    Index number;  ///< This is its number in the model, and -1 for an N row.
    double side;
    std::optional<double> range;
    bool extends_up;  ///< Its right side is its lower one.
  };

  std::vector<Row> rows;
  Index objective = -1;
  std::string side_set;
  std::string range_set;
};

/// It reads free or fixed MPS, with quadratic sections. Errors name the line.
qcqp::Model read_mps(std::string_view text, std::vector<std::string>& warnings,
                     MpsLayout* layout = nullptr);

}  // namespace quadbound::formats
