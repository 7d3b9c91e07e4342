#pragma once

// A round is a few iterations. Anderson acceleration treats it as one step of a fixed-point map,
// which makes it nearly free, and steadier than on single iterations.

#include "backend/kernels/conic_shape.hpp"

namespace quadbound::kernels {

template <class Team>
class ConicRound {
 public:
  /// These are the doubles at ConicLayout::acceleration.
  static constexpr Index notes_size = 1 + conic_memory * (2 * conic_memory + 1);

  QUADBOUND_KERNEL ConicRound(const Team& team, const ConicShape& shape, double* record)
      : team_(team), at_(shape.at), rows_(shape.rows), record_(record) {}

  QUADBOUND_KERNEL void begin() const {
    const bool restarts = record_[ConicLayout::restarts] != 0;
    const double step = 1 / record_[ConicLayout::penalty];
    double* const v = record_ + at_.state;
    team_.for_each(rows_, [&](Index r) {
      if (restarts)
        v[r] = record_[at_.primal + r] + step * record_[at_.softness + r] * record_[at_.dual + r];
      record_[at_.round_start + r] = v[r];
    });
    team_.for_each(restarts ? 1 : 0, [&](Index) { record_[ConicLayout::restarts] = rounds() = 0; });
  }

  /// It moves the state to the mix of the last rounds' ends whose mixed step is shortest.
  QUADBOUND_KERNEL void end() const {
    const int done = static_cast<int>(rounds());
    const int newest = done % memory;
    double* const v = record_ + at_.state;
    double* const ends = record_ + at_.round_ends;
    double* const steps = record_ + at_.round_steps;
    const Sums<memory> products = sums_of<memory>(team_, rows_, [&](Index r) {
      const double step = v[r] - record_[at_.round_start + r];
      ends[newest * rows_ + r] = v[r];
      steps[newest * rows_ + r] = step;
      Sums<memory> terms;
      for (int k = 0; k < memory; ++k)
        terms.values[k] = record_[at_.weight + r] * step * steps[k * rows_ + r];
      return terms;
    });
    team_.for_each(1, [&](Index) {
      for (int k = 0; k < memory; ++k) {
        gram(k, newest) = gram(newest, k) = products.values[k];
        mix(k) = 0;
      }
      const int previous = (done + memory - 1) % memory;
      if (done > 1 && !(gram(newest, newest) <= gram(previous, previous))) {
        mix(previous) = 1;  // The last mix did harm, and is taken back.
        rounds() = 0;
      } else {
        find_mix(done < memory ? done + 1 : memory, newest);
        rounds() = done + 1;
      }
    });
    team_.for_each(rows_, [&](Index r) {
      double mixed = 0;
      for (int k = 0; k < memory; ++k) mixed += mix(k) * ends[k * rows_ + r];
      v[r] = mixed;
    });
  }

 private:
  static constexpr int memory = conic_memory;

  /// It solves least squares on the differences from the newest step, by elimination.
  QUADBOUND_KERNEL void find_mix(int count, int newest) const {
    const double length = gram(newest, newest);
    for (int i = 0; i < count; ++i) {
      mix(i) = length - gram(i, newest);
      for (int j = 0; j < count; ++j) system(i, j) = gram(i, j) - gram(newest, j) + mix(i);
      system(i, i) += 1e-9 * (length + gram(i, i)) + 1e-300;
    }
    for (int pivot = 0; pivot < count; ++pivot) {
      for (int i = 0; i < count; ++i) {
        const double ratio = i == pivot ? 0 : system(i, pivot) / system(pivot, pivot);
        for (int j = pivot; j < count; ++j) system(i, j) -= ratio * system(pivot, j);
        mix(i) -= ratio * mix(pivot);
      }
    }
    double others = 0;
    for (int i = 0; i < count; ++i) {
      mix(i) = i == newest ? 0 : mix(i) / system(i, i);
      others += mix(i);
    }
    mix(newest) = 1 - others;
  }

  [[nodiscard]] QUADBOUND_KERNEL double& rounds() const { return record_[at_.acceleration]; }
  [[nodiscard]] QUADBOUND_KERNEL double& mix(int k) const {
    return record_[at_.acceleration + 1 + k];
  }
  [[nodiscard]] QUADBOUND_KERNEL double& gram(int i, int j) const {
    return mix((1 + i) * memory + j);
  }
  [[nodiscard]] QUADBOUND_KERNEL double& system(int i, int j) const { return gram(memory + i, j); }

  const Team& team_;
  const ConicLayout& at_;
  Index rows_;
  double* record_;
};

}  // namespace quadbound::kernels
