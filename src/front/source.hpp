#pragma once

#include <memory>
#include <optional>
#include <string>

#include "front/answer.hpp"
#include "io/json_builder.hpp"

namespace quadbound::front {

/// A problem as C and Python hold it: read from a file, or given field by field. Fields are read
/// again for each solve, so that their arrays may change between solves.
class Source {
 public:
  explicit Source(const std::string& kind);
  /// With several ranks, this one's share.
  static Source read(const io::Path& file, const quadbound_communicator* communicator);

  [[nodiscard]] const std::string& kind() const { return kind_; }
  /// Throws an InputError if the problem came from a file.
  io::JsonBuilder& fields();
  /// As in Problem.
  [[nodiscard]] std::vector<std::vector<Index>> nodes() const;

  /// The variables' names in a file that has them.
  [[nodiscard]] std::vector<std::string> names() const;

  /// Each throws an InputError unless the kind is mean-risk.
  void set_oracle(mean_risk::Oracle oracle);
  void set_heuristic(mean_risk::Heuristic heuristic);

  struct Solved {
    std::shared_ptr<const Problem> problem;  ///< whose names the result's text needs
    Answer answer;
  };
  /// `options` are as for `request_from`, and `complete` adds what they cannot hold. With several
  /// ranks, an error in any of it reaches all.
  [[nodiscard]] Solved solve(const io::Json& options, const quadbound_communicator* communicator,
                             const std::function<void(Request&)>& complete) const;
  [[nodiscard]] Evaluation evaluate(const io::Json& result,
                                    const quadbound_communicator* communicator) const;

 private:
  [[nodiscard]] std::shared_ptr<const Problem> load(int threads, const Ranks& ranks) const;

  std::string kind_;
  io::JsonBuilder fields_;
  std::shared_ptr<const Problem> from_file_;
  mean_risk::Oracle oracle_;
  mean_risk::Heuristic heuristic_;
};

}  // namespace quadbound::front
