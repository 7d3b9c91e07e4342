#include <catch2/catch.hpp>

#include "core/random.hpp"
#include "engine/proof/exact_vector.hpp"
#include "engine/proof/gap.hpp"
#include "linalg/accurate_sum.hpp"
#include "support/files.hpp"

namespace quadbound::test {
namespace {

TEST_CASE("an accurate sum keeps what its terms cancel to") {
  const double x = 5e8;
  const double y = 5e8 - 3;
  AccurateSum square;
  square.add_product(x, x);
  square.add_product(-2, x, y);
  square.add_product(y, y);
  CHECK(x * x - 2 * x * y + y * y != 9);
  CHECK((square.least() == 9 && square.most() == 9));

  AccurateSum between(1);
  between.add(1e-40);
  CHECK((between.least() <= 1 && between.most() > 1));
}

TEST_CASE("an exact vector meets an equation that no doubles do") {
  proof::Conditions conditions;
  conditions.require_zero({{0, 1}, {1, -3}});
  conditions.fixed = 0;
  const Vector guess{1, 0.3333};
  const auto found = proof::exact_vector_near(guess, conditions, {proof::full_effort, no_deadline});
  CHECK(found.value().values[1] == Approx(1.0 / 3).epsilon(1e-14));
}

TEST_CASE("two equations that differ in their last digit leave no direction") {
  proof::Conditions conditions;
  conditions.require_zero({{0, 1}, {1, -1}});
  conditions.require_zero({{0, 1}, {1, -(1 + epsilon)}});
  const Vector guess{1, 1};
  const auto found = proof::exact_vector_near(guess, conditions, {proof::full_effort, no_deadline});
  CHECK((!found || largest_size(found->values) == 0));
}

/// Dense equations whose solution is 1/3 in the first `count` entries, where the last entry is 1.
proof::Conditions thirds(Index count) {
  Random random(1, count);
  proof::Conditions conditions{.fixed = count};
  for (Index i = 0; i < count; ++i) {
    proof::Form form{{count, 0}};
    for (Index j = 0; j < count; ++j) {
      const auto whole = static_cast<double>(random.below(1'000'000) - 500'000);
      form.push_back({j, 3 * whole});
      form[0].coefficient -= whole;
    }
    conditions.require_zero(std::move(form));
  }
  return conditions;
}

TEST_CASE("dense equations are enclosed within an ulp, where long integers would take too long") {
  constexpr Index count = 100;
  Vector guess(count, 0.3333);
  guess.push_back(1);
  const auto found =
      proof::exact_vector_near(guess, thirds(count), {10 * proof::brief_effort, no_deadline});
  for (Index j = 0; j < count; ++j)
    CHECK(std::abs(std::fma(3, found.value().values[j], -1)) < epsilon);
}

TEST_CASE("an enclosure claims nothing about what holds only in its last digit") {
  const Vector guess{0.3333, 0.3333, 0.3333, 0.3333, 1};
  proof::Conditions conditions = thirds(4);
  REQUIRE(proof::enclosed_vector_near(guess, conditions, {proof::full_effort, no_deadline}));
  proof::Form near_repeat = conditions.signs[0].form;
  near_repeat[1].coefficient *= 1 + epsilon;
  // The double nearest to a third is below it, so the rounded solution meets the first two.
  const int last_condition = GENERATE(0, 1, 2);
  if (last_condition == 0) conditions.require({{0, 1}, {4, -1.0 / 3}}, true, false);
  if (last_condition == 1) conditions.cones.push_back({false, 2, {{{4, 1.0 / 3}}, {{0, 1}}}});
  if (last_condition == 2) conditions.require_zero(near_repeat);
  CHECK(!proof::enclosed_vector_near(guess, conditions, {proof::full_effort, no_deadline}));
  CHECK(!proof::exact_vector_near(guess, conditions, {proof::full_effort, no_deadline}));
}

TEST_CASE("a singular matrix is semidefinite, and its neighbour is not") {
  CHECK(proof::is_exactly_semidefinite(Matrix(2, 2, {1, 3, 3, 9}),
                                       {proof::full_effort, no_deadline}));
  CHECK(!proof::is_exactly_semidefinite(Matrix(2, 2, {1, 3, 3, std::nextafter(9.0, 0)}),
                                        {proof::full_effort, no_deadline}));
}

TEST_CASE("the default absolute gap counts only near zero, and a stated one everywhere") {
  const auto by_default = proof::GapTolerance::from({.gap = 1e-9}, 1e8);
  CHECK(by_default.is_met(0, -0.5));
  CHECK(!by_default.is_met(10, 9.5));
  CHECK(proof::GapTolerance::from({.gap = 1e-9, .abs_gap = 1}, 1e8).is_met(10, 9.5));
}

TEST_CASE("only the proof module gives a result a closed status") {
  int files = 0;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(source_file("src"))) {
    if (!entry.is_regular_file()) continue;
    const std::string text = contents_of(entry.path());
    bool sets_status = false;
    for (const char* use : {"return ", " = ", "? ", ": ", "{"}) {
      for (const char* status : {"Status::optimal", "Status::infeasible", "Status::unbounded"})
        sets_status = sets_status || text.find(std::string(use) + status) != std::string::npos;
    }
    if (!sets_status) continue;
    ++files;
    CHECK(entry.path().parent_path() == source_file("src/engine/proof"));
  }
  CHECK(files > 0);
}

}  // namespace
}  // namespace quadbound::test
