#include "kinds/mean_risk/face.hpp"

namespace quadbound::mean_risk {
namespace {

/// This is relative to a row, whose length is about 1.
constexpr double least_independent_part = 1e-9;

/// This is memory that would otherwise be allocated in every iteration, or copied with every face.
struct FaceScratch {
  Vector gathered;
  Vector products;
  Vector spare;
  Vector spare_row;
  Vector scattered;
  Vector curved;
};

FaceScratch& face_scratch() {
  static thread_local FaceScratch scratch;
  return scratch;
}

/// This is the plane rotation that moves all of `lost` into `kept`.
class Rotation {
 public:
  Rotation(double kept, double lost) : length_(std::sqrt(kept * kept + lost * lost)) {
    if (length_ == 0) return;
    cosine_ = kept / length_;
    sine_ = lost / length_;
  }

  [[nodiscard]] double length() const { return length_; }

  void apply(double& kept, double& lost) const {
    const double before = kept;
    kept = cosine_ * before + sine_ * lost;
    lost = cosine_ * lost - sine_ * before;
  }
  void apply(std::span<double> kept, std::span<double> lost) const {
    const Rotation copy = *this;  // The entries cannot alias a copy.
    for (std::size_t k = 0; k < kept.size(); ++k) copy.apply(kept[k], lost[k]);
  }

