#pragma once

// This file has the arrays of a network of banks. Where a CSV file names the banks, its rows and
// columns are matched by name and not by position.

#include <string>
#include <vector>

#include "formats/csv/csv.hpp"
#include "formats/csv/csv_numbers.hpp"
#include "formats/json/json.hpp"

namespace quadbound::systemic_risk {

class BankTables {
 public:
  /// Without `names`, the first table that has some gives them.
  explicit BankTables(std::vector<std::string> names = {});

  Array read_liabilities(const formats::Json& value);
  /// Errors name the file.
  Array read_liabilities(const formats::Path& file, const formats::TableOptions& options);
  std::vector<double> read_assets(const formats::Json& value);
  Array read_rows(const formats::Json& value);

  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }

 private:
  /// Where each bank stands among a table's labels.
  std::vector<Index> places_in(const std::vector<std::string>& labels, Index count,
                               const char* place);

  std::vector<std::string> names_;
  std::vector<std::string>
      labels_;  // They are the first table's, in the banks' order, and may be short for the names.
};

}  // namespace quadbound::systemic_risk
