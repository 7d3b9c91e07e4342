#pragma once

// The arrays of a network of banks. Where a CSV file names the banks, its rows and columns are
// matched by name and not by position.

#include <string>
#include <vector>

#include "io/csv.hpp"
#include "io/csv_numbers.hpp"
#include "io/json.hpp"

namespace quadbound::io {

class BankTables {
 public:
  /// Without `names`, the first table that has some gives them.
  explicit BankTables(std::vector<std::string> names = {});

  Array read_liabilities(const Json& value);
  /// Errors name the file.
  Array read_liabilities(const Path& file, const TableOptions& options);
  std::vector<double> read_assets(const Json& value);
  /// One row for each bank.
  Array read_rows(const Json& value);

  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }

 private:
  /// Where each bank stands among a table's labels.
  std::vector<Index> places_in(const std::vector<std::string>& labels, Index count,
                               const char* place);

  std::vector<std::string> names_;
  std::vector<std::string>
      labels_;  // of the first table, in the banks' order; they may be short for the names
};

}  // namespace quadbound::io
