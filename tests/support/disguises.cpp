#include "support/disguises.hpp"

#include <numeric>

#include <fmt/format.h>

#include "support/draws.hpp"

namespace quadbound::test {
namespace {

/// Place i takes what was at `source[i]`, times `units[i]`.
struct Axis {
  std::vector<Index> source;
  Vector units;

  [[nodiscard]] Index size() const { return std::ssize(source); }
  [[nodiscard]] Index place_of(Index old) const {
    return std::ranges::find(source, old) - source.begin();
  }
  [[nodiscard]] Axis inverse() const {
    Axis other = *this;
    for (double& unit : other.units) unit = 1 / unit;
    return other;
  }
  /// Integers keep their units.
  void carry_integers(std::vector<Index>& integers) {
    for (Index& j : integers) units[j = place_of(j)] = 1;
  }
};

void rearrange(Array& array, const std::vector<Axis>& axes, double factor = 1) {
  if (array.empty()) return;
  const Vector old = array.to_dense();
  Vector values(old.size(), factor);
  for (Index k = 0; k < std::ssize(values); ++k) {
    Index from = 0;
    for (Index stride = std::ssize(values); const Axis& axis : axes) {
      stride /= axis.size();
      const Index i = k / stride % axis.size();
      from += stride * axis.source[i];
      values[k] *= axis.units[i];
    }
    values[k] *= old[from];
  }
  array = {array.shape(), values};
}

/// One number that stands for all is first written out.
void rearrange(Vector& values, const Axis& axis, double factor = 1) {
  if (values.empty()) return;
  values.resize(axis.size(), values[0]);
  Array array({axis.size()}, values);
  rearrange(array, {axis}, factor);
  values = array.to_dense();
}

void substitute(std::string& text, const std::string& name, const std::string& value) {
  const auto is_in_word = [&](std::size_t k) { return k < text.size() && std::isalnum(text[k]); };
  for (std::size_t at = text.find(name); at != std::string::npos; at = text.find(name, at + 1)) {
    if (is_in_word(at - 1) || is_in_word(at + name.size())) continue;
    text.replace(at, name.size(), value);
    at += value.size();
  }
}

class Disguise {
 public:
  explicit Disguise(int seed) : random_(seed, 11), factor_(unit()) {}

  double operator()(stqp::Problem& problem) {
    Axis above = shuffled(problem.A.shape()[0]);
    rearrange(problem.A, {above, above}, factor_);
    rearrange(problem.a, {above}, factor_);
    Axis parents;
    for (stqp::Stage& stage : problem.stages) {
      const Axis nodes = shuffled(stage.C.shape()[0]);
      const Axis own = shuffled(stage.C.shape()[1]);
      rearrange(stage.B, {nodes, own, above}, factor_);
      rearrange(stage.C, {nodes, own, own}, factor_);
      rearrange(stage.c, {nodes, own}, factor_);
      rearrange(stage.probabilities, nodes);
      const std::vector<Index> old = stage.parent;
      for (Index k = 0; k < std::ssize(old) && parents.size() > 0; ++k)
        stage.parent[k] = parents.place_of(old[nodes.source[k]]);
      parents = nodes;
      for (const Index first = above.size(); const Index i : own.source)
        above.source.push_back(first + i);
      above.units.resize(above.size(), 1);
    }
    return factor_;
  }

  /// It must have both bounds for each variable.
  double operator()(qcqp::Problem& problem) {
    Axis x = in_new_units(std::ssize(problem.lower));
    x.carry_integers(problem.integer);
    rearrange(problem.objective.Q, {x, x}, factor_);
    rearrange(problem.objective.q, {x}, factor_);
    problem.objective.constant *= factor_;
    rearrange(problem.lower, x.inverse());
    rearrange(problem.upper, x.inverse());
    for (qcqp::Constraint& row : shuffle(problem.constraints)) {
      const double own = unit();
      rearrange(row.Q, {x, x}, own);
      rearrange(row.q, {x}, own);
      row.lower *= own;
      row.upper *= own;
    }
    return factor_;
  }

  double operator()(deleveraging::Problem& problem) {
    const Axis shares = in_new_units(std::ssize(problem.holdings));
    Axis squares = shares;
    for (double& each : squares.units) each *= each;
    rearrange(problem.holdings, shares.inverse());
    rearrange(problem.prices, shares, factor_);
    for (Array* impact : {&problem.temporary_impact, &problem.permanent_impact}) {
      rearrange(*impact,
                impact->shape().size() == 1 ? std::vector{squares} : std::vector{shares, shares},
                factor_);
    }
    problem.liabilities *= factor_;
    problem.shock *= factor_;
    return factor_;
  }

