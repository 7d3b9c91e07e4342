#pragma once

#include "core/name_table.hpp"
#include "formats/mps/mps.hpp"
#include "formats/text/general_constraints.hpp"

namespace quadbound::formats {

/// It reads the sections SOS and GENCONS, in which a heading is followed by its variables.
class MpsLogicReader {
 public:
  /// All must outlive it.
  MpsLogicReader(const Lines& lines, const NameTable& columns, std::vector<qcqp::Logic>& rules)
      : lines_(lines), columns_(columns), rules_(rules) {}

  void read_set(const MpsFields& fields);
  void read_general(const MpsFields& fields);
  /// It is called when a section ends, too.
  void end_rule();

 private:
  [[nodiscard]] Index column(std::string_view name) const;
  void begin_rule(qcqp::Logic rule, std::string_view name);

  const Lines& lines_;
  const NameTable& columns_;
  std::vector<qcqp::Logic>& rules_;
  bool is_open_ = false;
};

}  // namespace quadbound::formats
