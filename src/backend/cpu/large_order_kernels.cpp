#include "backend/cpu/blocked_eigensolver.hpp"
#include "backend/cpu/dnn_launchers.hpp"

namespace quadbound::cpu {
namespace {

struct BlockedEigensolver {
  static BlockedEigensolver for_positive_part(int /*sweeps*/) { return {}; }
  static BlockedEigensolver to_convergence() { return {}; }

  void operator()(const kernels::SerialTeam& /*team*/,
                  const kernels::Eigenproblem<double>& problem) const {
    solve_blocked(problem);
  }
};

}  // namespace

constinit const DnnKernels large_order_kernels = DnnLauncher<double, BlockedEigensolver>::table();

}  // namespace quadbound::cpu