  double operator()(pooling::Problem& problem) {
    const double volume = unit();
    const Axis qualities = in_new_units(std::ssize(problem.inputs[0].quality));
    for (pooling::Input& input : shuffle(problem.inputs)) {
      rearrange(input.quality, qualities);
      input.minimum *= volume;
      input.capacity *= volume;
    }
    for (pooling::Pool& pool : shuffle(problem.pools)) pool.capacity *= volume;
    for (pooling::Output& output : shuffle(problem.outputs)) {
      rearrange(output.quality_min, qualities);
      rearrange(output.quality_max, qualities);
      output.minimum *= volume;
      output.capacity *= volume;
    }
    for (pooling::Arc& arc : shuffle(problem.arcs)) {
      arc.cost *= factor_ / volume;
      arc.capacity *= volume;
    }
    return factor_;
  }

  double operator()(wclo::Problem& problem) {
    const Axis u = shuffled(problem.Q.shape()[1]);
    recourse(problem, u);
    const Axis cuts = in_new_units(std::ssize(problem.xi));
    rearrange(problem.P, {cuts, u});
    rearrange(problem.xi, cuts);
    return factor_;
  }

  double operator()(systemic_risk::Problem& problem) {
    const Axis banks = shuffled(std::ssize(problem.assets));
    rearrange(problem.liabilities, {banks, banks}, factor_);
    rearrange(problem.assets, banks, factor_);
    rearrange(problem.shocks, {banks, shuffled(problem.shocks.shape()[1])}, factor_);
    return 1;  // the loss is a sum of shares
  }

  double operator()(tsaro::Problem& problem) {
    const Axis rows = recourse(problem, shuffled(problem.Q.shape()[1]));
    const Axis limits = in_new_units(std::ssize(problem.rho));
    Axis z = in_new_units(std::ssize(problem.d));
    z.carry_integers(problem.integer);
    rearrange(problem.d, z, factor_);
    rearrange(problem.B, {limits, z});
    rearrange(problem.rho, limits);
    rearrange(problem.D, {rows, z});
    return factor_;
  }

  double operator()(location_transport::Problem& problem) {
    const double goods = unit();
    const Axis sites = shuffled(std::ssize(problem.fixed_cost));
    const Axis customers = shuffled(std::ssize(problem.demand));
    rearrange(problem.fixed_cost, sites, factor_);
    rearrange(problem.capacity_cost, sites, factor_ / goods);
    rearrange(problem.max_capacity, sites, goods);
    rearrange(problem.transport_cost, {sites, customers}, factor_ / goods);
    rearrange(problem.demand, customers, goods);
    rearrange(problem.shocks, {customers, shuffled(problem.shocks.shape()[1])}, goods);
    return factor_;
  }

  double operator()(mean_risk::Problem& problem) {
    Axis x = shuffled(std::ssize(problem.c));
    if (problem.integer) x.carry_integers(*problem.integer);
    const double deviation = unit();
    rearrange(problem.c, x, factor_);
    rearrange(problem.Q, {x, x}, deviation * deviation);
    problem.beta *= factor_ / deviation;
    rearrange(problem.lower, x);
    rearrange(problem.upper, x);
    linear_rows(problem, x);
    if (!problem.graph) return factor_;
    mean_risk::Graph& graph = *problem.graph;
    const Axis nodes = shuffled(graph.nodes);
    const auto old = graph.edges;
    for (Index e = 0; e < x.size(); ++e)
      graph.edges[e] = {nodes.place_of(old[x.source[e]][0]), nodes.place_of(old[x.source[e]][1])};
    graph.source = nodes.place_of(graph.source);
    graph.target = nodes.place_of(graph.target);
    return factor_;
  }

  /// Its names must have only letters and digits.
  double operator()(polynomial::Problem& problem) {
    for (polynomial::Variable& variable : shuffle(problem.variables)) {
      const double own = unit();
      variable.lower /= own;
      variable.upper /= own;
      const std::string in_old_units = fmt::format("({}*{})", own, variable.name);
      substitute(problem.objective, variable.name, in_old_units);
      for (std::string& text : problem.constraints) substitute(text, variable.name, in_old_units);
    }
    return expressions(problem);
  }

  double operator()(semidefinite::Problem& problem) {
    const Axis x = in_new_units(std::ssize(problem.c));
    rearrange(problem.c, x, factor_);
    std::vector<Axis> rows;
    Vector sizes;
    for (const Index order : problem.blocks) {
      rows.push_back(shuffled(std::abs(order)));
      sizes.push_back(unit());
    }
    for (auto& [matrix, block, row, column, value] : shuffle(problem.entries)) {
      if (matrix > 0) matrix = 1 + x.place_of(matrix - 1);
      row = rows[block].place_of(row);
      column = rows[block].place_of(column);
      value *= sizes[block] * (matrix > 0 ? x.units[matrix - 1] : 1);
    }
    return factor_;
  }

