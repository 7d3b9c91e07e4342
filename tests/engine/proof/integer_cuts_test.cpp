// Whatever a separator proposes, the derived row must keep every feasible point.

#include "engine/proof/integer_cuts.hpp"

#include <catch2/catch.hpp>

#include "core/random.hpp"
#include "engine/model/squares.hpp"
#include "support/claims.hpp"

namespace quadbound::test {
namespace {

using proof::LinearRow;

/// It is exact, unlike the row's own activity.
bool meets(const LinearRow& row, Values x) {
  AccurateSum sum;
  for (const auto& [j, coefficient] : row.terms) sum.add_product(coefficient, x[j]);
  const auto sign_beside = [&](double side) {
    AccurateSum difference = sum;
    difference.add(-side);
    return difference.value();
  };
  return (row.sides.upper == infinity || sign_beside(row.sides.upper) <= 0) &&
         (row.sides.lower == -infinity || sign_beside(row.sides.lower) >= 0);
}

double random_coefficient(Random& random) {
  const auto whole = static_cast<double>(random.below(19) - 9);
  return std::array{whole, whole / 10, random.normal(), 1e4 * whole}[random.below(4)];
}

/// The point lies on the row's side, or as near inside it as doubles allow.
LinearRow row_through(Values x, Random& random) {
  LinearRow row;
  AccurateSum sum;
  for (Index j = 0; j < std::ssize(x); ++j) {
    const double coefficient = random_coefficient(random);
    if (coefficient == 0) continue;
    row.terms.push_back({j, coefficient});
    sum.add_product(coefficient, x[j]);
  }
  const Index kind = random.below(4);
  row.sides = {kind == 0 ? -infinity : sum.least(),
               kind == 1 ? infinity : sum.most() + (kind == 2 ? random.uniform() : 0)};
  return row;
}

TEST_CASE("a rounding cut keeps a point that lies on its rows, for any multipliers") {
  int cuts = 0;
  for_each_seed(0, 3000, [&](int seed) {
    Random random(seed);
    quadratic::Box box;
    std::vector<bool> is_whole;
    std::vector<bool> is_from_upper;
    Vector x;
    for (int j = 0; j < 5; ++j) {
      is_whole.push_back(random.below(4) > 0);
      is_from_upper.push_back(random.below(2) == 0);
      x.push_back(is_whole[j] ? static_cast<double>(random.below(7) - 3) : random.normal());
      const auto room = [&] { return std::array{0.0, 0.0, 1.0, 2.0, infinity}[random.below(5)]; };
      box.push_back({x[j] - room(), x[j] + room()});
    }
    const std::array rows{row_through(x, random), row_through(x, random)};
    std::vector<proof::Multiple> multiples;
    multiples.reserve(rows.size());
    for (const LinearRow& row : rows)
      multiples.push_back(
          {&row, random_coefficient(random),
           row.sides.upper < infinity && (row.sides.lower == -infinity || random.below(2) == 0)});
    proof::RowSum sum(5);
    const LinearRow cut = rounding_cut(multiples, std::abs(random_coefficient(random)),
                                       is_from_upper, {box, is_whole}, sum);
    cuts += cut.sides.upper < infinity ? 1 : 0;
    CHECK(meets(cut, x));
  });
  CHECK(cuts > 0);
}

TEST_CASE("rounding x + y <= 1.5 gives x + y <= 1") {
  const quadratic::Box box{{0, 5}, {0, 5}};
  const std::vector<bool> is_whole{true, true};
  const LinearRow row{{{0, 1}, {1, 1}}, {-infinity, 1.5}};
  const proof::Multiple multiple{&row, 1, true};
  proof::RowSum sum(2);
  const LinearRow cut = rounding_cut({&multiple, 1}, 1, {false, false}, {box, is_whole}, sum);
  CHECK(meets(cut, Vector{1, 0}));
  CHECK_FALSE(meets(cut, Vector{0.6, 0.5}));
}

TEST_CASE("a lifted cover keeps every packing that fits, and cuts off the cover") {
  for_each_seed(0, 400, [](int seed) {
    Random random(seed);
    constexpr int items = 7;
    LinearRow row{{}, {-infinity, static_cast<double>(random.below(25)) / 10}};
    for (int j = 0; j < items; ++j)
      row.terms.push_back(
          {j, static_cast<double>(1 + random.below(12)) / (random.below(5) == 0 ? -10 : 10)});
    const quadratic::Box box(items, {0, 1});
    const std::vector<bool> is_whole(items, true);
    const std::optional<proof::Knapsack> knapsack = proof::Knapsack::of(row, true, {box, is_whole});
    if (!knapsack) return;
    std::vector<std::size_t> cover;
    Vector packed(items);
    for (std::size_t k = 0; k < knapsack->items.size(); ++k) {
      const bool is_in = random.below(3) > 0;
      if (is_in) cover.push_back(k);
      packed[knapsack->items[k].literal.column] =
          is_in != knapsack->items[k].literal.is_complement ? 1 : 0;
    }
    const LinearRow cut = knapsack->cover_cut(cover);
    CHECK(meets(cut, packed) == (row.violation(packed) < 1e-9));
    for (int bits = 0; bits < 1 << items; ++bits) {
      Vector x;
      for (int j = 0; j < items; ++j) x.push_back(bits >> j & 1);
      // Decimals that add up to the side were meant to fit.
      if (row.violation(x) < 1e-9) REQUIRE(meets(cut, x));
    }
  });
}

TEST_CASE("a sum of rows keeps their common point through every rounding") {
  for_each_seed(0, 2000, [](int seed) {
    Random random(seed);
    const Vector x{random.normal(), 1e6 * random.normal(), 0.1, 3};
    const quadratic::Box box{{x[0], infinity}, {x[1] - 1, x[1]}, {-infinity, infinity}, {0, 3}};
    proof::RowSum sum(4);
    for (int k = 0; k < 3; ++k) sum.add_row(random_coefficient(random) / 3, row_through(x, random));
    CHECK(meets(sum.finish(box, seed % 2 == 0 ? 0 : 1e-2), x));
  });
}

double value_of(const quadratic::SumOfSquares& sum, Values x) {
  double value = sum.head ? -sum.head->weight * sum.head->left(x) * sum.head->right(x) : 0;
  for (const quadratic::AffineProduct& square : sum.squares)
    value += square.weight * std::pow(square.left(x), 2);
  return value;
}

TEST_CASE(
    "completing the squares of a convex form loses only rounding, and nothing if it is definite") {
  for_each_seed(0, 100, [](int seed) {
    Random random(seed);
    const Index order = 2 + random.below(6);
    const Index rank = seed % 2 == 0 ? order + 2 : 1 + random.below(order - 1);
    quadratic::Quadratic form;
    for (Index k = 0; k < rank; ++k) {
      Vector v(order);
      for (double& entry : v) entry = random.normal();
      for (Index i = 0; i < order * order; ++i)
        form.products.push_back({i / order, i % order, v[i / order] * v[i % order]});
    }
    form.tidy();
    const double reach = rank > order ? infinity : 2;
    const quadratic::SumOfSquares sum =
        squares_of_convex(form, quadratic::Box(order, {-reach, reach}), no_deadline);
    CHECK(sum.loss <= (rank > order ? 0 : 1e-9));
    Vector x(order);
    for (double& entry : x) entry = random.between(-2, 2);
    CHECK(value_of(sum, x) == Approx(form(x)).margin(1e-9));
  });
}

TEST_CASE("a cone is found in a row of products, and not in one with two negative directions") {
  const quadratic::Box box(3, {0, infinity});
  const auto squares = [&](quadratic::Quadratic function) {
    function.tidy();
    double budget = 1e6;
    return squares_of_cone(function, box, budget,
                           [](const quadratic::SumOfSquares&) { return true; });
  };
  const quadratic::Quadratic queue{.products = {{0, 2, 348}, {1, 2, 1}, {0, 1, -348}}};
  const auto found = squares(queue);
  REQUIRE(found);
  CHECK(found->loss == 0);
  CHECK(value_of(*found, Vector{0.3, 2, 5}) == Approx(queue(Vector{0.3, 2, 5})));
  CHECK_FALSE(squares({.products = {{0, 0, 1}, {1, 1, -1}, {2, 2, -1}}}));
}

}  // namespace
}  // namespace quadbound::test
