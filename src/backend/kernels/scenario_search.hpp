#pragma once

// This file solves one scenario exactly. Below decisions h that leave it a mass t, its slope is
//
//     the least  l'w + t w'Cw  on the simplex,  where l = 2Bh + c.
//
// Some minimiser lies inside a face on which w'Cw is strictly convex. The search grows such faces
// from their first vertex, the apex, with an LDL' factor of the curvature along their edges. That
// factor depends on neither h nor t, so a Real holds another point (h, t) in each lane.
//
// Two rules prune it. A larger face is better only if it adds a vertex towards which the objective
// falls. And at a minimiser every vertex of the support has the same gradient, which is 2f - l'w.

#include "backend/kernels/small_matrix.hpp"
#include "backend/kernels/tree_view.hpp"

namespace quadbound::kernels {

/// Threads that interleave their arrays read neighbouring addresses.
template <class Item, int stride>
struct Strided {
  Item* data;

  QUADBOUND_KERNEL Item& operator[](Index i) const { return data[i * stride]; }
  QUADBOUND_KERNEL Strided operator+(Index i) const { return {data + i * stride}; }
};

/// These are the lengths of the arrays that one search needs.
struct SearchSizes {
  /// A scenario whose faces grow beyond this counts as cut short.
  static constexpr Index largest_support = 48;

  QUADBOUND_KERNEL explicit SearchSizes(Index size)
      : depth(size < largest_support ? size : largest_support),
        reals((depth + 2) * size + 5 * depth),
        numbers(2 * depth * size + depth + triangle(depth)),
        indices(depth * size + 3 * depth) {}

  Index depth;
  Index reals;
  Index numbers;
  Index indices;
};

template <class Real, int stride>
struct SearchMemory {
  Strided<Real, stride> reals;
  Strided<double, stride> numbers;
  Strided<std::int32_t, stride> indices;
};

template <class Real>
struct SlopeRange {
  Real lower;   ///< It is proven, but for the rounding of l and of sums over scenarios.
  Real upper;   ///< Some shares have this value.
  double work;  ///< This is in nominal nanoseconds.

  QUADBOUND_KERNEL SlopeRange& operator+=(const SlopeRange& other) {
    return *this = {lower + other.lower, upper + other.upper, work + other.work};
  }
};

/// One search ends after about `budget` of work. With `keeps_shares`, Real must be a double.
template <class Real, int stride = 1, bool keeps_shares = false>
class ScenarioSearch {
 public:
  QUADBOUND_KERNEL ScenarioSearch(const StageView& leaves, double budget,
                                  SearchMemory<Real, stride> memory)
      : leaves_(leaves),
        budget_(budget),
        size_(static_cast<int>(leaves.size)),
        depth_(static_cast<int>(SearchSizes(leaves.size).depth)),
        linear_(memory.reals),
        least_gradient_(linear_ + size_),
        descent_(least_gradient_ + size_),
        face_(descent_ + Index{depth_} * size_),
        pivot_(memory.numbers),
        column_(pivot_ + Index{depth_} * size_),
        inverse_pivot_(column_ + Index{depth_} * size_),
        multiplier_(inverse_pivot_ + depth_),
        candidate_(memory.indices),
        level_(candidate_ + Index{depth_} * size_) {}

  /// `path` is h and then t. If shares are kept, the best are written to `shares`.
  QUADBOUND_KERNEL SlopeRange<Real> run(Index leaf, const Real* path, double* shares = nullptr) {
    shares_ = shares;
    load(leaf, path);
    const double margin = 2 * resolution_ * (size_ + 2);
    for (int level = 0; level >= 0;) {
      const int place = next_branch(level);
      if (place < 0) {
        --level;
        continue;
      }
      if (level > 0) extend_factor(level, place);
      const bool has_candidates = level > 0 ? list_beyond(level, place) : list_beside_apex(place);
      if (work_ > budget_) return {min(best_, bound_on_open_faces()) - Real(margin), best_, work_};
      if (has_candidates) ++level;
    }
    return {best_ - Real(margin), best_, work_};
  }

 private:
  /// Level k has the candidates for vertex k of a face. These are its integers.
  enum LevelField { listed, scanned, chosen };
  /// These describe the face that ends with the vertex chosen at a level.
  enum FaceField {
    hull_value,      // This is the minimum on its affine hull.
    chosen_descent,  // This is the slope towards that vertex, before it was added.
    gradient_floor,  // A minimiser with this face in its support has at least this gradient.
    linear_floor,    // It is at most l'w on the face and its candidates.
    weight,
  };

  [[nodiscard]] QUADBOUND_KERNEL std::int32_t& of_level(int level, LevelField field) const {
    return level_[3 * level + field];
  }
  [[nodiscard]] QUADBOUND_KERNEL Real& of_face(int level, FaceField field) const {
    return face_[5 * level + field];
  }
  [[nodiscard]] QUADBOUND_KERNEL double entry(int i, int j) const {
    return factor_ * curvature_.at(i, j);
  }

