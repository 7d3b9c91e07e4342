#pragma once

#include <algorithm>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

namespace thrust {

template <class Policy, class Key, class Value>
void sort_by_key(const Policy& policy, Key* first, Key* last, Value* values) {
  std::vector<std::pair<Key, Value>> pairs(last - first);
  const auto sort = [&] {
    for (std::size_t k = 0; k < pairs.size(); ++k) pairs[k] = {first[k], values[k]};
    std::sort(pairs.begin(), pairs.end());
    for (std::size_t k = 0; k < pairs.size(); ++k) std::tie(first[k], values[k]) = pairs[k];
  };
  policy.run(sort, std::span(first, last), std::span(values, pairs.size()));
}

}  // namespace thrust
