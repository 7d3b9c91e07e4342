// This file judges a point of a valid problem on the user's own numbers.

#include "engine/proof/bracket.hpp"
#include "kinds/conic/model.hpp"
#include "kinds/conic/rounds.hpp"
#include "linalg/accurate_sum.hpp"
#include "linalg/square.hpp"

namespace quadbound::semidefinite {
namespace {

/// A block gives at most so many tangents, since each is as dense as its matrices together.
constexpr Index most_eigenvectors = 8;

using Cells = std::vector<std::vector<AccurateSum>>;

Cells cells_at(const Problem& problem, Values x) {
  Cells cells;
  for (const Index order : problem.blocks)
    cells.emplace_back(is_diagonal(order) ? std::abs(order) : kernels::triangle(order));
  for (const Entry& entry : problem.entries) {
    cells[entry.block][cell_of(problem, entry)].add_product(
        entry.value, entry.matrix == 0 ? -1 : x[entry.matrix - 1]);
  }
  return cells;
}

/// The rows and columns are divided by the roots of `sizes`.
Matrix block_of(const std::vector<AccurateSum>& cells, Values sizes) {
  const Index order = std::ssize(sizes);
  Matrix block(order, order);
  for (Index i = 0; i < order; ++i) {
    for (Index j = 0; j < order; ++j) {
      block[i][j] =
          cells[kernels::packed(i, j)].value() / std::sqrt(sizes[i]) / std::sqrt(sizes[j]);
    }
  }
  return block;
}

bool is_definite(const Matrix& block, const Deadline& deadline) {
  return has_cholesky_factor(block, 0, deadline) && std::isfinite(sum_of_sizes(block.values()));
}

/// Minus the least eigenvalue of any block that is scaled by its `sizes`.
double violation_over(const Problem& problem, Values x, const std::vector<Vector>& sizes,
                      const Deadline& deadline) {
  const Cells cells = cells_at(problem, x);
  double worst = 0;
  for (std::size_t b = 0; b < cells.size(); ++b) {
    Vector values(sizes[b].size());
    if (is_diagonal(problem.blocks[b])) {
      for (std::size_t i = 0; i < values.size(); ++i) values[i] = cells[b][i].value() / sizes[b][i];
    } else if (Matrix block = block_of(cells[b], sizes[b]); !is_definite(block, deadline)) {
      find_spectrum(block.rows(), block.data(), values.data(), nullptr, deadline);
    }
    for (const double value : values)
      worst = std::isnan(value) ? infinity : std::max(worst, -value);
  }
  return worst;
}

/// What the user's tolerance is relative to, for each row of each block.
std::vector<Vector> sides_of(const Problem& problem) {
  std::vector<Vector> sides;
  for (const Index order : problem.blocks) sides.emplace_back(order < 0 ? -order : 1, 1);
  for (const auto& [matrix, block, row, column, value] : problem.entries) {
    double& side = sides[block][problem.blocks[block] > 0 ? 0 : row];
    if (matrix == 0) side = std::max(side, std::abs(value));
  }
  for (std::size_t b = 0; b < sides.size(); ++b)
    sides[b].resize(std::abs(problem.blocks[b]), sides[b][0]);
  return sides;
}

/// These are the tangents of one block: v'Sv for some unit vectors v, or each entry of a diagonal.
class BlockTangents {
 public:
  BlockTangents(Index order, const std::vector<AccurateSum>& cells, Values sides,
                const Deadline& deadline)
      : sides_(sides) {
    if (is_diagonal(order)) {
      for (const AccurateSum& cell : cells) values_.push_back(cell.value());
    } else {
      const Matrix block = block_of(cells, sides);
      values_.resize(order);
      vectors_ = Matrix(order, order);
      find_spectrum(order, block.values().data(), values_.data(), vectors_.data(), deadline);
      // The eigenvalues are only this exact.
      error_ = 2 * epsilon * sides[0] * largest_size(values_);
      values_.resize(std::min(order, most_eigenvectors));
      for (double& value : values_) value *= sides[0];
    }
    forms_.resize(values_.size());
    roundings_.resize(values_.size(), error_);
  }

  void add(const Entry& entry, Values x) {
    const double size = entry.matrix == 0 ? 1 : std::abs(x[entry.matrix - 1]);
    const auto add_to = [&](Index k, double slope) {
      if (entry.matrix > 0) forms_[k].linear.push_back({entry.matrix - 1, slope});
      if (looks_rounded(entry.value)) roundings_[k] += 2 * epsilon * std::abs(slope) * size;
    };
    if (vectors_.rows() == 0) return add_to(entry.row, entry.value);
    for (Index k = 0; k < std::ssize(values_); ++k) {
      add_to(k, (entry.row == entry.column ? 1 : 2) * entry.value * vectors_[k][entry.row] *
                    vectors_[k][entry.column]);
    }
  }

  void hand_over(proof::Tangents wanted, std::vector<proof::Tangent>& tangents) {
    for (std::size_t k = 0; k < values_.size(); ++k) {
      if (wanted == proof::Tangents::missed && values_[k] >= 0) continue;
      forms_[k].tidy();
      tangents.push_back({std::move(forms_[k].linear),
                          {-values_[k], infinity},
                          roundings_[k],
                          !(-values_[k] <= sides_[k] * proof::feasibility_tolerance)});
    }
  }

 private:
  Values sides_;
  Vector values_;
  Matrix vectors_;
  double error_ = 0;
  std::vector<quadratic::Quadratic> forms_;
  Vector roundings_;
};

}  // namespace

double violation_at(const Problem& problem, Values x, const Deadline& deadline) {
  return violation_over(problem, x, sides_of(problem), deadline);
}

double own_violation_at(const Problem& problem, Values x, Values lengths,
                        const Deadline& deadline) {
  std::vector<Vector> sizes;
  for (const Index order : problem.blocks) sizes.emplace_back(std::abs(order));
  std::vector<Vector> constants = sizes;
  for (const auto& [matrix, block, row, column, value] : problem.entries) {
    if (row != column) continue;
    if (matrix == 0) constants[block][row] = std::abs(value);
    if (matrix > 0) sizes[block][row] += std::abs(value) * lengths[matrix - 1];
  }
  // An entry that no variable moves counts by its constant, or else by its block.
  for (std::size_t b = 0; b < sizes.size(); ++b) {
    Vector& own = sizes[b];
    for (std::size_t i = 0; i < own.size(); ++i) own[i] = own[i] > 0 ? own[i] : constants[b][i];
    const double largest = largest_size(own);
    std::ranges::replace(own, 0.0, largest > 0 ? largest : 1);
  }
  return violation_over(problem, x, sizes, deadline);
}

proof::Linearisation linearise(const Problem& problem, Values x, proof::Tangents wanted,
                               const Deadline& deadline) {
  const Cells cells = cells_at(problem, x);
  const std::vector<Vector> sides = sides_of(problem);
  std::vector<BlockTangents> blocks;
  for (std::size_t b = 0; b < cells.size(); ++b)
    blocks.emplace_back(problem.blocks[b], cells[b], sides[b], deadline);
  for (const Entry& entry : problem.entries) blocks[entry.block].add(entry, x);

  proof::Linearisation point{.x = {x.begin(), x.end()}, .value = accurate_dot(problem.c, x)};
  for (BlockTangents& block : blocks) block.hand_over(wanted, point.tangents);
  for (Index j = 0; j < std::ssize(x); ++j) {
    if (problem.c[j] != 0) point.costs.push_back({j, problem.c[j]});
  }
  return point;
}

}  // namespace quadbound::semidefinite
