#include "support/integer_models.hpp"

#include "core/random.hpp"

namespace quadbound::test {
namespace {

using qcqp::Model, qcqp::Quadratic;

class IntegerModelMaker {
 public:
  explicit IntegerModelMaker(int seed) : random_(seed), unit_(seed % 3 == 0 ? 0.1 : 1) {}

  /// Every third model has decimals.
  double draw(Index least, Index most) {
    return unit_ * static_cast<double>(least + random_.below(most - least + 1));
  }

  Index add(double upper, bool is_integer, double cost) {
    const Index j = model_.add_variable({0, upper}, "v" + std::to_string(model_.variables()));
    model_.is_integer[j] = is_integer;
    model_.objective.linear.push_back({j, cost});
    return j;
  }

  void add_knapsacks(Index items, int rows, Index heaviest) {
    const Index first = model_.variables();
    for (Index k = 0; k < items; ++k) add(1, true, 0);
    for (int i = 0; i < rows; ++i) {
      Quadratic row;
      double total = 0;
      for (Index j = first; j < first + items; ++j) {
        const double weight = row.linear.emplace_back(qcqp::Term{j, draw(2, heaviest)}).coefficient;
        model_.objective.linear.push_back({j, -weight - draw(0, 3)});
        total += weight;
      }
      model_.add_row(row, {-infinity, unit_ * std::floor(total / unit_ / 2)});
    }
  }

  void add_fixed_charges(bool has_squares) {
    Quadratic demand;
    for (int k = 0; k < 4; ++k) {
      const Index flow = add(20, false, draw(1, 5));
      const Index is_open = add(1, true, draw(5, 30));
      model_.add_row({{{flow, 1}, {is_open, -draw(4, 12)}}}, {-infinity, 0});
      demand.linear.push_back({flow, 1});
      if (has_squares) model_.objective.products.push_back({flow, flow, draw(2, 5)});
      if (has_squares && k > 0 && random_.below(2) == 0)
        model_.objective.products.push_back({flow - 2, flow, draw(-1, 1)});
    }
    const double amount = draw(9, 16) + unit_ / 2;
    model_.add_row(demand, {amount, random_.below(2) == 0 ? amount : infinity});
  }

  void add_packing() {
    for (int k = 0; k < 11; ++k) add(1, true, -draw(5, 9));
    for (Index j = 0; j < 11; ++j) {
      for (Index i = 0; i < j; ++i) {
        if (random_.below(5) < 2) model_.add_row({{{i, 1}, {j, 1}}}, {-infinity, 1});
      }
    }
    // An equation defines one more variable, and another has a cost and no lock.
    model_.add_row({{{0, 1}, {1, 2}, {add(3, false, draw(-2, 2)), -1}}}, {0, 0});
    model_.add_row({{{2, 1}, {add(1, true, draw(1, 2)), 1}}}, {-infinity, 1});
  }

  void add_products(Index variables, double upper, Index one_in) {
    for (Index k = 0; k < variables; ++k) add(upper, true, draw(-4, 4));
    for (Index j = 0; j < variables; ++j) {
      for (Index i = 0; i <= j; ++i) {
        if (i == j || random_.below(one_in) == 0)
          model_.objective.products.push_back({i, j, draw(-9, 9)});
      }
    }
  }

  void add_assignments() {
    add_products(12, 1, 2);
    for (Index j = 0; j < 6; j += 3) model_.add_row({{{j, 1}, {j + 1, 1}, {j + 2, 1}}}, {1, 1});
  }

  void add_cone() {
    const Index head = add(9, false, draw(3, 6));
    Quadratic cone{
        .products = {{head, random_.below(2) == 0 ? head : add(4, true, draw(1, 3)), -1}},
        .constant = draw(0, 3)};
    for (int k = 0; k < 4; ++k) {
      const Index j = add(3, true, -draw(1, 6));
      cone.products.push_back({j, j, draw(1, 3)});
    }
    model_.add_row(cone, {-infinity, 0});
  }

  void add_integer_products() {
    add_products(5, 4, 1);
    Quadratic row;
    for (Index j = 0; j < 5; ++j) row.linear.push_back({j, draw(1, 4)});
    model_.add_row(row, {draw(5, 9), draw(14, 20)});
    model_.add_row({.products = {{0, 1, 1}, {2, 3, -1}}}, {-3, 3});
  }

  Model finish() && {
    model_.objective.tidy();
    return std::move(model_);
  }

 private:
  Random random_;
  double unit_;
  Model model_;
};

}  // namespace

Model integer_model(int seed) {
  IntegerModelMaker maker(seed);
  switch (seed % integer_model_kinds) {
    case 0:
      maker.add_knapsacks(11, 2, 30);
      break;
    case 1:
      maker.add_fixed_charges(false);
      break;
    case 2:
      maker.add_packing();
      break;
    case 3:
      maker.add_assignments();
      break;
    case 4:
      maker.add_fixed_charges(true);
      break;
    case 5:
      maker.add_cone();
      break;
    case 6:
      maker.add_integer_products();
      break;
    default:
      maker.add_knapsacks(7, 3, 40);
      maker.add_knapsacks(7, 3, 40);
  }
  return std::move(maker).finish();
}

Model hard_knapsacks(Index items, int seed) {
  IntegerModelMaker maker(seed);
  maker.add_knapsacks(items, 5, 1000);
  return std::move(maker).finish();
}

}  // namespace quadbound::test
