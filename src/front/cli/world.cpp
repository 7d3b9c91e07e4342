#include <cstdlib>

#include <dlfcn.h>

#include <fmt/format.h>
#include <quadbound/error.hpp>

#include "backend/device/module_loader.hpp"
#include "front/cli/process.hpp"

namespace quadbound::cli {
namespace {

/// As Open MPI, MPICH and Slurm tell it.
long launched_copies() {
  const bool has_pmix = std::getenv("PMIX_RANK") != nullptr;
  for (const char* name :
       {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", has_pmix ? "SLURM_STEP_NUM_TASKS" : ""}) {
    if (const char* const count = std::getenv(name)) return std::strtol(count, nullptr, 10);
  }
  return 1;
}

}  // namespace

World::~World() {
  if (finish_ != nullptr) finish_();
}

const quadbound_communicator* World::join() {
  const long copies = launched_copies();
  if (copies <= 1) return nullptr;
  const auto require = [&](bool holds, const std::string& cause) {
    if (holds) return;
    throw ResourceError(fmt::format(
        "{} copies were started, but {}; with --no-mpi, each solves alone", copies, cause));
  };
  const auto file = find_module("libquadbound_mpi.so");
  require(file.has_value(), "this build has no libquadbound_mpi.so");
  // MPI's own plug-ins need its symbols.
  void* const module = dlopen(file->c_str(), RTLD_NOW | RTLD_GLOBAL);
  require(module != nullptr,
          fmt::format("MPI cannot be loaded ({})", module != nullptr ? "" : dlerror()));
  const auto start =
      reinterpret_cast<bool (*)(quadbound_communicator*)>(dlsym(module, "quadbound_mpi_start"));
  quadbound_communicator world{};
  require(start != nullptr && start(&world), "MPI did not start");
  finish_ = reinterpret_cast<void (*)()>(dlsym(module, "quadbound_mpi_finish"));
  require(world.size == copies,
          fmt::format("MPI sees {}, and so is not the launcher's own", world.size));
  return &ranks_.emplace(world);
}

}  // namespace quadbound::cli
