#include "kinds/deleveraging/lagrangian.hpp"

#include "engine/global/model.hpp"
#include "linalg/square.hpp"

namespace quadbound::deleveraging {
namespace {

using qcqp::Product;
using qcqp::Quadratic;

/// It returns a shift of the diagonal that makes a block with no squares convex.
double convexifying_shift(const qcqp::Block& block, const Deadline& deadline) {
  constexpr Index largest_eigenproblem = 1000;
  const Index n = std::ssize(block.variables);
  std::vector<double> row_sums(n);
  std::vector<double> matrix(n <= largest_eigenproblem ? n * n : 0);
  for (const auto& [first, second, coefficient] : block.form.products) {
    const Index i = block.place_of(first);
    const Index j = block.place_of(second);
    for (const Index row : {i, j}) row_sums[row] += std::abs(coefficient) / 2;
    if (!matrix.empty()) matrix[i * n + j] = matrix[j * n + i] = coefficient / 2;
  }
  const double gershgorin = std::ranges::max(row_sums);
  std::vector<double> values(n, -gershgorin);
  if (!matrix.empty()) find_spectrum(n, matrix.data(), values.data(), nullptr, deadline);
  return std::fmin(gershgorin, -values[0]) + 16 * epsilon * static_cast<double>(n * n) * gershgorin;
}

}  // namespace

bool has_cross_impact(const qcqp::Model& formulation) {
  const Index m = formulation.variables() / 2;
  const auto joins = [&](const Quadratic& function) {
    return std::ranges::any_of(
        function.products, [&](const Product& term) { return term.first % m != term.second % m; });
  };
  return joins(formulation.objective) ||
         std::ranges::any_of(formulation.rows, joins, &qcqp::Row::function);
}

Lagrangian::Lagrangian(const qcqp::Model& formulation, const qcqp::Point& y,
                       const Deadline& deadline)
    : terms_(formulation.variables() / 2) {
  for (Index i = 0; i < assets(); ++i) holdings_.push_back(-formulation.box[i].lower);
  const Index limits = std::ssize(formulation.rows) - assets();
  for (int k = 0; k <= limits; ++k) {
    const Quadratic& given = k == 0 ? formulation.objective : formulation.rows[k - 1].function;
    const double unit =
        (k == 0 ? -1 : 1) *
        qcqp::power_of_two_near(given.magnitude(formulation.box) - std::abs(given.constant));
    Quadratic function{.constant = k == 0 ? 0 : -formulation.rows[k - 1].sides.upper / unit};
    function.add(1 / unit, given);
    if (k == 0) objective_unit_ = unit;
    separate(k, std::move(function), y, deadline);
  }
}

void Lagrangian::separate(int k, Quadratic function, const qcqp::Point& y,
                          const Deadline& deadline) {
  const Index m = assets();
  for (qcqp::Term& term : function.linear) term.coefficient *= -holdings_[term.variable % m];
  Quadratic joining;
  for (Product& term : function.products) {
    term.coefficient *= holdings_[term.first % m] * holdings_[term.second % m];
    if (term.first % m != term.second % m) joining.products.push_back(term);
  }
  std::erase_if(function.products,
                [&](const Product& term) { return term.first % m != term.second % m; });

  // joining = (joining + shift |z|^2) - shift |z|^2, and the bracket is above its tangent.
  const qcqp::Box box(2 * m, {0, 1});
  qcqp::Point z(2 * m);
  for (Index j = 0; j < 2 * m; ++j) z[j] = holdings_[j % m] > 0 ? -y[j] / holdings_[j % m] : 0;
  for (qcqp::Block& block : qcqp::blocks_of(joining)) {
    const double shift = convexifying_shift(block, deadline);
    for (const Index j : block.variables) {
      block.form.products.push_back({j, j, shift});
      function.products.push_back({j, j, -shift});
    }
    block.sign = 1;
    function.add(1, block.tangent(z, box));
  }

  for (const auto& [j, coefficient] : function.linear)
    terms_[j % m][k].linear[j / m] += coefficient;
  for (const auto& [i, j, coefficient] : function.products) {
    AssetTerms& terms = terms_[i % m][k];
    (i == j ? terms.square[i / m] : terms.cross) += coefficient;
  }
  constants_[k] = function.constant;
  sizes_[k] = function.magnitude(box);
}

Triple Lagrangian::values_of(Index asset, Shares z) const {
  return {terms_[asset][0](z), terms_[asset][1](z), terms_[asset][2](z)};
}

Lagrangian::Minimum Lagrangian::minimise(const Multipliers& multipliers, const Cells& cells,
                                         std::vector<Shares>* shares) const {
  Triple values = constants_;
  auto restricted = cells.begin();
  for (Index i = 0; i < assets(); ++i) {
    AssetTerms sum;
    for (int k = 0; k < 3; ++k) sum.add(multipliers[k], terms_[i][k]);
    const bool is_restricted = restricted != cells.end() && restricted->first == i;
    const Shares z = sum.minimiser(is_restricted ? restricted++->second : whole_cell);
    for (int k = 0; k < 3; ++k) values[k] += terms_[i][k](z);
    if (shares != nullptr) shares->push_back(z);
  }
  double bound = 0;
  double size = 0;
  for (int k = 0; k < 3; ++k) {
    bound += multipliers[k] * values[k];
    size += multipliers[k] * sizes_[k];
  }
  bound -= epsilon * static_cast<double>(assets() + 64) * size;
  return {values, bound > sizes_[0] + 1e-10 * size ? infinity : bound};
}

qcqp::Point Lagrangian::to_trades(const std::vector<Shares>& shares) const {
  qcqp::Point y(2 * assets());
  for (Index j = 0; j < 2 * assets(); ++j)
    y[j] = -holdings_[j % assets()] * shares[j % assets()][j / assets()];
  return y;
}

}  // namespace quadbound::deleveraging
