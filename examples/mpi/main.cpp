// Each rank builds two scenarios of its own, and all solve the whole tree together.

#include <iostream>

#include <quadbound/mpi.h>
#include <quadbound/sharded.hpp>

int main(int count, char** arguments) {
  namespace qb = quadbound;
  int provided = 0;
  MPI_Init_thread(&count, &arguments, MPI_THREAD_FUNNELED, &provided);
  const quadbound_communicator ranks = quadbound_communicator_of(MPI_COMM_WORLD);

  const double coupling = -1.0 - ranks.rank;
  qb::stqp::Problem share;
  share.A = qb::Array({1, 1}, {2});
  share.stages.resize(1);
  share.stages[0].B = qb::Array({2, 2, 1}, {coupling, 0, 0, coupling});
  share.stages[0].C = qb::Array({2, 2, 2}, {1, 3, 3, 1, 1, 3, 3, 1});

  int status = 0;
  try {
    const qb::stqp::Result result = qb::stqp::sharded::solve(share, ranks, {.gap = 1e-8});
    if (ranks.rank == 0) {
      std::cout << to_string(result.status) << " on " << result.ranks
                << " ranks: x = " << result.solution.x[0] << '\n';
    }
  } catch (const qb::Error& error) {  // on all ranks alike
    if (ranks.rank == 0) std::cerr << error.what() << '\n';
    status = 1;
  }
  MPI_Finalize();
  return status;
}
