#pragma once

// What an entry point needs around a method: a clock and its watch, a back end, and the final
// summary.

#include "backend/resources.hpp"
#include "core/watch.hpp"
#include "engine/device/devices.hpp"
#include "engine/proof/bracket.hpp"

namespace quadbound::search {

class Frame {
 public:
  /// Checks the options, and opens the back end.
  Frame(const Options& options, const BackendFactory& open);

  [[nodiscard]] const Resources& resources() const { return resources_; }
  [[nodiscard]] const Deadline& deadline() const { return deadline_; }

  /// Completes the summary that a method has collected, as Bracket::conclude does.
  void conclude(const proof::Bracket& bracket, std::optional<Evaluation> point,
                bool has_used_backend, Summary& summary) const;

 private:
  const Options& options_;
  Deadline deadline_;
  Watch watch_{deadline_};
  std::vector<std::string> device_warnings_;
  std::unique_ptr<Backend> backend_;
  Resources resources_;
};

}  // namespace quadbound::search
