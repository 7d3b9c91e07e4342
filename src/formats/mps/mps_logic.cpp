#include "formats/mps/mps_logic.hpp"

#include <utility>

namespace quadbound::formats {

Index MpsLogicReader::column(std::string_view name) const {
  const auto found = columns_.find(name);
  if (!found) lines_.fail(excerpt(name) + " is not in COLUMNS");
  return *found;
}

void MpsLogicReader::begin_rule(qcqp::Logic rule, std::string_view name) {
  end_rule();
  rule.name = name;
  rules_.push_back(std::move(rule));
  is_open_ = true;
}

void MpsLogicReader::end_rule() {
  if (std::exchange(is_open_, false) && rules_.back().type >= qcqp::Logic::Type::abs &&
      rules_.back().subject < 0)
    lines_.fail("the general constraint before this line has no variables");
}

/// A heading is "S1 [SOS] [name] [priority]", and a member "[set] column weight" or
/// "column:weight".
void MpsLogicReader::read_set(const MpsFields& fields) {
  const std::string type = lower_case(fields[0]);
  const bool is_member =
      is_open_ && fields.size() > 1 && parse_number(fields.back()) &&
      columns_.contains(fields[fields.size() - 2]) &&
      (fields.size() == 2 || (fields.size() == 3 && fields[0] == rules_.back().name));
  if (!is_member && (type == "s1" || type == "s2")) {
    const std::size_t named = fields.size() > 2 && lower_case(fields[1]) == "sos" ? 2 : 1;
    return begin_rule({type == "s1" ? qcqp::Logic::Type::sos1 : qcqp::Logic::Type::sos2},
                      named < fields.size() ? fields[named] : "");
  }
  if (!is_open_) lines_.fail("a set must begin with S1 or S2, and not with " + excerpt(fields[0]));
  const std::size_t colon = fields.back().rfind(':');
  std::vector<qcqp::Term>& members = rules_.back().terms;
  if (fields.size() <= 2 && colon != std::string_view::npos && !columns_.contains(fields.back())) {
    members.push_back(
        {column(fields.back().substr(0, colon)), lines_.real(fields.back().substr(colon + 1))});
  } else if (fields.size() == 1) {
    // Without weights, the order is the file's.
    members.push_back({column(fields[0]), members.empty() ? 1 : members.back().coefficient + 1});
  } else if (fields.size() == 2 || (fields.size() == 3 && (fields[0] == rules_.back().name ||
                                                           rules_.back().name.empty()))) {
    members.push_back({column(fields[fields.size() - 2]), lines_.real(fields.back())});
  } else {
    lines_.fail(
        "a member of a set must read \"[set] column weight\", with the name of the set above it");
  }
}

/// A heading is "TYPE [name]". The result follows, and then each operand, on lines of their own.
void MpsLogicReader::read_general(const MpsFields& fields) {
  const bool is_column = columns_.contains(fields[0]);
  std::optional<qcqp::Logic> heading = general_constraint_named(fields[0]);
  if (fields.size() > 1 || !is_open_ || (heading && !is_column)) {
    if (!heading) lines_.fail(unsupported_function(fields[0]));
    if (fields.size() > 2) lines_.fail("a general constraint must begin with \"type name\"");
    return begin_rule(std::move(*heading), fields.size() > 1 ? fields[1] : "");
  }
  qcqp::Logic& rule = rules_.back();
  if (rule.subject < 0) {
    rule.subject = column(fields[0]);
  } else if (is_column || !parse_number(fields[0]) ||
             !add_constant_operand(rule, lines_.limit(fields[0]))) {
    rule.terms.push_back({column(fields[0]), 1});
  }
}

}  // namespace quadbound::formats
