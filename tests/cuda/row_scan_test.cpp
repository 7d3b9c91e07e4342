// The scan of rows against a plain loop, and the search that uses it.

#include <catch2/catch.hpp>

#include "cuda/fixture.hpp"
#include "kinds/mean_risk/search.hpp"
#include "support/claims.hpp"
#include "support/draws.hpp"
#include "support/mean_risks.hpp"

namespace quadbound::test {
namespace {

/// Whole numbers make the sums exact, and ties common.
void check_scan(Backend& backend, Index rows, Index columns, Index count, bool is_sparse) {
  CAPTURE(backend.name(), rows, columns, count, is_sparse);
  Draws draw(2);
  const Matrix A = draw.matrix(rows, columns, -2, 2);
  const Matrix points = draw.matrix(count, columns, -2, 2);
  const Vector sides = draw.vector(rows, -3, 3);
  const Vector weights = draw.vector(rows, 1, 2);
  SparseRows sparse;
  for (Index i = 0; i < rows; ++i) {
    for (Index j = 0; j < columns; ++j) {
      if (A[i][j] != 0) sparse.add(j, A[i][j]);
    }
    sparse.end_row();
  }
  const RowSystem system{columns, is_sparse ? Values() : A.values(), is_sparse ? &sparse : nullptr,
                         sides, weights};
  std::vector<WorstRow> found(count * system.blocks());
  REQUIRE(backend.scanner_of(system)->scan(points.values(), found, Deadline()));
  std::vector<WorstRow> expected(found.size(), {-infinity, -1});
  for (Index k = 0; k < count * rows; ++k) {
    const Index i = k % rows;
    WorstRow& worst = expected[k / rows * system.blocks() + i / system.block_length()];
    const double excess = (dot(A[i], points[k / rows]) - sides[i]) * weights[i];
    if (excess > worst.excess) worst = {excess, static_cast<double>(i)};
  }
  CHECK(std::ranges::equal(found, expected, [](const WorstRow& a, const WorstRow& b) {
    return a.excess == b.excess && a.row == b.row;
  }));
}

TEST_CASE_METHOD(OnGpu, "both back ends find the worst row of each block", "[gpu][kernels]") {
  const auto [rows, columns, count] =
      GENERATE(table<Index, Index, Index>({{1, 2, 1}, {45, 5, 9}, {9, 4, 67}}));
  for (const bool is_sparse : {false, true}) {
    check_scan(*open(), rows, columns, count, is_sparse);
    check_scan(*open_cpu({}), rows, columns, count, is_sparse);
  }
}

TEST_CASE_METHOD(OnGpu, "a scan finds the worst row of long blocks", "[gpu]") {
  check_scan(*open(), 9001, 3, 1, false);
  check_scan(*open(), 132'000, 1, 1, true);
}

TEST_CASE_METHOD(OnGpu, "on the GPU, a search over many rows finds the optimum", "[gpu]") {
  const mean_risk::Problem problem = tiny_rows(GENERATE(7, 29));
  const Options options{.device = "cuda"};
  const mean_risk::Result result = mean_risk::run(problem, call_of(options));
  check_closes(result, options, optimum_by_enumeration(problem));
  CHECK(result.device == "cuda");
}

}  // namespace
}  // namespace quadbound::test
