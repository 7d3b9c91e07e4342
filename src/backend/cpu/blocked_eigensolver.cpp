#include "backend/cpu/blocked_eigensolver.hpp"

#include "linalg/blas.hpp"
#include "linalg/dense.hpp"
#include "linalg/square.hpp"

namespace quadbound::cpu {

[[gnu::noinline]] void solve_blocked(const kernels::Eigenproblem<double>& problem) {
  const Index order = problem.order;
  const Index rank = problem.rank;
  if (rank == order)
    return find_spectrum(order, problem.matrix, problem.values, problem.vectors, no_deadline);
  const blas::Output vectors{problem.vectors, order, rank};
  const blas::Output product{problem.product, order, rank};
  Vector entries(rank * rank);
  const blas::Output reduced{entries.data(), rank, rank};
  blas::multiply(1, {problem.matrix, order, order}, vectors, blas::Turn::none, 0, product);
  blas::multiply(1, vectors, product, blas::Turn::left, 0, reduced);
  find_spectrum(rank, reduced.data, problem.values, reduced.data, no_deadline);
  blas::multiply(1, vectors, reduced, blas::Turn::none, 0, product);
  std::copy_n(product.data, order * rank, vectors.data);
}

}  // namespace quadbound::cpu
