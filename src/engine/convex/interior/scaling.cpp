#include "engine/convex/interior/scaling.hpp"

#include "core/parallel.hpp"
#include "engine/convex/interior/second_order.hpp"
#include "engine/convex/interior/semidefinite.hpp"

namespace quadbound::convex {

template <class Visit>
double Scaling::least_over_cones(double limit, const Visit& visit) const {
  const auto least_in = [&](Index begin, Index end) {
    MatrixAlgebra algebra(host_);
    double least = limit;
    for (Index c = begin; c < end; ++c) {
      if (form_.cones[c].is_matrix()) algebra.set_order(form_.cones[c].order);
      least = visit(c, algebra, least);
    }
    return least;
  };
  for (const double least : map_chunks(host_.threads, std::ssize(form_.cones), chunk_, least_in)) {
    if (!(least >= limit)) limit = least;
  }
  return limit;
}

template <class Visit>
void Scaling::for_each_cone(const Visit& visit) const {
  least_over_cones(0, [&](Index c, MatrixAlgebra& algebra, double) {
    visit(c, form_.cones[c], algebra);
    return 0.0;
  });
}

Scaling::Scaling(const StandardForm& form, const Host& host)
    : form_(form), host_(host), lambda_(form.rows.count()), weights_(form.scalar_rows, 1) {
  std::fill(lambda_.begin() + form.equations, lambda_.begin() + form.scalar_rows, 1);
  Index operations = 0;
  for (const Section& cone : form.cones) {
    const Index n = cone.order;
    starts_.push_back(starts_.back() + (cone.is_matrix() ? 3 * n * n : n + 1));
    operations += cone.is_matrix() ? n * n * n : n;
  }
  chunk_ = chunk_for(operations / std::max<Index>(1, std::ssize(form.cones)));
  of_cones_.resize(starts_.back());
  for_each_cone([&](Index c, const Section& cone, const MatrixAlgebra& algebra) {
    if (cone.is_matrix()) return algebra.set_identity(scaling_to_write(c), cone.of(lambda_));
    lambda_[cone.first] = scaling_to_write(c).front() = scaling_to_write(c).back() = 1;
  });
  degree_ = dot(lambda_, lambda_);
}

Vector Scaling::scaled(Vector v) const {
  for (Index i = form_.equations; i < form_.scalar_rows; ++i) v[i] *= weights_[i];
  for_each_cone([&](Index c, const Section& cone, MatrixAlgebra& algebra) {
    if (cone.is_matrix()) return algebra.scale(of_cone(c), cone.of(v));
    second_order::scale(of_cone(c), cone.of(v));
  });
  return v;
}

Vector Scaling::unscaled(Vector v) const {
  for (Index i = form_.equations; i < form_.scalar_rows; ++i) v[i] *= weights_[i];
  for_each_cone([&](Index c, const Section& cone, MatrixAlgebra& algebra) {
    if (cone.is_matrix()) return algebra.scale_back(of_cone(c), cone.of(v));
    second_order::scale(of_cone(c), cone.of(v));
  });
  return v;
}

Vector Scaling::correction(double target, Vector u, Values v) const {
  std::fill_n(u.begin(), form_.equations, 0);
  for (double& entry : u) entry = -entry;
  for (Index i = form_.equations; i < form_.scalar_rows; ++i)
    u[i] = (target + u[i] * v[i]) / lambda_[i];
  for_each_cone([&](Index, const Section& cone, MatrixAlgebra& algebra) {
    if (cone.is_matrix()) {
      algebra.divide_product(cone.of(lambda_), cone.of(u), cone.of(v));
      algebra.add_inverse(cone.of(lambda_), target, cone.of(u));
    } else {
      second_order::divide_product(cone.of(lambda_), cone.of(u), cone.of(v));
      second_order::add_inverse(cone.of(lambda_), target, cone.of(u));
    }
  });
  add_multiple(u, -1, lambda_);
  return u;
}

double Scaling::longest_step(Values u, Values v, double limit) const {
  for (Index i = form_.equations; i < form_.scalar_rows; ++i) {
    const double approach = -std::min(u[i], v[i]);
    if (approach * limit > lambda_[i]) limit = lambda_[i] / approach;
  }
  return least_over_cones(limit, [&](Index c, MatrixAlgebra& algebra, double step) {
    const Section& cone = form_.cones[c];
    for (const Values d : {cone.of(u), cone.of(v)}) {
      step = cone.is_matrix() ? algebra.longest_step(cone.of(lambda_), d, step)
                              : second_order::longest_step(cone.of(lambda_), d, step);
    }
    return step;
  });
}

bool Scaling::move_to(Values s, Values z, Values scaled_s, Values scaled_z) {
  for (Index i = form_.equations; i < form_.scalar_rows; ++i) {
    if (!(s[i] > 0 && z[i] > 0)) return false;
    weights_[i] = std::sqrt(z[i] / s[i]);
    lambda_[i] = weights_[i] * s[i];
  }
  return 1 == least_over_cones(1, [&](Index c, MatrixAlgebra& algebra, double so_far) {
           const Section& cone = form_.cones[c];
           const bool is_inside =
               cone.is_matrix() ? algebra.rescale(cone.of(scaled_s), cone.of(scaled_z),
                                                  scaling_to_write(c), cone.of(lambda_))
                                : second_order::rescale(cone.of(s), cone.of(z), scaling_to_write(c),
                                                        cone.of(lambda_));
           return is_inside ? so_far : 0;
         });
}

}  // namespace quadbound::convex
