#include "kinds/stqp/limits.hpp"

#include <fmt/format.h>

#include "core/fingerprint.hpp"
#include "core/names.hpp"
#include "engine/model/model.hpp"
#include "formats/text/input_file.hpp"
#include "linalg/fields.hpp"

namespace quadbound::stqp {
namespace {

constexpr double no_limit = 1e20;

/// It returns `width` numbers for all nodes, or for each. `none` stands for no limit.
Vector written_out(const std::string& place, const Array& given, Index count, Index width,
                   double none) {
  if (given.empty()) return Vector(width, none);
  const Array::Shape& shape = given.shape();
  const Index entries = entry_count(shape);
  const bool is_flat = shape.size() == 1 || (shape.size() == 2 && std::ranges::min(shape) == 1);
  if (shape != Array::Shape{count, width} && !(is_flat && (entries == 1 || entries == width))) {
    throw InputError(
        place, fmt::format("has shape {}, but must be one number, or {}{}", describe_shape(shape),
                           width, count != 1 ? fmt::format(", or {} x {}", count, width) : ""));
  }
  Vector values = given.to_dense();
  for (Index k = 0; k < entries; ++k) {
    if (std::abs(values[k]) >= no_limit) values[k] = std::copysign(infinity, values[k]);
    if (std::isfinite(values[k]) || values[k] == none) continue;
    throw InputError(place + describe_position(shape, k),
                     fmt::format("is {}, which no value can meet", values[k]));
  }
  return entries <= 1 ? Vector(width, entries == 1 ? values[0] : none) : values;
}

/// Each record has the lower limits, and then the upper ones.
Vector paired(const Vector& lower, const Vector& upper, Index width) {
  Vector records;
  for (Index first = 0; first < std::max(std::ssize(lower), std::ssize(upper)); first += width) {
    for (const Vector* limits : {&lower, &upper}) {
      const auto record = limits->begin() + first % std::ssize(*limits);
      records.insert(records.end(), record, record + width);
    }
  }
  return records;
}

}  // namespace

StageLimits::StageLimits(const std::string& place, const Array& lower, const Array& upper,
                         const Rows& given, std::vector<std::string> its_names, Index count,
                         Index size, Index above, const Ranks& ranks)
    : names(std::move(its_names)), size_(size), length_(above + size) {
  formats::reading(place + "names", [&] { require_names(names, size, "decisions"); });
  bounds_ = paired(written_out(place + "lower", lower, count, size, -infinity),
                   written_out(place + "upper", upper, count, size, infinity), size);
  for (Index k = 0; k < std::ssize(bounds_); ++k)
    bounds_[k] = k % (2 * size) < size ? std::max(bounds_[k], 0.0) : std::min(bounds_[k], 1.0);

  if (given.A.empty() && !(given.lower.empty() && given.upper.empty() && given.names.empty()))
    throw InputError(place + "rows.A", "is missing");
  if (!given.A.empty()) {
    const Array::Shape& shape = given.A.shape();
    const bool is_stack = shape.size() == 3 && above > 0;
    rows_ = shape[is_stack ? 1 : 0];
    require_shape(
        place + "rows.A", given.A,
        is_stack ? Array::Shape{count, rows_, length_} : Array::Shape{rows_, length_},
        above > 0 ? "perhaps nodes, then rows x decisions down to the node" : "rows x decisions");
    if (entry_count(shape) > longest_list)
      throw InputError(place + "rows.A", fmt::format("may have at most {} entries", longest_list));
    largest_entry(place + "rows.A", given.A, 1);
    matrix_ = given.A.to_dense();
    matrix_.resize(std::max(std::ssize(matrix_), rows_ * length_));
    row_names_ = given.names;
    formats::reading(place + "rows.names", [&] { require_names(row_names_, rows_, "rows"); });
  }
  if (rows_ > 0) {
    sides_ = paired(written_out(place + "rows.lower", given.lower, count, rows_, -infinity),
                    written_out(place + "rows.upper", given.upper, count, rows_, infinity), rows_);
    scale_rows();
  }
  if (!ranks.agree_on(fingerprint_of(rows_)))
    throw InputError(place + "rows.A", "must have the same number of rows on all ranks");
  find_sides_in_use(count, ranks);
}

/// Each node's matrix has its own scales, and so then needs its own sides.
void StageLimits::scale_rows() {
  const Index matrices = std::ssize(matrix_) / (rows_ * length_);
  while (std::ssize(sides_) < 2 * rows_ * matrices)
    sides_.push_back(sides_[sides_.size() - 2 * rows_]);
  for (Index row = 0; row < matrices * rows_; ++row) {
    const std::span<double> entries = std::span(matrix_).subspan(row * length_, length_);
    const double largest = largest_size(entries);
    const double scale =
        row_scales_.emplace_back(largest > 1e-200 ? 0.5 / power_of_two_below(largest) : 1);
    for (double& entry : entries) entry *= scale;
  }
  for (Index k = 0; k < std::ssize(sides_); ++k)
    sides_[k] *= row_scales_[k / (2 * rows_) % matrices * rows_ + k % rows_];
}

void StageLimits::find_sides_in_use(Index count, const Ranks& ranks) {
  const kernels::LimitsView limits = view();
  differs_by_node = limits.bounds_stride + limits.matrix_stride + limits.sides_stride > 0;
  Vector users(2 * (size_ + rows_));
  reach.assign(size_, 0);
  for (Index k = 0; k < (differs_by_node ? count : std::min<Index>(count, 1)); ++k) {
    for (Index i = 0; i < size_; ++i) {
      const double* const bounds = limits.bounds + k * limits.bounds_stride;
      users[2 * i] += bounds[i] > 0 ? 1 : 0;
      users[2 * i + 1] += bounds[size_ + i] < 1 ? 1 : 0;
      reach[i] = std::max(reach[i], bounds[size_ + i]);
    }
    for (Index r = 0; r < rows_; ++r) {
      const kernels::PathRow row = limits.row(k, r, length_);
      users[2 * (size_ + r)] += row.lower > -infinity ? 1 : 0;
      users[2 * (size_ + r) + 1] += row.upper < infinity ? 1 : 0;
    }
  }
  ranks.sum(users);
  for (Index k = 0; k < std::ssize(users); ++k) {
    if (users[k] > 0) sides_in_use.push_back({k / 2, k % 2 == 0});
  }
  for (Index i = 0; i < size_; ++i) reach[i] = users[2 * i + 1] > 0 ? ranks.most(reach[i]) : 1;
}

kernels::LimitsView StageLimits::view() const {
  const auto stride = [](const Vector& records, Index width) {
    return std::ssize(records) > width ? width : 0;
  };
  return {rows_,
          bounds_.data(),
          matrix_.data(),
          sides_.data(),
          stride(bounds_, 2 * size_),
          stride(matrix_, rows_ * length_),
          stride(sides_, 2 * rows_)};
}

Vector StageLimits::user_row(Index node, Index row) const {
  const kernels::PathRow scaled = view().row(node, row, length_);
  Vector numbers(scaled.entries, scaled.entries + length_);
  numbers.insert(numbers.end(), {scaled.lower, scaled.upper});
  for (double& number : numbers) number /= scale_of(node, row);
  return numbers;
}

void StageLimits::unscale_rows(Index node, std::span<double> entries, std::span<double> lower,
                               std::span<double> upper) const {
  for (Index r = 0; r < std::ssize(lower); ++r) {
    for (double& entry : entries.subspan(r * length_, length_)) entry /= scale_of(node, r);
    lower[r] /= scale_of(node, r);
    upper[r] /= scale_of(node, r);
  }
}

double StageLimits::violation(Index node, const double* above, const double* own) const {
  if (sides_in_use.empty()) return 0;
  const double* const bounds = &bounds_[node * view().bounds_stride];
  double worst = 0;
  for (Index i = 0; i < size_; ++i)
    worst = std::max({worst, bounds[i] - own[i], own[i] - bounds[size_ + i]});
  for (Index r = 0; r < rows_; ++r) {
    const kernels::PathRow row = view().row(node, r, length_);
    const double scale = scale_of(node, r);
    AccurateSum activity;
    for (Index j = 0; j < length_; ++j)
      activity.add_product(row.at(j), j < length_ - size_ ? above[j] : own[j - (length_ - size_)]);
    worst = std::max(worst, quadratic::relative_violation(activity.value() / scale,
                                                          {row.lower / scale, row.upper / scale}));
  }
  return worst;
}

std::string StageLimits::row_name(Index row) const {
  return row_names_.empty() ? fmt::format("rows[{}]", row) : row_names_[row];
}

}  // namespace quadbound::stqp
