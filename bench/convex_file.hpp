#pragma once

#include <stdexcept>

#include "engine/model/convex_form.hpp"
#include "kinds/qcqp/checked.hpp"

namespace quadbound {

inline convex::Program read_convex_program(const char* file) {
  auto form = quadratic::ConvexForm::of(qcqp::validate(qcqp::read(file)), Deadline());
  if (!form) throw std::invalid_argument("the model is not convex");
  return std::move(form->program);
}

/// It returns the least time that the task takes in so many runs.
template <class Task>
double best_seconds(int runs, const Task& task) {
  double best = infinity;
  for (int run = 0; run < runs; ++run) {
    const Deadline clock;
    task();
    best = std::min(best, clock.seconds());
  }
  return best;
}

}  // namespace quadbound
