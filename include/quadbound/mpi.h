#pragma once

/* For C and C++. The caller initialises and finalises MPI. */

#include <mpi.h>
#include <stdint.h>

#include <quadbound/communicator.h>

static inline int quadbound_mpi_all_reduce(double* values, int count, int operation, void* data) {
  /* Below MPI_THREAD_SERIALIZED, only the thread that initialised MPI may call it. */
  int level = MPI_THREAD_SINGLE;
  int is_main = 0;
  MPI_Query_thread(&level);
  MPI_Is_thread_main(&is_main);
  if (level < MPI_THREAD_SERIALIZED && !is_main) return 1;
  return MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE,
                       operation == QUADBOUND_SUM ? MPI_SUM : MPI_MIN,
                       MPI_Comm_f2c((MPI_Fint)(intptr_t)data)) != MPI_SUCCESS;
}

/* A collective call. The result is valid as long as `comm` is, and needs no freeing. */
static inline quadbound_communicator quadbound_communicator_of(MPI_Comm comm) {
  /* NOLINTNEXTLINE(performance-no-int-to-ptr): the handle is carried as its Fortran number */
  void* const handle = (void*)(intptr_t)MPI_Comm_c2f(comm);
  quadbound_communicator ranks = {0, 1, 0, 1, quadbound_mpi_all_reduce, handle, 0};
  int level = MPI_THREAD_SINGLE;
  MPI_Comm host = MPI_COMM_NULL;
  MPI_Comm_rank(comm, &ranks.rank);
  MPI_Comm_size(comm, &ranks.size);
  MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, ranks.rank, MPI_INFO_NULL, &host);
  MPI_Comm_rank(host, &ranks.rank_on_host);
  MPI_Comm_size(host, &ranks.size_on_host);
  MPI_Comm_free(&host);
  MPI_Query_thread(&level);
  ranks.is_single_threaded = level < MPI_THREAD_FUNNELED;
  return ranks;
}
