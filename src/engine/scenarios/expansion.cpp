#include "engine/scenarios/expansion.hpp"

#include <numeric>

#include <fmt/format.h>

namespace quadbound::scenarios {
namespace {

using quadratic::Quadratic, quadratic::Row;

/// The first stage is split between the master and the recourse.
enum class RootShare { all, linear, nonlinear };

class Expander {
 public:
  Expander(const Tree& tree, const Selection& nodes, RootShare share, Naming naming)
      : tree_(tree),
        nodes_(nodes),
        share_(share),
        naming_(naming),
        column_(tree.core.variables()) {}

  Model run(const Deadline& deadline) && {
    const bool is_whole = share_ == RootShare::all;
    model_.sense = is_whole ? tree_.core.sense : Sense::min;
    const double given =
        share_ == RootShare::nonlinear ? tree_.levels[1].probability[nodes_[1][0]] : 1;
    NodeModel view(tree_);
    for (Index d = 0; d < std::ssize(nodes_); ++d) {
      first_column_.push_back(model_.variables());
      for (const Index k : nodes_[d]) {
        deadline.poll();
        double weight = given > 0 ? tree_.levels[d].probability[k] / given : 0;
        if (d == 0 || (d == 1 && !is_whole)) weight = 1;
        add_node(d, k, view.at(d, k), is_whole ? weight : weight * tree_.sign());
      }
    }
    model_.objective.constant = constant_.value();
    model_.objective.tidy();
    return std::move(model_);
  }

 private:
  [[nodiscard]] std::string name_at(std::string name, Index d, Index k) const {
    if (naming_ == Naming::none) return {};
    if (d == 0 || name.empty()) return name;
    return tree_.stages() > 2 ? fmt::format("{}({}.{})", name, d, k)
                              : fmt::format("{}({})", name, k);
  }

  void find_columns(Index stage, Index node) {
    tree_.descend_to(stage, node, [&](Index d, Index k) {
      const Index rank = std::ranges::lower_bound(nodes_[d], k) - nodes_[d].begin();
      for (Index next = first_column_[d] + rank * tree_.size(d);
           const Index j : tree_.parts[d].variables)
        column_[j] = next++;
    });
  }

  void add_node(Index d, Index k, const Model& seen, double weight) {
    const Part& part = tree_.parts[d];
    const bool takes_linear = d > 0 || share_ != RootShare::nonlinear;
    const bool takes_nonlinear = d > 0 || share_ != RootShare::linear;
    find_columns(d, k);
    for (const Index j : part.variables) {
      model_.box.push_back(seen.box[j]);
      model_.is_integer.push_back(seen.is_integer[j]);
      if (naming_ == Naming::by_node) model_.names.push_back(name_at(seen.name_of(j), d, k));
    }
    for (const Index i : part.rows) {
      const Row& row = seen.rows[i];
      if (!(row.is_linear() ? takes_linear : takes_nonlinear)) continue;
      Quadratic function = row.function;
      for (auto& term : function.linear) term.variable = column_[term.variable];
      for (auto& term : function.products)
        term = {column_[term.first], column_[term.second], term.coefficient};
      model_.add_row(std::move(function), row.sides, name_at(row.name, d, k));
    }
    if (takes_linear) {
      if (part.has_constant) constant_.add_product(weight, seen.objective.constant);
      for (const Index term : part.linear) {
        const auto [j, cost] = seen.objective.linear[term];
        model_.objective.linear.push_back({column_[j], weight * cost});
      }
    }
    if (!takes_nonlinear) return;
    for (const Index term : part.products) {
      const auto [i, j, cost] = seen.objective.products[term];
      model_.objective.products.push_back({column_[i], column_[j], weight * cost});
    }
    for (const Index cone : part.cones) add_cone(seen.cones[cone]);
  }

  void add_cone(const quadratic::Cone& cone) {
    SparseRows rows;
    for (Index i = 0; i < cone.size(); ++i) {
      cone.rows.for_each_in_row(i, [&](Index j, double entry) { rows.add(column_[j], entry); });
      rows.end_row();
    }
    model_.cones.push_back({cone.type, std::move(rows), cone.offset});
  }

  const Tree& tree_;
  const Selection& nodes_;
  RootShare share_;
  Naming naming_;
  std::vector<Index> column_;  // Each variable of the core has this one on the path in hand.
  std::vector<Index> first_column_;
  AccurateSum constant_;
  Model model_;
};

Selection all_nodes(const Tree& tree) {
  Selection nodes;
  for (const Level& level : tree.levels) {
    std::vector<Index>& numbers = nodes.emplace_back(level.count());
    std::iota(numbers.begin(), numbers.end(), 0);
  }
  return nodes;
}

}  // namespace

Model expand(const Tree& tree, Naming naming, const Deadline& deadline) {
  constexpr double bytes_of_item = 60;
  deadline.poll(bytes_of_item * expanded_size(tree));
  return Expander(tree, all_nodes(tree), RootShare::all, naming).run(deadline);
}

double expanded_size(const Tree& tree) {
  double size = 0;
  for (Index d = 0; d < tree.stages(); ++d) {
    const Part& part = tree.parts[d];
    Index each = tree.size(d) + std::ssize(part.products);
    for (const Index i : part.rows) each += 1 + tree.core.rows[i].function.size();
    for (const Index k : part.cones) each += tree.core.cones[k].rows.entries();
    size += static_cast<double>(each) * static_cast<double>(tree.levels[d].total);
  }
  return size;
}

Model first_stage_model(const Tree& tree) {
  return Expander(tree, {{0}}, RootShare::linear, Naming::none).run(no_deadline);
}

Model named_first_stage(const Tree& tree) {
  return Expander(tree, {{0}}, RootShare::all, Naming::by_node).run(no_deadline);
}

Model recourse_model(const Tree& tree, const Selection& subtree, const Deadline& deadline) {
  return Expander(tree, subtree, RootShare::nonlinear, Naming::none).run(deadline);
}

std::vector<Selection> subtrees_of(const Tree& tree) {
  std::vector<Selection> subtrees(tree.levels[1].count(), Selection(tree.stages()));
  for (Selection& subtree : subtrees) subtree[0] = {0};
  for (Index stage = 1; stage < tree.stages(); ++stage) {
    for (Index node = 0; node < tree.levels[stage].count(); ++node) {
      tree.descend_to(stage, node, [&](Index d, Index k) {
        if (d == 1) subtrees[k][stage].push_back(node);
      });
    }
  }
  return subtrees;
}

Selection subtree_of(const Tree& tree, Index node) {
  return tree.stages() == 2 ? Selection{{0}, {node}} : subtrees_of(tree)[node];
}

void scatter(const Tree& tree, const Selection& nodes, Values point, Decisions& decisions) {
  auto next = point.begin() + tree.size(0);
  for (Index d = 1; d < tree.stages(); ++d) {
    for (const Index k : nodes[d]) {
      std::copy_n(next, tree.size(d), decisions[d].begin() + k * tree.size(d));
      next += tree.size(d);
    }
  }
}

Decisions decisions_of(const Tree& tree, Values expanded_point) {
  Decisions decisions;
  for (Index d = 0, first = 0; d < tree.stages(); ++d) {
    const Values part = expanded_point.subspan(first, tree.levels[d].count() * tree.size(d));
    decisions.emplace_back(part.begin(), part.end());
    first += std::ssize(part);
  }
  return decisions;
}

Point expanded_point(const Decisions& decisions) {
  Point point;
  for (const Vector& stage : decisions) point.insert(point.end(), stage.begin(), stage.end());
  return point;
}

}  // namespace quadbound::scenarios
