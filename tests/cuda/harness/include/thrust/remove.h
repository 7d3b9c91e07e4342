#pragma once

#include <algorithm>
#include <span>

namespace thrust {

template <class Policy, class T, class Predicate>
T* remove_if(const Policy& policy, T* first, T* last, Predicate predicate) {
  T* end = nullptr;
  policy.run([&] { end = std::remove_if(first, last, predicate); }, std::span(first, last));
  return end;
}

}  // namespace thrust