  QUADBOUND_KERNEL void load(Index leaf, const Real* path) {
    factor_ = leaves_.factor[leaf];
    curvature_ = leaves_.curvature(leaf);
    const MatrixView coupling = leaves_.coupling(leaf);
    resolution_ = 32 * epsilon * (depth_ + 4) * abs(factor_) * leaves_.largest + 1e-300;
    const Real mass = path[leaves_.above];
    twice_mass_ = mass + mass;
    step_ = select(mass > Real(0.0), Real(0.5) / max(mass, Real(1e-300)), Real(0.0));
    best_ = Real(infinity);
    for (int j = 0; j < size_; ++j) {
      Real sum(0.0);
      coupling.for_each_in_row(j, [&](Index i, double value) { sum += Real(value) * path[i]; });
      linear_[j] = Real(factor_) * (sum + sum + Real(leaves_.linear(leaf, j)));
      double least = curvature_.is_sparse() ? 0 : infinity;
      curvature_.for_each_in_row(j,
                                 [&](Index, double value) { least = min(least, factor_ * value); });
      least_gradient_[j] = linear_[j] + twice_mass_ * Real(least);
      const Real value = linear_[j] + mass * Real(entry(j, j));
      if constexpr (keeps_shares) {
        if (value < best_) begin_shares()[j] = 1;
      }
      best_ = min(best_, value);
    }
    list_apexes();
    work_ = 20 + static_cast<double>(size_ * (leaves_.above + size_ + 8)) / 2;
  }

  /// Cheap vertices come first. They find a good value early, and leave the others a high floor.
  QUADBOUND_KERNEL void list_apexes() {
    constexpr int fewest_worth_sorting = 7;
    constexpr int most_worth_sorting = 2000;  // Insertion takes quadratic time.
    const bool sorts = size_ >= fewest_worth_sorting && size_ <= most_worth_sorting;
    for (int j = 0; j < size_; ++j) {
      const double cost = sorts ? hadd(linear_[j]) : 0;
      int place = j;
      for (; place > 0 && pivot_[place - 1] > cost; --place) {
        pivot_[place] = pivot_[place - 1];
        candidate_[place] = candidate_[place - 1];
      }
      pivot_[place] = cost;
      candidate_[place] = j;
    }
    Real least(infinity);  // An apex has no descent, and keeps its linear floor in that place.
    for (int place = size_ - 1; place >= 0; --place)
      descent_[place] = least = min(least, linear_[candidate_[place]]);
    of_level(0, listed) = size_;
    of_level(0, scanned) = 0;
  }

  /// It is negative in the lanes where a support with these floors could beat the best value.
  [[nodiscard]] QUADBOUND_KERNEL Real excess(Real gradient, Real linear) const {
    return (gradient + linear) - (best_ + best_);
  }

  /// It returns the place of the next candidate that is worth adding, or -1.
  QUADBOUND_KERNEL int next_branch(int level) {
    const int count = of_level(level, listed);
    for (int k = of_level(level, scanned); k < count; ++k) {
      const int place = level * size_ + k;
      const Real gradient = least_gradient_[candidate_[place]];
      const Real obstacle = level == 0
                                ? excess(gradient, descent_[place])
                                : max(descent_[place] - Real(resolution_),
                                      excess(max(gradient, of_face(level - 1, gradient_floor)),
                                             of_face(level - 1, linear_floor)));
      if (!any(obstacle < Real(0.0))) continue;
      of_level(level, scanned) = k + 1;
      of_level(level, chosen) = candidate_[place];
      return place;
    }
    return -1;
  }

  QUADBOUND_KERNEL bool list_beside_apex(int place) {
    if (size_ == 1) return false;
    const int apex = candidate_[place];
    const double corner = entry(apex, apex);
    const Real gradient = least_gradient_[apex];
    const Real floor = descent_[place];
    Real least = linear_[apex];
    int end = size_;
    for (int k = place + 1; k < size_; ++k) {
      const int j = candidate_[k];
      const double rise = entry(apex, j) - corner;
      const double pivot = entry(j, j) - corner - rise - rise;
      const bool is_kept = (pivot > resolution_ / 4) &
                           any(excess(max(gradient, least_gradient_[j]), floor) < Real(0.0));
      column_[j] = rise;
      candidate_[end] = j;
      pivot_[end] = pivot;
      descent_[end] = linear_[j] - linear_[apex] + twice_mass_ * Real(rise);
      end += is_kept ? 1 : 0;
    }
    for (int k = size_; k < end; ++k) least = min(least, linear_[candidate_[k]]);
    corner_ = corner;
    of_face(0, hull_value) = linear_[apex] + twice_mass_ * Real(corner / 2);
    of_face(0, gradient_floor) = gradient;
    of_face(0, linear_floor) = least;
    work_ += 10 + 2 * (size_ - place);
    return open_level(1, end - size_);
  }

  QUADBOUND_KERNEL void extend_factor(int level, int place) {
    const int vertex = candidate_[place];
    const double inverse = inverse_pivot_[level] = 1 / pivot_[place];
    for (int k = 1; k < level; ++k)
      multiplier_[triangle(level) + k] = column_[k * size_ + vertex] * inverse_pivot_[k];
    const Real descent = of_face(level, chosen_descent) = descent_[place];
    const Real value = of_face(level, hull_value) =
        of_face(level - 1, hull_value) - (descent * Real(inverse / 2)) * (descent * step_);
    of_face(level, gradient_floor) =
        max(of_face(level - 1, gradient_floor), least_gradient_[vertex]);
    if (any(value < best_)) try_face(level);
  }

