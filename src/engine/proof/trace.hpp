#pragma once

#include <quadbound/result.hpp>

namespace quadbound::proof {

/// It keeps the changes of a solve's point and bound. A long solve keeps ever fewer of them, evenly
/// on a logarithmic scale of time.
class Trace {
 public:
  void add(const Progress& now);
  void withdraw_bounds();
  /// It ends with the result's own figures, and has no bound that the result does not stand by.
  [[nodiscard]] std::vector<Progress> until(const Summary& result) const;

 private:
  void append(const Progress& now);

  std::vector<Progress> entries_;
  double least_step_ = 0;  // Entries that are closer, as a share of the time so far, are merged.
};

}  // namespace quadbound::proof
