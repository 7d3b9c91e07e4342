#include "kinds/pooling/network.hpp"
#include "linalg/dense.hpp"

namespace quadbound::pooling {
namespace {

using qcqp::Quadratic;

struct Basis {
  std::vector<Index> rows;
  std::vector<Index> columns;
};

/// By Gauss's method, with the rows in order so that the first is always taken.
Basis basis_of(Matrix matrix) {
  Basis basis;
  Vector sizes(matrix.rows());
  for (Index i = 0; i < matrix.rows(); ++i) sizes[i] = largest_size(matrix[i]);
  for (Index i = 0; i < matrix.rows(); ++i) {
    const auto row = matrix[i];
    const Index pivot =
        std::ranges::max_element(row, {}, [](double a) { return std::abs(a); }) - row.begin();
    if (std::abs(row[pivot]) <= 1e-11 * sizes[i]) continue;
    basis.rows.push_back(i);
    basis.columns.push_back(pivot);
    for (Index k = i + 1; k < matrix.rows(); ++k)
      add_multiple(matrix[k], -matrix[k][pivot] / row[pivot], row);
  }
  return basis;
}

/// In one pool, `contents` times the inflows is (1, qualities) times the outflow. The rank and the
/// inverse are inexact, and each substitution's error says how much that can matter.
class PoolEquations {
 public:
  PoolEquations(const Network& network, Index pool, Index first_quality)
      : node_(network.nodes[pool]),
        first_quality_(first_quality),
        contents_(network.qualities + 1, std::ssize(node_.arcs_in)) {
    for (Index a = 0; a < contents_.columns(); ++a) {
      const Network::Link& link = network.links[node_.arcs_in[a]];

      contents_[0][a] = 1;
      for (Index k = 0; k < network.qualities; ++k)
        contents_[k + 1][a] = network.problem.inputs[link.from].quality[k];
    }
    basis_ = basis_of(contents_);
    Matrix identity(std::ssize(basis_.rows), std::ssize(basis_.rows));
    for (Index i = 0; i < identity.rows(); ++i) identity[i][i] = 1;
    inverse_ = solve_linear(contents_.select(basis_.rows, basis_.columns), identity, no_deadline);
  }

  void substitute(std::vector<qcqp::Substitution>& substitutions, double most_flow) const {
    for (Index i = 0; i < inverse_.rows(); ++i) substitutions.push_back(inflow(i, most_flow));
    for (Index k = 1; k < contents_.rows(); ++k) {
      if (std::ranges::count(basis_.rows, k) == 0) substitutions.push_back(quality(k));
    }
  }

 private:
  /// It returns the basic rows' combination, and a bound on its rounding.
  [[nodiscard]] std::pair<Vector, double> combine(Values weights) const {
    Vector sum(contents_.columns());
    double size = 0;
    for (Index r = 0; r < inverse_.rows(); ++r) {
      add_multiple(sum, weights[r], contents_[basis_.rows[r]]);
      size += std::abs(weights[r]) * largest_size(contents_[basis_.rows[r]]);
    }
    return {sum, static_cast<double>(inverse_.rows() + 4) * epsilon * size};
  }

  /// It forms the same combination of (1, qualities).
  [[nodiscard]] Quadratic combine_qualities(Values weights) const {
    Quadratic sum{.constant = weights[0]};
    for (Index r = 1; r < inverse_.rows(); ++r)
      sum.linear.push_back({first_quality_ + basis_.rows[r] - 1, weights[r]});
    return sum;
  }

  [[nodiscard]] qcqp::Substitution inflow(Index i, double most_flow) const {
    const Quadratic share = combine_qualities(inverse_[i]);
    Quadratic value;
    for (const Index out : node_.arcs_out) {
      value.linear.push_back({out, share.constant});
      for (const auto& [p, weight] : share.linear) value.products.push_back({p, out, weight});
    }
    auto [row, rounding] = combine(inverse_[i]);
    row[basis_.columns[i]] -= 1;
    for (Index a = 0; a < contents_.columns(); ++a) {
      if (std::ranges::count(basis_.columns, a) == 0)
        value.linear.push_back({node_.arcs_in[a], -std::exchange(row[a], 0)});
    }
    return {node_.arcs_in[basis_.columns[i]], std::move(value),
            2 * (largest_size(row) + rounding) * most_flow};
  }

  /// A pool's qualities are a mean of its inputs'. Those of an empty pool can be taken to be so.
  [[nodiscard]] qcqp::Substitution quality(Index k) const {
    const Matrix weights =
        multiply(contents_.select(std::vector{k}, basis_.columns), inverse_, no_deadline);
    auto [row, rounding] = combine(weights[0]);
    add_multiple(row, -1, contents_[k]);
    return {first_quality_ + k - 1, combine_qualities(weights[0]),
            2 * (largest_size(row) + rounding)};
  }

  const Network::Node& node_;
  Index first_quality_;
  Matrix contents_;

  Basis basis_;
  Matrix inverse_;
};

}  // namespace

qcqp::Elimination eliminate_equations(const Network& network) {
  qcqp::Elimination elimination{formulate(network, Formulation::p)};
  qcqp::Model& model = elimination.model;
  qcqp::Box box = model.box;
  static_cast<void>(qcqp::Propagation(model).shrink(box, infinity));
  Index first_quality = std::ssize(network.links);
  for (Index pool = network.first_pool; pool < network.first_output; ++pool) {
    const Network::Node& node = network.nodes[pool];
    if (node.arcs_in.empty()) continue;
    double most_flow = 0;
    for (const Index a : node.arcs_out) most_flow += box[a].upper;
    PoolEquations(network, pool, first_quality).substitute(elimination.substitutions, most_flow);
    first_quality += network.qualities;
  }
  // What is left of the balances is a pool with no inflow, whose row has no negative term.
  std::erase_if(model.rows, [](const qcqp::Row& row) {
    const auto is_negative = [](const qcqp::Term& term) { return term.coefficient < 0; };
    return row.name.starts_with("mixing_") ||
           (row.name.starts_with("balance_") &&
            std::ranges::any_of(row.function.linear, is_negative));
  });
  return elimination;
}

}  // namespace quadbound::pooling