  /// It takes the minimiser on the face's affine hull, where that lies in the face.
  QUADBOUND_KERNEL void try_face(int level) {
    Real rest(1.0);
    Real least(0.0);
    for (int k = level; k >= 1; --k) {
      Real share = of_face(k, chosen_descent) * Real(-inverse_pivot_[k]) * step_;
      for (int l = k + 1; l <= level; ++l)
        share -= Real(multiplier_[triangle(l) + k]) * of_face(l, weight);
      of_face(k, weight) = share;
      rest -= share;
      least = min(least, share);
    }
    const Real value = select(rest >= Real(0.0),
                              select(least >= Real(0.0), of_face(level, hull_value), best_), best_);
    if constexpr (keeps_shares) {
      if (value < best_) {
        begin_shares()[of_level(0, chosen)] = rest;
        for (int k = 1; k <= level; ++k) shares_[of_level(k, chosen)] = of_face(k, weight);
      }
    }
    best_ = min(best_, value);
    work_ += 4 + level * level;
  }

  /// It lists the candidates that stay beside the chosen one, which later branches leave out.
  QUADBOUND_KERNEL bool list_beyond(int level, int place) {
    const int vertex = candidate_[place];
    pivot_[place] = 0;
    const int first = level * size_;
    const int count = of_level(level, listed);
    work_ += 20 + count * (3 + level);
    if (level + 1 == depth_) {
      if (depth_ < size_ && count > 1) work_ = max(work_, budget_) + 1;
      return false;
    }
    const Real gradient = of_face(level, gradient_floor);
    const Real floor = of_face(level - 1, linear_floor);
    const Real descent = descent_[place];
    const double offset = column_[vertex] + corner_;
    int end = first + size_;
    for (int k = first; k < first + count; ++k) {
      const int j = candidate_[k];
      double cross = entry(vertex, j) - column_[j] - offset;
      for (int l = 1; l < level; ++l)
        cross -= multiplier_[triangle(level) + l] * column_[l * size_ + j];
      const double ratio = cross * inverse_pivot_[level];
      const double pivot = pivot_[k] - ratio * cross;
      const bool is_kept = (pivot > resolution_ / 4) &
                           any(excess(max(gradient, least_gradient_[j]), floor) < Real(0.0));
      column_[first + j] = cross;
      candidate_[end] = j;
      pivot_[end] = pivot;
      descent_[end] = descent_[k] - Real(ratio) * descent;
      end += is_kept ? 1 : 0;
    }
    if (end == first + size_) return false;
    Real least(infinity);
    for (int k = 0; k <= level; ++k) least = min(least, linear_[of_level(k, chosen)]);
    for (int k = first + size_; k < end; ++k) least = min(least, linear_[candidate_[k]]);
    of_face(level, linear_floor) = least;
    return open_level(level + 1, end - first - size_);
  }

  QUADBOUND_KERNEL bool open_level(int level, int count) {
    of_level(level, listed) = count;
    of_level(level, scanned) = 0;
    return count > 0;
  }

  /// The open faces have no vertex before the present apex.
  [[nodiscard]] QUADBOUND_KERNEL Real bound_on_open_faces() const {
    Real least(infinity);
    for (int k = of_level(0, scanned) - 1; k < size_; ++k)
      least = min(least, linear_[candidate_[k]] + least_gradient_[candidate_[k]]);
    return Real(0.5) * least;
  }

  [[nodiscard]] QUADBOUND_KERNEL double* begin_shares() const {
    for (int j = 0; j < size_; ++j) shares_[j] = 0;
    return shares_;
  }

  const StageView& leaves_;
  double budget_;
  int size_;
  int depth_;

  Strided<Real, stride> linear_;          // This is l.
  Strided<Real, stride> least_gradient_;  // A vertex's gradient is at least this, for any w.
  Strided<Real, stride>
      descent_;  // This is the slope towards a candidate, from the face's minimiser.
  Strided<Real, stride> face_;
  Strided<double, stride> pivot_;   // A candidate would have this pivot. It is 0 once it is chosen.
  Strided<double, stride> column_;  // A level has a column of LD, by vertex.
  Strided<double, stride> inverse_pivot_;
  Strided<double, stride> multiplier_;  // This is L, packed.
  Strided<std::int32_t, stride> candidate_;
  Strided<std::int32_t, stride> level_;

  Real twice_mass_ = Real(0.0);
  Real step_ = Real(0.0);  // This is 1 / 2t.
  Real best_ = Real(0.0);
  MatrixView curvature_{};
  double factor_ = 0;
  double corner_ = 0;      // This is the apex's entry of C.
  double resolution_ = 0;  // Differences below this are rounding.
  double work_ = 0;
  double* shares_ = nullptr;
};

}  // namespace quadbound::kernels
