#pragma once

/* The processes that share one solve. <quadbound/mpi.h> makes this from an MPI communicator, so the
 * library itself needs no MPI, and works with whichever one the caller has. */

#include <stdint.h>

enum { QUADBOUND_SUM = 0, QUADBOUND_MIN = 1 };

typedef struct quadbound_communicator {
  int rank;
  int size;
  /* Among the ranks that share a host's cores, memory and GPUs. */
  int rank_on_host;
  int size_on_host;
  /* Replaces the values by their QUADBOUND_SUM or QUADBOUND_MIN over all ranks, the same to the bit
   * on each, and returns 0. Only the thread that called the solve calls it. */
  int (*all_reduce)(double* values, int count, int operation, void* data);
  void* data;
  /* It is 1 if MPI allows the process no second thread. A solve then has one by default. */
#ifdef __cplusplus
  int is_single_threaded = 0;
#else
  int is_single_threaded;
#endif
} quadbound_communicator;
