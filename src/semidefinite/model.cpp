#include "semidefinite/model.hpp"

#include <numeric>
#include <tuple>

#include <fmt/format.h>

#include "core/accurate_sum.hpp"
#include "core/fields.hpp"
#include "core/shape.hpp"
#include "core/spectrum.hpp"

namespace quadbound::semidefinite {
namespace {

bool is_diagonal(Index order) {
  return order <= 1;
}

/// Among its block's rows in the program.
Index cell_of(const Problem& problem, const Entry& entry) {
  return is_diagonal(problem.blocks[entry.block]) ? entry.row
                                                  : kernels::packed(entry.row, entry.column);
}

/// The entries' places, by block, cell and matrix.
std::vector<Index> sorted_entries(const Problem& problem) {
  std::vector<Index> order(problem.entries.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](Index k) {
    const Entry& entry = problem.entries[k];
    return std::tuple(!is_diagonal(problem.blocks[entry.block]), entry.block,
                      cell_of(problem, entry), entry.matrix, k);
  });
  return order;
}

const char* fault_of(const Problem& problem, const Entry& entry) {
  if (entry.matrix < 0 || entry.matrix > std::ssize(problem.c)) return "there is no such matrix";
  if (entry.block < 0 || entry.block >= std::ssize(problem.blocks)) return "there is no such block";
  const Index order = problem.blocks[entry.block];
  if (std::min(entry.row, entry.column) < 0 || std::max(entry.row, entry.column) >= std::abs(order))
    return "the row or the column is outside the block";
  if (order < 0 && entry.row != entry.column) return "the block is diagonal, but this entry is not";
  return std::abs(entry.value) <= largest_allowed ? nullptr
                                                  : "the value must be at most 1e100 in size";
}

/// Minus the least eigenvalue of any block, with the rows and columns over the roots of `sizes`.
double violation_over(const Problem& problem, Values x, const std::vector<Vector>& sizes) {
  std::vector<std::vector<AccurateSum>> cells;
  for (const Index order : problem.blocks)
    cells.emplace_back(is_diagonal(order) ? std::abs(order) : kernels::triangle(order));
  for (const Entry& entry : problem.entries) {
    cells[entry.block][cell_of(problem, entry)].add_product(
        entry.value, entry.matrix == 0 ? -1 : x[entry.matrix - 1]);
  }
  double worst = 0;
  for (std::size_t b = 0; b < cells.size(); ++b) {
    const Index order = std::abs(problem.blocks[b]);
    const Vector& size = sizes[b];
    Vector values(order);
    if (is_diagonal(problem.blocks[b])) {
      for (Index i = 0; i < order; ++i) values[i] = cells[b][i].value() / size[i];
    } else {
      Matrix block(order, order);
      for (Index i = 0; i < order; ++i) {
        for (Index j = 0; j < order; ++j) {
          block[i][j] =
              cells[b][kernels::packed(i, j)].value() / std::sqrt(size[i]) / std::sqrt(size[j]);
        }
      }
      if (has_cholesky_factor(block, 0) && std::isfinite(sum_of_sizes(block.values()))) continue;
      find_spectrum(order, block.data(), values.data(), nullptr);
    }
    for (const double value : values)
      worst = std::isnan(value) ? infinity : std::max(worst, -value);
  }
  return worst;
}

}  // namespace

void validate(const Problem& problem, const std::function<std::string(Index)>& place_of) {
  const auto place = [&](Index k) {
    return place_of ? place_of(k) : fmt::format("entries[{}]", k);
  };
  count_of("c", problem.c);
  if (problem.blocks.empty()) throw InputError("blocks", "must not be empty");
  Index diagonal = 0;
  for (std::size_t b = 0; b < problem.blocks.size(); ++b) {
    const Index order = problem.blocks[b];
    if (order == 0 || order > largest_order || order < -most_diagonal_entries ||
        (diagonal += std::abs(order)) > most_diagonal_entries) {
      throw InputError(
          fmt::format("blocks[{}]", b),
          fmt::format("is {}, but an order must be from 1 to {}, and all together at most {}",
                      order, largest_order, most_diagonal_entries));
    }
  }
  for (Index k = 0; k < std::ssize(problem.entries); ++k) {
    if (const char* const fault = fault_of(problem, problem.entries[k]))
      throw InputError(place(k), fault);
  }
  const std::vector<Index> order = sorted_entries(problem);
  const auto repeat = std::ranges::adjacent_find(order, {}, [&](Index k) {
    const Entry& entry = problem.entries[k];
    return std::tuple(entry.block, cell_of(problem, entry), entry.matrix);
  });
  if (repeat != order.end()) {
    throw InputError(
        place(repeat[1]),
        fmt::format("repeats {}; list one triangle, and each entry once", place(repeat[0])));
  }
}

