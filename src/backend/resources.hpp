#pragma once

#include "backend/backend.hpp"

namespace quadbound {

/// What a solve may use.
struct Resources {
  Backend& backend;
  const Deadline& deadline;
  int threads;
  double memory;  ///< This is in bytes.
  /// Copies share this flag, by which a result names its device.
  std::shared_ptr<std::atomic<bool>> has_used_backend = std::make_shared<std::atomic<bool>>();

  void note_backend_use() const { *has_used_backend = true; }
};

}  // namespace quadbound
