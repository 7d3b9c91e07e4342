#include "support/sets.hpp"

#include <catch2/catch.hpp>

#include "engine/robust/program/solving.hpp"
#include "engine/robust/sets/region.hpp"
#include "engine/robust/spectra.hpp"
#include "support/claims.hpp"
#include "support/files.hpp"

namespace quadbound::test {
namespace {

TEST_CASE("every set's support function, in both forms, is what a direct search finds") {
  for_each_seed(0, 5 * kinds_of_set, [](int seed) {
    Draws draw(seed / kinds_of_set + seed % 2);
    const Index rows = draw.size(1, 3);
    const Index columns = seed % kinds_of_set == 6 ? rows : draw.size(1, 3);
    const DrawnSet drawn = draw_set(draw, seed % kinds_of_set, rows, columns);
    const Matrix direction = draw.matrix(rows, columns, -2, 2);
    const uncertainty::Support found = support(drawn.set, as_array(direction));
    CHECK(dot(found.member.values(), direction.values()) == Approx(found.value).margin(1e-6));

    const double direct =
        search_members(drawn, 3000, [&](Values member) { return dot(member, direction.values()); });
    CHECK(direct <= found.value + 1e-7);
    CHECK(direct >=
          found.value - 0.04 * drawn.set->outer_radius * robust::length(direction.values()) - 1e-7);
    CHECK(search_members(drawn, 200, [&](Values member) {
            return robust::spectral_norm({rows, columns, {member.begin(), member.end()}});
          }) <= drawn.set->omega + 1e-7);

    robust::Builder builder;
    robust::Affines variables;
    for (const double entry : direction.values()) {
      variables.push_back(builder.helper({-2, 2}));
      builder.require_zero({.linear = variables.back().linear, .constant = -entry});
    }
    CHECK(minimise_alone(builder, drawn.set->support(builder, variables)).value ==
          Approx(found.value).margin(1e-6));
  });
}

TEST_CASE("a set may be flat, or away from the origin") {
  const uncertainty::Set cube = uncertainty::box({{3}, {0, 0, 0}}, {{3}, {1, 1, 1}});
  const uncertainty::Set simplex = cut(cube, {{2, 3}, {1, 1, 1, -1, -1, -1}}, {1, -1});
  CHECK(support(simplex, {{3}, {-3, -2, -5}}).value == Approx(-2));
  CHECK(sum_of_sizes(support(simplex, {{3}, {0, 0, 0}}).member.values()) == Approx(1));
}

TEST_CASE("a bad set says what is wrong") {
  using namespace uncertainty;
  const Set cube = box({{2}, {1, 1}}, {{2}, {2, 2}});
  const auto error_is = [](const char* message, const std::function<void()>& call) {
    CHECK_THAT(input_error_of(call), Catch::StartsWith(message));
  };
  error_is("radius: is -1", [] { ball(Norm::max, -1, 2); });
  error_is("lower[1]: is 3", [] { box({{2}, {1, 3}}, {{2}, {2, 2}}); });
  error_is("upper: must be symmetric", [] {
    interval({{2, 2}, {0, 0, 0, 0}}, {{2, 2}, {1, 1, 0, 1}});
  });
  error_is("upper: less lower", [] { interval({{2, 2}, {0, 0, 0, 0}}, {{2, 2}, {1, 2, 2, 1}}); });
  error_is("parts[1]: has members of shape 3 x 1", [&] { sum({cube, ball(Norm::l1, 1, 3)}); });
  error_is("set: is empty", [&] { intersection({cube, ball(Norm::frobenius, 1, 2)}); });
  error_is("set: is empty", [&] { cut(cube, {{1, 2}, {1, 1}}, {1.9}); });
  error_is("left: has shape", [&] { image({{1, 3}, {1, 1, 1}}, cube, {}); });
  error_is("matrices: must be a stack of 2", [&] { basis({{3, 1}, {1, 1, 1}}, cube); });
}

}  // namespace
}  // namespace quadbound::test