 private:
  double length_;
  double cosine_ = 1;
  double sine_ = 0;
};

/// It solves T'v = `values` in place, for the leading part of an upper triangle.
void solve_transposed(const Bundle& triangle, std::span<double> values) {
  for (Index i = 0; i < std::ssize(values); ++i) {
    values[i] /= triangle[i][i];
    if (values[i] != 0)
      add_multiple(values.subspan(i + 1), -values[i],
                   triangle[i].subspan(i + 1, values.size() - i - 1));
  }
}

void solve_upper(const Bundle& triangle, std::span<double> values) {
  for (Index i = std::ssize(values) - 1; i >= 0; --i) {
    values[i] =
        (values[i] - dot(triangle[i].subspan(i + 1), values.subspan(i + 1))) / triangle[i][i];
  }
}

void project(const Bundle& vectors, Values gathered, Vector& products) {
  products.resize(vectors.count());
  for (Index i = 0; i < vectors.count(); ++i) products[i] = dot(vectors[i], gathered);
}

void combine(const Bundle& vectors, Values factors, Vector& sum) {
  sum.assign(vectors.length(), 0);
  add_combination(sum, factors, [&](Index i) { return vectors[i]; });
}

}  // namespace

void Bundle::resize(Index count, Index length) {
  if (length > stride_) {
    const Index stride = length + 4 + length / 8;
    Vector wider(count_ * stride);
    for (Index i = 0; i < count_; ++i) std::ranges::copy((*this)[i], wider.begin() + i * stride);
    values_ = std::move(wider);
    stride_ = stride;
  }
  count_ = count;
  values_.resize(count * stride_);
  for (Index j = length_; j < length; ++j) {
    for (Index i = 0; i < count; ++i) values_[i * stride_ + j] = 0;
  }
  length_ = length;
}

void Bundle::push(Values vector) {
  resize(count_ + 1, length_);
  std::ranges::copy(vector, (*this)[count_ - 1].begin());
}

Face::Face(Index variables, std::vector<int> free) : free_(std::move(free)), place_(variables, -1) {
  const Index size = std::ssize(free_);
  range_.resize(0, size);
  null_.resize(size, size);
  for (int p = 0; p < size; ++p) {
    place_[free_[p]] = p;
    null_[p][p] = 1;
  }
}

void Face::gather(Values all) const {
  Vector& gathered = face_scratch().gathered;
  gathered.resize(free_.size());
  for (std::size_t p = 0; p < free_.size(); ++p) gathered[p] = all[free_[p]];
}

void Face::factor_curvature(const Curvature& risk) {
  while (!risk.is_zero() && curvature_.count() < dimension()) extend_curvature(risk);
}

void Face::extend_curvature(const Curvature& risk) {
  FaceScratch& scratch = face_scratch();
  const Index last = curvature_.count();
  const Values direction = null_[last];
  scratch.scattered.assign(place_.size(), 0);
  double size = 0;
  for (std::size_t p = 0; p < free_.size(); ++p) {
    scratch.scattered[free_[p]] = direction[p];
    size += std::abs(direction[p]) * risk.deviations()[free_[p]];
  }
  risk.multiply(scratch.scattered, scratch.curved);
  gather(scratch.curved);
  Vector& column = scratch.products;
  column.resize(last);
  for (Index i = 0; i < last; ++i) column[i] = dot(null_[i], scratch.gathered);
  solve_transposed(curvature_, column);

  // The dual method meets a flat direction only in passing, between a drop and an addition.
  const double left = dot(direction, scratch.gathered) - dot(column, column);
  curvature_.resize(last + 1, last + 1);
  for (Index i = 0; i < last; ++i) curvature_[i][last] = column[i];
  curvature_[last][last] = std::sqrt(std::max(left, 1e-16 * size * size + 1e-24));
}

double Face::isolate(Vector& products) {
  for (Index i = 0; i + 1 < dimension(); ++i) {
    if (products[i] == 0) continue;
    const Rotation turn(products[i + 1], products[i]);
    products[i + 1] = turn.length();
    turn.apply(null_[i + 1], null_[i]);
    if (curvature_.count() == 0) continue;
    for (Index k = 0; k <= i + 1; ++k) turn.apply(curvature_[k][i + 1], curvature_[k][i]);
    Rotation(curvature_[i][i], curvature_[i + 1][i])
        .apply(curvature_[i].subspan(i), curvature_[i + 1].subspan(i));
    curvature_[i + 1][i] = 0;
  }
  return products.back();
}

void Face::shrink_null_space() {
  const Values last = null_[dimension() - 1];
  face_scratch().spare.assign(last.begin(), last.end());
  null_.pop();
  if (curvature_.count() > 0) curvature_.resize(dimension(), dimension());
}

void Face::grow_null_space(Values direction, const Curvature& risk) {
  null_.push(direction);
  factor_curvature(risk);
}

bool Face::add_row(const Row& row) {
  FaceScratch& scratch = face_scratch();
  Vector& normal = scratch.gathered;
  normal.assign(free_.size(), 0);
  for (std::size_t k = 0; k < row.indices.size(); ++k) {
    if (const int p = place_[row.indices[k]]; p >= 0) normal[p] = row.values[k];
  }
  project(null_, normal, scratch.products);
  if (largest_size(scratch.products) < least_independent_part) return false;
  const double pivot = isolate(scratch.products);

  const Index m = range_.count();
  triangle_.resize(m + 1, m + 1);
  for (Index i = 0; i < m; ++i) triangle_[i][m] = dot(range_[i], normal);
  triangle_[m][m] = pivot;
  shrink_null_space();
  range_.push(scratch.spare);
  return true;
}

bool Face::fix(Index variable) {
  FaceScratch& scratch = face_scratch();
  const int p = place_[variable];
  scratch.products.resize(dimension());
  for (Index i = 0; i < dimension(); ++i) scratch.products[i] = null_[i][p];
  if (largest_size(scratch.products) < least_independent_part) return false;
  isolate(scratch.products);
  shrink_null_space();

  // The spare vector takes the variable over from Y, and ends as its unit vector.
  const std::span<double> spare = scratch.spare;
  scratch.spare_row.assign(range_.count(), 0);
  for (Index i = range_.count() - 1; i >= 0; --i) {
    if (range_[i][p] == 0) continue;
    const Rotation turn(spare[p], range_[i][p]);
    turn.apply(spare, range_[i]);
    turn.apply(std::span(scratch.spare_row).subspan(i), triangle_[i].subspan(i));
  }
  for (Bundle* vectors : {&range_, &null_}) {
    for (Index i = 0; i < vectors->count(); ++i) (*vectors)[i][p] = (*vectors)[i].back();
    vectors->resize(vectors->count(), vectors->length() - 1);
  }
  free_[p] = free_.back();
  place_[free_[p]] = p;
  place_[variable] = -1;
  free_.pop_back();
  return true;
}

void Face::drop_row(Index k, const Curvature& risk) {
  const Index m = range_.count();
  for (Index i = 0; i < m; ++i) {
    const std::span<double> row = triangle_[i];
    std::copy(row.begin() + k + 1, row.end(), row.begin() + k);
  }
  triangle_.resize(m, m - 1);
  for (Index i = k; i + 1 < m; ++i) {
    const Rotation turn(triangle_[i][i], triangle_[i + 1][i]);
    turn.apply(triangle_[i].subspan(i), triangle_[i + 1].subspan(i));
    triangle_[i + 1][i] = 0;
    turn.apply(range_[i], range_[i + 1]);
  }
  triangle_.pop();
  grow_null_space(range_[m - 1], risk);
  range_.pop();
}

void Face::release(Index variable, Vector& column, const Curvature& risk) {
  place_[variable] = static_cast<int>(free_.size());
  free_.push_back(static_cast<int>(variable));
  for (Bundle* vectors : {&range_, &null_}) vectors->resize(vectors->count(), std::ssize(free_));
  Vector& spare = face_scratch().spare;
  spare.assign(free_.size(), 0);
  spare.back() = 1;
  for (Index i = 0; i < range_.count(); ++i) {
    if (column[i] == 0) continue;
    const Rotation turn(triangle_[i][i], column[i]);
    turn.apply(triangle_[i].subspan(i), std::span(column).subspan(i));
    turn.apply(range_[i], spare);
  }
  grow_null_space(spare, risk);
}

void Face::reach(Vector& activities, std::span<double> x) const {
  Vector& sum = face_scratch().gathered;
  solve_transposed(triangle_, activities);
  combine(range_, activities, sum);
  for (std::size_t p = 0; p < free_.size(); ++p) x[free_[p]] = sum[p];
}

void Face::cancel(Values gradient, Vector& prices) const {
  gather(gradient);
  project(range_, face_scratch().gathered, prices);
  solve_upper(triangle_, prices);
  for (double& price : prices) price = -price;
}

double Face::add_newton_step(Values gradient, std::span<double> step) const {
  if (curvature_.count() == 0) return 0;
  FaceScratch& scratch = face_scratch();
  gather(gradient);
  project(null_, scratch.gathered, scratch.products);
  solve_transposed(curvature_, scratch.products);
  const double square = dot(scratch.products, scratch.products);
  solve_upper(curvature_, scratch.products);
  combine(null_, scratch.products, scratch.gathered);
  for (std::size_t p = 0; p < free_.size(); ++p) step[free_[p]] -= scratch.gathered[p];
  return square;
}

}  // namespace quadbound::mean_risk
