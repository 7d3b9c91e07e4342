#pragma once

#include <memory>
#include <optional>
#include <string>

#include "formats/json/json_builder.hpp"
#include "front/answer.hpp"

namespace quadbound::front {

/// This is a problem as C and Python hold it: read from a file, or given field by field. Fields are
/// read again for each solve, so that their arrays may change between solves.
class Source {
 public:
  explicit Source(const std::string& kind);
  explicit Source(Problem problem);
  /// With several ranks, it reads this one's share.
  static Source read(const formats::Path& file, const quadbound_communicator* communicator);

  [[nodiscard]] std::string kind() const { return std::string(kind_->name()); }
  /// It throws an InputError if the problem came from a file.
  formats::JsonBuilder& fields();
  [[nodiscard]] formats::Json view() const;
  [[nodiscard]] std::vector<std::vector<Index>> nodes() const;

  /// The variables' names in a file that has them.
  [[nodiscard]] std::vector<std::string> names() const;

  /// Each throws an InputError unless the kind takes callbacks.
  void set_oracle(kinds::Callbacks::Oracle oracle);
  void set_heuristic(kinds::Callbacks::Heuristic heuristic);

  using Solved = kinds::Solved;
  /// `options` are as for `request_from`, and `complete` adds what they cannot hold. With several
  /// ranks, an error in any of it reaches all.
  [[nodiscard]] Solved solve(const formats::Json& options,
                             const quadbound_communicator* communicator,
                             const std::function<void(Request&)>& complete) const;
  [[nodiscard]] Evaluation evaluate(const formats::Json& result,
                                    const quadbound_communicator* communicator) const;
  /// The problems may be of any kinds. The time limit is for all together.
  static std::vector<Solved> solve_many(std::span<const Source* const> sources,
                                        const Request& request);

  [[nodiscard]] std::shared_ptr<const Problem> load(int threads = 0, const Ranks& ranks = {}) const;

 private:
  const kinds::Kind* kind_;
  formats::JsonBuilder fields_;
  std::shared_ptr<const Problem> from_file_;
  kinds::Callbacks callbacks_;
};

}  // namespace quadbound::front
