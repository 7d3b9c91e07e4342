#include "engine/global/cuts/product_cuts.hpp"
#include "linalg/dense.hpp"
#include "linalg/square.hpp"

namespace quadbound::qcqp {
namespace {

constexpr std::size_t largest_minor = 4;  // A cut has an entry for each product among its columns.
constexpr double least_negative_eigenvalue = 1e-4;

class Minor {
 public:
  Minor(const ProductIndex& index, Separation& separation)
      : index_(index), separation_(separation) {}

  /// It starts from one product, and adds the columns whose products with it are furthest off.
  void separate(const ProductLink& product) {
    if (product.first == product.second || index_.find(product.first, product.first) < 0 ||
        index_.find(product.second, product.second) < 0 ||
        std::abs(covariance(product.first, product.second)) < least_negative_eigenvalue)
      return;
    members_ = {product.first, product.second};
    while (!cut() && members_.size() < largest_minor && grow()) continue;
  }

 private:
  [[nodiscard]] double covariance(Index i, Index j) const {
    return separation_.x[index_.find(i, j)] - separation_.x[i] * separation_.x[j];
  }

  bool grow() {
    Index best = -1;
    double best_score = least_negative_eigenvalue;
    for (const ProductIndex::Partner& partner : index_.partners_of(members_[0])) {
      const Index j = partner.factor;
      separation_.work += 60;
      double score = index_.find(j, j) < 0 ? -infinity : 0;
      for (const Index i : members_)
        score += i == j || index_.find(i, j) < 0 ? -infinity : std::abs(covariance(i, j));
      if (score <= best_score) continue;
      best = j;
      best_score = score;
    }
    if (best >= 0) members_.push_back(best);
    return best >= 0;
  }

  /// The cut is (v'x - centre)^2 >= 0.
  bool cut() {
    const Index order = std::ssize(members_);
    Matrix covariances(order, order);
    for (Index k = 0; k < order; ++k) {
      for (Index l = 0; l <= k; ++l)
        covariances[k][l] = covariances[l][k] = covariance(members_[k], members_[l]);
    }
    separation_.work += 1500;
    Vector eigenvalues(order);
    Matrix eigenvectors(order, order);
    find_spectrum(order, covariances.data(), eigenvalues.data(), eigenvectors.data(),
                  separation_.deadline);
    if (!(eigenvalues[0] < -least_negative_eigenvalue)) return false;
    Vector v;
    double centre = 0;
    for (Index k = 0; k < order; ++k) {
      v.push_back(shortened(eigenvectors[0][k]));
      centre += v[k] * separation_.x[members_[k]];
    }
    centre = shortened(centre);
    RowSum& sum = separation_.sum;
    for (Index k = 0; k < order; ++k) {
      sum.add(members_[k], 2 * centre, v[k]);
      for (Index l = 0; l <= k; ++l)
        sum.add(index_.find(members_[k], members_[l]), (k == l ? -1 : -2) * v[k], v[l]);
    }
    sum.add_to_sides({-infinity, centre * centre});
    return separation_.offer(sum.finish(separation_.formulation.box, 1e-7));
  }

  const ProductIndex& index_;
  Separation& separation_;
  std::vector<Index> members_;
};

}  // namespace

void separate_minors(const ProductIndex& index, Separation& separation) {
  Minor minor(index, separation);
  const Formulation& formulation = separation.formulation;
  for (const ProductLink& product : formulation.products) {
    // Between binaries, odd cycles do the same with whole coefficients.
    if (formulation.needs_splitting(product) && separation.has_time()) minor.separate(product);
  }
}

}  // namespace quadbound::qcqp
