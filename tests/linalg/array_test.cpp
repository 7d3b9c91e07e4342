#include <catch2/catch.hpp>
#include <quadbound/array.hpp>
#include <quadbound/error.hpp>

#include "support/files.hpp"

namespace quadbound::test {
namespace {

using Catch::Contains;
using Indices = std::vector<std::int64_t>;
using Numbers = std::vector<double>;

TEST_CASE("a view refers to the caller's memory") {
  const Numbers values{1, 2, 3, 4};
  CHECK(Array::view({2, 2}, values).values().data() == values.data());
}

TEST_CASE("a sparse array sorts its entries and sums repeats") {
  const Array array = Array::sparse({2, 3}, Indices{1, 2, 0, 1, 1, 2}, Numbers{5, 7, -1});
  CHECK(array.values().size() == 2);
  CHECK(array.to_dense() == Numbers{0, 7, 0, 0, 0, 4});
}

TEST_CASE("data that does not fit its shape is refused") {
  CHECK_THAT(input_error_of([] { return Array({2, 2}, {1, 2, 3}); }), Contains("needs 4 values"));
  CHECK_THAT(input_error_of([] { return Array({-1}, {}); }), Contains("negative"));
  CHECK_THAT(input_error_of([] {
               return Array::sparse({2, 2}, Indices{0, 2}, Numbers{1});
             }),
             Contains("entries[0]: index (0, 2) is outside"));
  constexpr std::int64_t huge = std::int64_t{1} << 40;
  CHECK_THAT(input_error_of([] {
               return Array::sparse({huge, huge}, {}, {});
             }),
             Contains("too large"));
}

TEST_CASE("a sparse view refers to the caller's values, and checks its offsets") {
  const std::vector<double> values{5, 7};
  const Array array = Array::sparse_view({2, 2}, {1, 2}, values);
  CHECK(array.values().data() == values.data());
  CHECK(array.to_dense() == std::vector<double>{0, 5, 7, 0});
  for (const Array::Shape& offsets :
       std::vector<Array::Shape>{{1}, {1, 1}, {2, 1}, {-1, 0}, {0, 4}})
    CHECK_THROWS_AS(Array::sparse_view({2, 2}, offsets, values), InputError);
}

}  // namespace
}  // namespace quadbound::test
