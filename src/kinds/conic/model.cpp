#include "kinds/conic/model.hpp"

#include <tuple>

#include <fmt/format.h>

#include "linalg/fields.hpp"

namespace quadbound::semidefinite {
namespace {

/// It returns the entries' places, by block, cell and matrix.
std::vector<Index> sorted_entries(const Problem& problem) {
  // The validated sizes let the kind of block, the block and the cell share one number.
  constexpr Index most_cells = kernels::triangle(largest_order);
  std::vector<std::tuple<Index, Index, Index>> keys(problem.entries.size());
  for (Index k = 0; k < std::ssize(keys); ++k) {
    const Entry& entry = problem.entries[k];
    const Index rank =
        entry.block + (is_diagonal(problem.blocks[entry.block]) ? 0 : most_diagonal_entries);
    keys[k] = {rank * most_cells + cell_of(problem, entry), entry.matrix, k};
  }
  std::ranges::sort(keys);
  std::vector<Index> order(keys.size());
  std::ranges::transform(keys, order.begin(), [](const auto& key) { return std::get<2>(key); });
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

convex::Program program_of(const Problem& problem) {
  convex::Program program;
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
      if (!are_diagonal) program.cones.push_back({convex::ConeKind::semidefinite, size});
    }
  }
  return program;
}

Box implied_box(const convex::Program& program) {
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
  for (const convex::Cone& cone : program.cones) {
    for (Index i = 0; i < cone.order; ++i) learn_from(first + kernels::packed(i, i));
    first += cone.rows();
  }
  return box;
}

}  // namespace quadbound::semidefinite
