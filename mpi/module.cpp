// What the command line loads when a launcher has started several copies of it. Only this module
// links MPI, so a plain run neither needs it nor pays for loading it.

#include <quadbound/export.h>
#include <quadbound/mpi.h>

extern "C" QUADBOUND_API bool quadbound_mpi_start(quadbound_communicator* world) {
  int provided = 0;
  if (MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided) != MPI_SUCCESS)
    return false;
  *world = quadbound_communicator_of(MPI_COMM_WORLD);
  return true;
}

extern "C" QUADBOUND_API void quadbound_mpi_finish() {
  MPI_Finalize();
}
