#include "engine/convex/facial_reduction.hpp"

#include "linalg/square.hpp"

namespace quadbound::convex {
namespace {

/// It returns a multiple of the semidefinite `addition` that makes `matrix` definite, up to
/// rounding. Both are packed. If there is none, it returns 0 and leaves the verdict to the caller.
double definite_multiple(Index order, Values matrix, Values addition, const Deadline& deadline) {
  constexpr double growth = 8;
  constexpr int most_tries = 14;
  if (largest_size(addition) == 0) return 0;
  const double size = largest_size(matrix);
  Vector square(order * order);
  for (const double slack : {0.0, 1e-9 * size}) {
    double multiple = std::max(size, 1e-9) / largest_size(addition);
    for (int k = 0; k < most_tries; ++k, multiple *= growth) {
      for (Index i = 0; i < order; ++i) {
        for (Index j = 0; j < order; ++j) {
          const Index e = kernels::packed(i, j);
          square[i * order + j] = matrix[e] + multiple * addition[e] + (i == j ? slack : 0);
        }
      }
      if (factor_square(order, square.data(), {1, deadline})) return 2 * multiple;
    }
  }
  return 0;
}

/// An entry of V'FV has four terms. It is exact if V has only signs, and the data has spare bits.
bool is_exact(const Face& face, const Program& program, Index first, Index rows) {
  bool has_sums = false;
  for (const std::vector<BasisVector>& basis : face.bases) {
    for (const BasisVector& vector : basis) {
      if (vector.share != 0 && std::abs(vector.share) != 1) return false;
      has_sums = has_sums || vector.share != 0;
    }
  }
  const auto is_on_grid = [](Values data) {
    const double size = largest_size(data);
    const double grid = size > 0 ? std::ldexp(1.0, std::ilogb(size) - 46) : 1;
    return std::ranges::all_of(data, [&](double entry) { return std::fmod(entry, grid) == 0; });
  };
  const std::vector<int>& start = program.rows.start;
  return !has_sums ||
         (is_on_grid(Values(program.row_lower).subspan(first, rows)) &&
          is_on_grid(Values(program.rows.value).first(start[first + rows]).subspan(start[first])));
}

}  // namespace

FacialReduction::FacialReduction(const Program& original, const Deadline& deadline)
    : original_(original), deadline_(deadline) {
  if (std::ranges::none_of(original.cones, &Cone::is_matrix)) return;
  faces_ = find_faces(original);
  if (std::ranges::none_of(faces_.of_cones, &std::optional<Face>::has_value)) return;
  relief_signs_.resize(original.variables());
  for (const auto& [variable, sign] : faces_.reliefs) relief_signs_[variable] = sign;
  reduced_ = std::make_shared<Program>(Program{
      {original.cost, original.constant, original.lower, original.upper}, original.curvature});
  auto face = faces_.of_cones.begin();
  original.for_each_cone([&](const Cone& cone, Index first) {
    if (const std::optional<Face>& own = *face++)
      is_exact_ = is_exact_ && is_exact(*own, original, first, cone.rows());
  });
  map_rows();
}

void FacialReduction::add_entry(Index first_row, const BasisVector& left,
                                const BasisVector& right) {
  for (const auto& [i, of_left] : {std::pair(left.index, 1.0), {left.other, left.share}}) {
    for (const auto& [j, of_right] : {std::pair(right.index, 1.0), {right.other, right.share}}) {
      if (of_left * of_right != 0) map_.add(first_row + kernels::packed(i, j), of_left * of_right);
    }
  }
}

/// The new row may exceed its lower side by `room`.
void FacialReduction::end_row(double room) {
  map_.end_row();
  double side = 0;
  sum_.start = {0};
  sum_.column.clear();
  sum_.value.clear();
  map_.for_each_in_row(map_.count() - 1, [&](Index row, double share) {
    side += share * original_.row_lower[row];
    original_.rows.for_each_in_row(row, [&](Index j, double entry) { sum_.add(j, share * entry); });
  });
  sum_.end_row();
  // A relief's entries cancel, but for rounding.
  sum_.for_each_in_row(0, [&](Index j, double entry) {
    if (entry != 0 && (is_exact_ || relief_signs_[j] == 0)) reduced_->rows.add(j, entry);
  });
  reduced_->end_row(side, side + room);
}

void FacialReduction::map_rows() {
  const auto keep_row = [&](Index i) {
    map_.add(i, 1);
    end_row(0);
    reduced_->row_upper.back() = original_.row_upper[i];
  };
  // A relief can always meet a scalar row that it is in.
  for (Index i = 0, end = original_.first_cone_row(); i < end; ++i) {
    if (original_.rows.dot(i, relief_signs_) == 0) keep_row(i);
  }
  auto face = faces_.of_cones.begin();
  original_.for_each_cone([&](const Cone& cone, Index first) {
    const Face own = face++->value_or(Face());
    for (const Index zero : own.zeros) {
      for (Index i = 0; i < cone.order; ++i) {
        if (i <= zero && std::ranges::binary_search(own.zeros, i)) continue;
        add_entry(first, {zero}, {i});
        end_row(0);
      }
    }
    for (const std::vector<BasisVector>& basis : own.bases) {
      if (basis.size() != 1) continue;
      add_entry(first, basis[0], basis[0]);
      end_row(infinity);
    }
  });
  face = faces_.of_cones.begin();
  original_.for_each_cone([&](const Cone& cone, Index first) {
    deadline_.poll();
    const std::optional<Face>& own = *face++;
    if (!own) {
      for (Index i = 0; i < cone.rows(); ++i) keep_row(first + i);
      return reduced_->cones.push_back(cone);
    }
    for (const std::vector<BasisVector>& basis : own->bases) {
      if (basis.size() < 2) continue;
      for (std::size_t i = 0; i < basis.size(); ++i) {
        for (std::size_t j = 0; j <= i; ++j) {
          add_entry(first, basis[i], basis[j]);
          end_row(0);
        }
      }
      reduced_->cones.push_back({ConeKind::semidefinite, std::ssize(basis)});
    }
  });
}

/// The reliefs go together, as far as the neediest row or matrix asks.
void FacialReduction::move_reliefs(Vector& x, bool is_ray) const {
  if (faces_.reliefs.empty()) return;
  const auto excess = [&](Index i, double side) {
    return original_.rows.dot(i, x) - (is_ray ? 0 : side);
  };
  double length = 0;
  for (Index i = 0, end = original_.first_cone_row(); i < end; ++i) {
    const double slope = original_.rows.dot(i, relief_signs_);
    const double side = slope > 0 ? original_.row_lower[i] : original_.row_upper[i];
    if (slope != 0 && std::isfinite(side)) length = std::max(length, -2 * excess(i, side) / slope);
  }
  original_.for_each_cone([&](const Cone& cone, Index first) {
    Vector matrix;
    Vector addition;
    for (Index i = first; i < first + cone.rows(); ++i) {
      matrix.push_back(excess(i, original_.row_lower[i]));
      addition.push_back(original_.rows.dot(i, relief_signs_));
    }
    length = std::max(length, definite_multiple(cone.order, matrix, addition, deadline_));
  });
  add_multiple(x, length, relief_signs_);
}

/// The price of a diagonal entry that is always zero costs nothing, and completes the dual matrix.
void FacialReduction::price_zeros(Vector& prices) const {
  auto face = faces_.of_cones.begin();
  original_.for_each_cone([&](const Cone& cone, Index first) {
    const std::optional<Face>& own = *face++;
    if (!own || own->zeros.empty()) return;
    const std::span<double> its_prices(&prices[first], cone.rows());
    Vector twice(its_prices.begin(), its_prices.end());  // An off-diagonal price is two entries.
    for (Index i = 0; i < cone.order; ++i) twice[kernels::packed(i, i)] *= 2;
    Vector addition(cone.rows());
    for (const Index i : own->zeros) addition[kernels::packed(i, i)] = 2;
    const double multiple = definite_multiple(cone.order, twice, addition, deadline_);
    for (const Index i : own->zeros) its_prices[kernels::packed(i, i)] = multiple;
  });
}

Result FacialReduction::restored(Result result) const {
  if (!reduced_) return result;
  const Index n = original_.variables();
  FaceResult on_face = result.on_face ? *result.on_face : FaceResult{reduced_, result, true};
  on_face.is_exact = on_face.is_exact && is_exact_;
  result.on_face = std::make_shared<FaceResult>(std::move(on_face));
  if (std::ssize(result.x) == n) move_reliefs(result.x, result.outcome == Outcome::unbounded);
  if (std::ssize(result.y) == n + map_.count()) {
    Vector prices(original_.rows.count());
    for (Index i = 0; i < map_.count(); ++i)
      map_.for_each_in_row(
          i, [&](Index row, double share) { prices[row] += share * result.price(i); });
    price_zeros(prices);
    result.y.resize(n);
    for (const double price : prices) result.y.push_back(-price);
  } else {
    result.y.clear();
  }
  result.basis = {};
  result.bound = {};
  return result;
}

}  // namespace quadbound::convex
