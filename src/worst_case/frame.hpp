#pragma once

// What the family's entry points do around a method.

#include "device/devices.hpp"
#include "worst_case/methods.hpp"

namespace quadbound::worst_case {

class Frame {
 public:
  /// Checks the options, and opens the back end.
  Frame(const Options& options, const BackendFactory& open);

  [[nodiscard]] const Resources& resources() const { return resources_; }
  [[nodiscard]] const Deadline& deadline() const { return deadline_; }

  void run(const Method& method, const Model& model, Findings& findings) const;

  /// Completes the summary that a method has collected, with the objective of its point.
  void conclude(const tree::Bracket& bracket, std::optional<double> objective,
                bool has_used_backend, Summary& summary) const;

 private:
  const Options& options_;
  Deadline deadline_;
  std::vector<std::string> device_warnings_;
  std::unique_ptr<Backend> backend_;
  Resources resources_;
};

}  // namespace quadbound::worst_case
