#pragma once

#include <optional>

#include <quadbound/communicator.h>

namespace quadbound::cli {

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
