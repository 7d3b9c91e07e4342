// Times the sparse factor beside MUMPS, with one order of elimination and one BLAS for both.
// Usage: quadbound_factor FILE, for a convex program's Newton matrix,
//     or quadbound_factor SIDE DIMENSIONS, for a grid's Laplacian.

#include <exception>

#include <dmumps_c.h>

#include <fmt/format.h>

#include "convex_file.hpp"
#include "linalg/sparse_ldl.hpp"

namespace quadbound {
namespace {

constexpr int runs = 5;

struct Triangle {
  void add(Index row, Index column, double value) {
    positions.push_back({row, column});
    values.push_back(value);
  }

  Index order = 0;
  std::vector<Position> positions;
  Vector values;
};

/// This is [I A'; A -I].
Triangle newton_matrix(const convex::Program& program) {
  const Index n = program.variables();
  Triangle matrix{.order = n + program.rows.count()};
  for (Index k = 0; k < matrix.order; ++k) matrix.add(k, k, k < n ? 1 : -1);
  for (Index i = 0; i < program.rows.count(); ++i)
    program.rows.for_each_in_row(i, [&](Index j, double entry) { matrix.add(n + i, j, entry); });
  return matrix;
}

Triangle laplacian(Index side, int dimensions) {
  Triangle matrix{.order = std::lround(std::pow(side, dimensions))};
  for (Index k = 0; k < matrix.order; ++k) {
    matrix.add(k, k, 2 * dimensions);
    for (Index stride = 1; stride < matrix.order; stride *= side) {
      if (k / stride % side > 0) matrix.add(k, k - stride, -1);
    }
  }
  return matrix;
}

LdlPattern cheaper_pattern(const Triangle& matrix, const Deadline& never) {
  const Graph graph(matrix.order, matrix.positions, never);
  const EliminationTree by_degree(graph, minimum_degree_order(graph, never), never);
  const EliminationTree by_dissection(graph, nested_dissection_order(graph, never), never);
  return {matrix.positions, graph, by_degree.work < by_dissection.work ? by_degree : by_dissection};
}

/// It is told not to pivot or to scale, which is its fastest way.
class Mumps {
 public:
  Mumps(const Triangle& matrix, std::vector<int> rank)
      : values_(matrix.values), rank_(std::move(rank)) {
    for (const Position& position : matrix.positions) {
      rows_.push_back(static_cast<int>(position.row + 1));
      columns_.push_back(static_cast<int>(position.column + 1));
    }
    for (int& place : rank_) ++place;
    state_.sym = state_.par = 1;
    run(Job::open);
    state_.icntl[2] = 0;  // It prints nothing.
    state_.icntl[6] = 1;  // The order is given.
    state_.icntl[7] = 0;  // It does not scale.
    state_.n = static_cast<int>(matrix.order);
    state_.nnz = std::ssize(values_);
    state_.irn = rows_.data();
    state_.jcn = columns_.data();
    state_.a = values_.data();
    state_.perm_in = rank_.data();
    run(Job::analyse);
  }
  Mumps(const Mumps&) = delete;
  Mumps& operator=(const Mumps&) = delete;
  ~Mumps() {
    state_.job = static_cast<int>(Job::close);
    dmumps_c(&state_);
  }

  void factor() { run(Job::factor); }
  void solve(Vector& right_side) {
    state_.rhs = right_side.data();
    run(Job::solve);
  }

 private:
  enum class Job { close = -2, open = -1, analyse = 1, factor = 2, solve = 3 };

  void run(Job job) {
    state_.job = static_cast<int>(job);
    dmumps_c(&state_);
    if (state_.infog[0] < 0)
      throw std::runtime_error(fmt::format("MUMPS fails with {}", state_.infog[0]));
  }

  DMUMPS_STRUC_C state_{};
  Vector values_;
  std::vector<int> rank_;
  std::vector<int> rows_;
  std::vector<int> columns_;
};

void measure(const Triangle& matrix) {
  const Deadline never;
  const LdlPattern pattern = cheaper_pattern(matrix, never);
  SparseLdl ours(pattern, never);
  Mumps theirs(matrix, pattern.rank());
  const double our_factor = best_seconds(runs, [&] { ours.factor(matrix.values); });
  const double their_factor = best_seconds(runs, [&] { theirs.factor(); });
  Vector x;
  Vector their_x;
  const double our_solve = best_seconds(runs, [&] { ours.solve(x = Vector(matrix.order, 1)); });
  const double their_solve =
      best_seconds(runs, [&] { theirs.solve(their_x = Vector(matrix.order, 1)); });
  add_multiple(their_x, -1, x);
  if (!(largest_size(their_x) <= 1e-6 * largest_size(x)))
    throw std::runtime_error("the solutions differ");
  fmt::print(R"({{"order": {}, "entries": {}, "factor": [{}, {}], "solve": [{}, {}]}})"
             "\n",
             matrix.order, pattern.factor_entries(), our_factor, their_factor, our_solve,
             their_solve);
}

}  // namespace
}  // namespace quadbound

int main(int count, char** arguments) {
  using namespace quadbound;
  try {
    if (count != 2 && count != 3)
      throw std::invalid_argument("usage: quadbound_factor FILE | SIDE DIMENSIONS");
    measure(count == 2 ? newton_matrix(read_convex_program(arguments[1]))
                       : laplacian(std::stol(arguments[1]), std::stoi(arguments[2])));
  } catch (const std::exception& error) {
    fmt::print(stderr, "{}\n", error.what());
    return 1;
  }
}
