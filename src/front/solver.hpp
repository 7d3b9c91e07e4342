#pragma once

#include <atomic>

#include "front/source.hpp"

namespace quadbound::front {

/// This is a kind's Solver as C and Python hold it. A call during another is an Error.
class Solver {
 public:
  explicit Solver(const Source& source);

  void update(const formats::Json& changes);
  Source::Solved solve(const Request& request);
  /// It returns the problem with its present numbers.
  [[nodiscard]] Source problem();

 private:
  std::shared_ptr<const Problem> first_;
  std::unique_ptr<kinds::Resolver> resolver_;
  std::atomic_flag is_busy_;
};

}  // namespace quadbound::front
