#include "backend/kernels/jacobi.hpp"

#include <algorithm>
#include <numbers>

#include <catch2/catch.hpp>

namespace quadbound::test {
namespace {

TEST_CASE("Jacobi finds the known eigenvalues of a path graph") {
  const Index order = GENERATE(1, 2, 5, 12, 33);
  std::vector<double> matrix(order * order);
  std::vector<double> vectors(order * order);
  for (Index i = 0; i < order; ++i) {
    vectors[i * order + i] = 1;
    if (i > 0) matrix[i * order + i - 1] = matrix[(i - 1) * order + i] = 1;
  }
  std::vector<double> values(order);
  std::vector<double> product(order * order);
  std::vector<double> reduced(kernels::triangle(order));
  kernels::Jacobi::to_convergence()(
      kernels::SerialTeam{},
      kernels::Eigenproblem<double>{order, order, matrix.data(), vectors.data(), values.data(),
                                    product.data(), reduced.data()});

  std::sort(values.rbegin(), values.rend());
  for (Index k = 0; k < order; ++k) {
    const double angle =
        std::numbers::pi * static_cast<double>(k + 1) / static_cast<double>(order + 1);
    CHECK(values[k] == Approx(2 * std::cos(angle)).epsilon(0).margin(1e-12));
  }
}

}  // namespace
}  // namespace quadbound::test
