#pragma once

// The program has one handler of signals and one MPI world.

#include <optional>
#include <stop_token>
#include <thread>

#include <quadbound/communicator.h>

namespace quadbound::cli {

/// From its construction on, SIGINT and SIGTERM request a stop. A program has only one.
class StopSignals {
 public:
  StopSignals();
  StopSignals(const StopSignals&) = delete;
  StopSignals& operator=(const StopSignals&) = delete;
  ~StopSignals();

  [[nodiscard]] std::stop_token token() const { return source_.get_token(); }

 private:
  std::stop_source source_;
  std::thread listener_;
};

/// These are the copies of the program that mpirun or srun has started. A program has only one.
class World {
 public:
  World() = default;
  World(const World&) = delete;
  World& operator=(const World&) = delete;
  /// It finalises MPI.
  ~World();

  /// It initialises MPI if there are other copies, and is null if there are none. It throws a
  /// ResourceError if this build has no MPI.
  const quadbound_communicator* join();

  /// Errors reach all ranks that have joined, and the first speaks for them.
  [[nodiscard]] bool speaks() const { return !ranks_ || ranks_->rank == 0; }

 private:
  std::optional<quadbound_communicator> ranks_;
  void (*finish_)() = nullptr;
};

}  // namespace quadbound::cli
