#pragma once

// A GPU for tests, simulated on the host. The sources in cuda/ are compiled unchanged against the
// headers in include/. This file is how a test steers and inspects it.

#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

namespace harness {

struct Settings {
  int devices = 2;
  bool has_driver = true;
  int multiprocessors = 1;  ///< few, so that small problems need more than one grid
  int kilohertz = 1'500'000;
  int single_to_double = 2;  ///< Single precision is so many times faster.
  std::int64_t shared_bytes = 64 << 10;
  std::int64_t memory_bytes = 256 << 20;
  /// Larger allocations fail although the memory is free.
  std::int64_t largest_allocation = 256 << 20;
  /// Threads and blocks run in order or in reverse. No answer may depend on it.
  bool runs_in_reverse = false;

  /// The call with this number fails. Calls that only release something are not counted.
  std::optional<std::int64_t> failing_call;
  /// Whether all later ones fail too, as after a kernel has crashed.
  bool failure_is_sticky = false;
  /// Makes shuffles slightly wrong, as a miscompiled kernel would be.
  bool miscalculates = false;
};

struct Record {
  std::int64_t calls = 0;
  std::int64_t allocations = 0;
  std::int64_t waits = 0;  ///< synchronisations, and copies, which make the host wait
  std::int64_t kernels = 0;
  std::int64_t graph_launches = 0;
  std::map<const void*, std::int64_t> work_by_stream;  ///< Recording a graph is no work.
  std::int64_t sparse_products = 0;
  std::int64_t eigenproblem_batches = 0;
  std::int64_t peak_bytes = 0;
  std::int64_t bytes_up = 0;
  std::int64_t bytes_down = 0;
  std::int64_t library_handles = 0;  ///< So many were created.
  /// Each task that has run has a kernel for each kind of team that it has had.
  std::map<std::string, std::set<void (*)()>> tasks;
  std::int64_t most_shared_bytes = 0;  ///< One block has had so many.
  /// Uses of the GPU that are wrong, whatever they would have done on real hardware.
  std::vector<std::string> violations;
};

/// It starts afresh, as a reset of the device does. Only the libraries' handles may be alive.
void reset(const Settings& settings = {});
Settings& settings();
Record record();
/// It returns the mangled names of the back end's tasks that are not in the record.
std::vector<std::string> tasks_never_run();
/// It counts allocations, streams, graphs and descriptors.
std::int64_t live_objects();

}  // namespace harness
