#pragma once

#include "backend/cpu/lane_kernels.hpp"
#include "backend/kernels/dnn_moments.hpp"
#include "core/memory.hpp"

namespace quadbound::cpu {

/// This is the memory of a DNN batch. A pack's state, cost and vectors are adjacent, so that an
/// iteration streams through memory once.
///
/// In single precision, two packs make one of floats. Its arrays take the place of their states and
/// vectors, and their costs stay as they are for the certificates.
class DnnStorage {
 public:
  DnnStorage(const kernels::DnnShape& shape, const DnnKernels& kernels, Index packs)
      : kernels_(kernels),
        entries_(kernels::triangle(shape.order)),
        vector_entries_(shape.rank * shape.order),
        memory_(packs * pack_size()) {}

  static Index item_size(const kernels::DnnShape& shape) {
    return 2 * kernels::triangle(shape.order) + shape.rank * shape.order;
  }
  [[nodiscard]] Index pack_size() const {
    return (2 * entries_ + vector_entries_) * kernels_.lanes;
  }

  [[nodiscard]] DnnArrays doubles(Index pack) const {
    return arrays_at(memory_.data() + pack * pack_size());
  }
  [[nodiscard]] DnnArrays floats(Index pair) const {
    return {doubles(2 * pair).state, doubles(2 * pair + 1).state, doubles(2 * pair).vectors};
  }
  /// These have the pack's own cost, and their other arrays in `spare`, which is a pack's size.
  [[nodiscard]] DnnArrays beside(Index pack, double* spare) const {
    return {arrays_at(spare).state, doubles(pack).cost, arrays_at(spare).vectors};
  }

  /// It copies one half of a pack of floats to doubles.
  void widen(Index pack, const DnnArrays& to) const {
    kernels_.widen(floats(pack / 2).state, half_of(pack), entries_, to.state);
    kernels_.widen(floats(pack / 2).vectors, half_of(pack), vector_entries_, to.vectors);
  }
  void narrow_vectors(const DnnArrays& from, Index pack) const {
    kernels_.narrow(from.vectors, vector_entries_, half_of(pack), floats(pack / 2).vectors);
  }
  void narrow(const DnnArrays& from, Index pack) const {
    kernels_.narrow(from.state, entries_, half_of(pack), floats(pack / 2).state);
    kernels_.narrow(from.cost, entries_, half_of(pack), floats(pack / 2).cost);
    narrow_vectors(from, pack);
  }
  /// It turns a pack of floats into its two packs of doubles.
  void raise(Index pair, double* spare) const {
    const DnnArrays first = beside(2 * pair, spare);
    widen(2 * pair, first);
    widen(2 * pair + 1, doubles(2 * pair + 1));
    std::copy_n(first.state, entries_ * kernels_.lanes, doubles(2 * pair).state);
    std::copy_n(first.vectors, vector_entries_ * kernels_.lanes, doubles(2 * pair).vectors);
  }

  void describe(bool is_single, kernels::IterateView& view) const {
    const Index lanes = kernels_.lanes;
    view.costs = {doubles(0).cost, lanes, pack_size()};
    if (is_single) {
      view.single_states = {reinterpret_cast<const float*>(floats(0).state), 2 * lanes,
                            4 * pack_size()};
    } else {
      view.states = {doubles(0).state, lanes, pack_size()};
    }
  }

 private:
  static int half_of(Index pack) { return static_cast<int>(pack % 2); }

  [[nodiscard]] DnnArrays arrays_at(double* first) const {
    return {first, first + entries_ * kernels_.lanes, first + 2 * entries_ * kernels_.lanes};
  }

  const DnnKernels& kernels_;
  Index entries_;
  Index vector_entries_;
  Buffer memory_;
};

}  // namespace quadbound::cpu