  /// Its functions have a set, and may have Q, b and c.
  double operator()(robust_qp::Problem& problem) {
    const Axis y = in_new_units(problem.objective.Q.shape()[0]);
    const auto change = [&](robust_qp::Function& function, double own) {
      Matrix left(y.size(), y.size());
      for (Index i = 0; i < y.size(); ++i) left[i][y.source[i]] = y.units[i] * std::sqrt(own);
      const Array right =
          function.Q.empty() ? Array({1, 1}, {std::sqrt(own)}) : as_array(left.transposed());
      function.uncertainty = image(as_array(left), function.uncertainty, right);
      rearrange(function.Q, {y, y}, own);
      rearrange(function.b, y, own);
      function.c *= own;
    };
    change(problem.objective, factor_);
    for (robust_qp::Function& function : shuffle(problem.constraints)) change(function, unit());
    rearrange(problem.lower, y.inverse());
    rearrange(problem.upper, y.inverse());
    linear_rows(problem, y);
    return factor_;
  }

  double operator()(robust_least_squares::Problem& problem) {
    const Axis rows = shuffled(std::ssize(problem.b));
    const Axis columns = in_new_units(problem.A.shape()[1]);
    rearrange(problem.A, {rows, columns}, factor_);
    rearrange(problem.b, rows, factor_);
    rearrange(problem.radius, columns, factor_);
    problem.b_radius *= factor_;
    return factor_;
  }

  double operator()(robust_portfolio::Problem& problem) {
    const Array::Shape shape = problem.returns.shape();
    rearrange(problem.returns, {shuffled(shape[0]), shuffled(shape[1])}, factor_);
    problem.risk_aversion /= factor_;
    return factor_;
  }

  double operator()(adjustable::Problem& problem) {
    shuffle(problem.variables);
    shuffle(problem.parameters);
    return expressions(problem);
  }

  /// It is linear. Its second stage gets its nodes in another order, and each row another unit.
  double operator()(stochastic::Problem& problem) {
    Axis x = shuffled(std::ssize(problem.core.names));
    std::ranges::sort(x.source);
    Vector of_rows;
    for (qcqp::Constraint& row : problem.core.constraints) {
      const double own = of_rows.emplace_back(unit());
      rearrange(row.q, {x}, own);
      row.lower *= own;
      row.upper *= own;
    }
    rearrange(problem.core.objective.q, {x}, factor_);
    problem.core.objective.constant *= factor_;
    stochastic::Stage& stage = problem.stages[1];
    const Axis nodes = shuffled(std::ssize(stage.changes[0].values));
    rearrange(stage.probabilities, nodes);
    for (stochastic::Change& change : stage.changes) {
      rearrange(change.values, nodes);
      change.factor *= change.row >= 0 ? of_rows[change.row] : factor_;
    }
    return factor_;
  }

 private:
  double unit() { return std::pow(10, random_.between(-3, 3)); }

  template <class Item>
  std::vector<Item>& shuffle(std::vector<Item>& items) {
    for (Index k = std::ssize(items); k > 1; --k) std::swap(items[k - 1], items[random_.below(k)]);
    return items;
  }

  Axis shuffled(Index size) {
    Axis axis{std::vector<Index>(size), Vector(size, 1)};
    std::iota(axis.source.begin(), axis.source.end(), 0);
    shuffle(axis.source);
    return axis;
  }

  Axis in_new_units(Index size) {
    Axis axis = shuffled(size);
    for (double& each : axis.units) each = unit();
    return axis;
  }

  /// Returns the rows.
  template <class Problem>
  Axis recourse(Problem& problem, const Axis& u) {
    Axis rows = in_new_units(std::ssize(problem.b0));
    const Axis x = in_new_units(std::ssize(problem.c));
    rearrange(problem.c, x, factor_);
    rearrange(problem.A, {rows, x});
    rearrange(problem.b0, rows);
    rearrange(problem.Q, {rows, u});
    return rows;
  }

  template <class Problem>
  void linear_rows(Problem& problem, const Axis& x) {
    for (const auto& [matrix, sides] :
         {std::pair(&problem.A, &problem.b), std::pair(&problem.Aeq, &problem.beq)}) {
      const Axis rows = in_new_units(std::ssize(*sides));
      rearrange(*matrix, {rows, x});
      rearrange(*sides, rows);
    }
  }

  template <class Problem>
  double expressions(Problem& problem) {
    problem.objective = fmt::format("{}*({})", factor_, problem.objective);
    for (std::string& text : shuffle(problem.constraints)) {
      const std::size_t sign = text.find_first_of("<>=");
      text = fmt::format("{0}*({1}) {2} {0}*({3})", unit(), text.substr(0, sign),
                         text.substr(sign, 2), text.substr(sign + 2));
    }
    return factor_;
  }

  Random random_;
  double factor_;
};

}  // namespace

double disguise(AnyProblem& problem, int seed) {
  return std::visit(Disguise(seed), problem);
}

}  // namespace quadbound::test
