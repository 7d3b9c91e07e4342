#pragma once

#include "backend/backend.hpp"

namespace quadbound {

/// What a solve may use.
struct Resources {
  Backend& backend;
  const Deadline& deadline;
  int threads;
  double memory;  ///< bytes
};

}  // namespace quadbound