double least_bytes(const Problem& problem) {
  double rows = 0;
  for (const Index order : problem.blocks)
    rows += static_cast<double>(order < 0 ? -order : kernels::triangle(order));
  return 200 * rows;
}

conic::Program program_of(const Problem& problem) {
  conic::Program program;
  for (const double cost : problem.c) program.add_variable(-infinity, infinity, cost);
  const std::vector<Index> order = sorted_entries(problem);
  auto next = order.begin();
  for (const bool are_diagonal : {true, false}) {
    for (Index b = 0; b < std::ssize(problem.blocks); ++b) {
      const Index size = std::abs(problem.blocks[b]);
      if (is_diagonal(problem.blocks[b]) != are_diagonal) continue;
      for (Index cell = 0; cell < (are_diagonal ? size : kernels::triangle(size)); ++cell) {
        double side = 0;
        for (; next != order.end(); ++next) {
          const Entry& entry = problem.entries[*next];
          if (entry.block != b || cell_of(problem, entry) != cell) break;
          if (entry.matrix == 0) side = entry.value;
          if (entry.matrix > 0 && entry.value != 0) program.rows.add(entry.matrix - 1, entry.value);
        }
        program.end_row(side, are_diagonal ? infinity : side);
      }
      if (!are_diagonal) program.cones.push_back({conic::ConeKind::semidefinite, size});
    }
  }
  return program;
}

Box implied_box(const conic::Program& program) {
  Box box{program.lower, program.upper};
  const auto learn_from = [&](Index r) {
    if (program.rows.start[r + 1] - program.rows.start[r] != 1) return;
    program.rows.for_each_in_row(r, [&](Index j, double entry) {
      const double limit = program.row_lower[r] / entry;
      if (entry > 0) box.lower[j] = std::max(box.lower[j], limit - epsilon * std::abs(limit));
      if (entry < 0) box.upper[j] = std::min(box.upper[j], limit + epsilon * std::abs(limit));
    });
  };
  Index first = program.first_cone_row();
  for (Index r = 0; r < first; ++r) learn_from(r);
  for (const conic::Cone& cone : program.cones) {
    for (Index i = 0; i < cone.order; ++i) learn_from(first + kernels::packed(i, i));
    first += cone.rows();
  }
  return box;
}

double violation_at(const Problem& problem, Values x) {
  std::vector<Vector> sides;
  for (const Index order : problem.blocks) sides.emplace_back(order < 0 ? -order : 1, 1);
  for (const auto& [matrix, block, row, column, value] : problem.entries) {
    double& side = sides[block][problem.blocks[block] > 0 ? 0 : row];
    if (matrix == 0) side = std::max(side, std::abs(value));
  }
  for (std::size_t b = 0; b < sides.size(); ++b)
    sides[b].resize(std::abs(problem.blocks[b]), sides[b][0]);
  return violation_over(problem, x, sides);
}

double absolute_violation_at(const Problem& problem, Values x) {
  std::vector<Vector> ones;
  for (const Index order : problem.blocks) ones.emplace_back(std::abs(order), 1);
  return violation_over(problem, x, ones);
}

double own_violation_at(const Problem& problem, Values x, Values lengths) {
  std::vector<Vector> sizes;
  for (const Index order : problem.blocks) sizes.emplace_back(std::abs(order));
  for (const auto& [matrix, block, row, column, value] : problem.entries) {
    if (row == column)
      sizes[block][row] += std::abs(value) * (matrix == 0 ? 1 : lengths[matrix - 1]);
  }
  // An entry that is always zero takes the scale of its block.
  for (Vector& own : sizes) {
    const double largest = largest_size(own);
    std::ranges::replace(own, 0.0, largest > 0 ? largest : 1);
  }
  return violation_over(problem, x, sizes);
}

}  // namespace quadbound::semidefinite
