#pragma once

/* For C and C++. The caller initialises and finalises MPI. */

#include <mpi.h>
#include <stdint.h>

#include <quadbound/communicator.h>

static inline int quadbound_mpi_all_reduce(double* values, int count, int operation, void* data) {
  return MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE,
                       operation == QUADBOUND_SUM ? MPI_SUM : MPI_MIN,
                       MPI_Comm_f2c((MPI_Fint)(intptr_t)data)) != MPI_SUCCESS;
}

/* A collective call. The result is valid as long as `comm` is, and needs no freeing. */
static inline quadbound_communicator quadbound_communicator_of(MPI_Comm comm) {
  /* NOLINTNEXTLINE(performance-no-int-to-ptr): the handle is carried as its Fortran number */
  void* const handle = (void*)(intptr_t)MPI_Comm_c2f(comm);
  quadbound_communicator ranks = {0, 1, 0, 1, quadbound_mpi_all_reduce, handle};
  MPI_Comm host = MPI_COMM_NULL;
  MPI_Comm_rank(comm, &ranks.rank);
  MPI_Comm_size(comm, &ranks.size);
  MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, ranks.rank, MPI_INFO_NULL, &host);
  MPI_Comm_rank(host, &ranks.rank_on_host);
  MPI_Comm_size(host, &ranks.size_on_host);
  MPI_Comm_free(&host);
  return ranks;
}
