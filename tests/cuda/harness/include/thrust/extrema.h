#pragma once

#include <algorithm>
#include <span>

namespace thrust {

template <class Policy, class T>
T* min_element(const Policy& policy, T* first, T* last) {
  T* least = nullptr;
  policy.run([&] { least = std::min_element(first, last); }, std::span(first, last));
  return least;
}

}  // namespace thrust
