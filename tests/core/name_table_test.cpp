#include "core/name_table.hpp"

#include <string>

#include <catch2/catch.hpp>

namespace quadbound::test {
namespace {

TEST_CASE("a table numbers short and long names in order, and tells like ones apart") {
  std::vector<std::string> names{"", std::string(1, '\0'), std::string("\0a", 2), "a"};
  for (int k = 0; k < 3000; ++k) names.push_back(std::string(k % 12, 'x') + std::to_string(k));
  NameTable table;
  for (Index k = 0; k < std::ssize(names); ++k) {
    REQUIRE_FALSE(table.contains(names[k]));
    REQUIRE(table.insert(names[k]) == std::pair(k, true));
  }
  for (Index k = 0; k < std::ssize(names); ++k) {
    REQUIRE(table.find(names[k]) == k);
    REQUIRE(table.insert(names[k]) == std::pair(k, false));
  }
}

}  // namespace
}  // namespace quadbound::test
