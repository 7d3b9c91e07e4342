#include "engine/global/conflict.hpp"

#include <fmt/format.h>

#include "engine/convex/simplex/simplex.hpp"
#include "engine/global/solve.hpp"
#include "engine/global/submodel.hpp"
#include "engine/model/text.hpp"

namespace quadbound::qcqp {
namespace {

using Requirements = std::vector<Requirement>;

// A trial may take so many nodes, and so many more for each that the whole problem has taken.
constexpr Index nodes_of_a_trial = 20'000;
constexpr Index trial_node_factor = 20;
constexpr double noise_of_a_price = 1e-9;

/// A vertex of the certificates of a linear program is a minimal conflict, or nearly one. It is
/// only a proposal, and is empty if the linear rows alone have a point.
Requirements linear_conflict(const Model& model, const Deadline& deadline) {
  convex::Program program;
  for (const Interval range : model.box) {
    if (range.lower > range.upper) return {};
    program.add_variable(range.lower, range.upper);
  }
  std::vector<Index> rows;
  for (Index i = 0; i < model.own_rows(); ++i) {
    const Row& row = model.rows[i];
    if (!row.is_linear() || row.sides.lower > row.sides.upper) continue;
    for (const auto& [j, coefficient] : row.function.linear) program.rows.add(j, coefficient);
    program.end_row(row.sides.lower, row.sides.upper);
    rows.push_back(i);
  }
  const convex::Result result = lp::Simplex(deadline).solve(program, {}, lp::no_limit);
  if (result.outcome != convex::Outcome::infeasible) return {};
  Requirements support;
  Vector sums(program.variables());
  Vector sizes(program.variables());
  for (Index k = 0; k < std::ssize(rows); ++k) {
    const double price = result.price(k);
    if (price == 0) continue;
    support.push_back({Requirement::row, rows[k]});
    program.rows.for_each_in_row(k, [&](Index j, double entry) {
      sums[j] += price * entry;
      sizes[j] += std::abs(price * entry);
    });
  }
  for (Index j = 0; j < model.own_variables(); ++j) {
    if (std::abs(sums[j]) > noise_of_a_price * sizes[j] &&
        std::isfinite(sums[j] > 0 ? model.box[j].upper : model.box[j].lower))
      support.push_back({sums[j] > 0 ? Requirement::upper : Requirement::lower, j});
  }
  return support;
}

class DeletionFilter {
 public:
  DeletionFilter(const Model& model, const Options& options)
      : model_(model),
        deadline_(options.time_limit, options.stop),
        options_{.node_limit = options.node_limit,
                 .threads = options.threads,
                 .simd = options.simd,
                 .seed = options.seed},
        cpu_(open_cpu(options_)),
        resources_{*cpu_, deadline_, resolve_threads(options.threads), memory_budget(options)} {}

  Conflict run() {
    kept_ = linear_conflict(model_, deadline_);
    Summary first = kept_.empty() ? Summary() : decide(submodel(model_, kept_));
    if (first.status != Status::infeasible) {
      kept_ = requirements_of(model_);
      first = decide(submodel(model_, kept_));
    }
    if (first.objective) return {Status::feasible};
    if (first.status != Status::infeasible)
      return {.status = first.status, .warnings = first.warnings};
    if (!options_.node_limit)
      options_.node_limit = nodes_of_a_trial + trial_node_factor * first.nodes;
    // While the bounds are still there, they help the proofs for nonconvex and integer rows.
    const auto is_row = [](Requirement each) { return each.type < Requirement::lower; };
    const Index rows_left = filter(0, std::ranges::count_if(kept_, is_row));
    filter(rows_left, std::ssize(kept_) - rows_left);
    return described(first.status);
  }

 private:
  Summary decide(const Model& part) {
    Summary summary;
    deadline_.enforce(0.2);
    solve_inner_model(resources_, options_, part, summary);
    deadline_.stop_enforcing();
    return summary;
  }

  /// It drops the whole run if it can, and else halves it. It returns how many of it are left.
  Index filter(Index first, Index count) {
    if (count == 0) return 0;
    if (deadline_.passed()) {
      undecided_ += count;
      return count;
    }
    Requirements rest = kept_;
    rest.erase(rest.begin() + first, rest.begin() + first + count);
    const Summary verdict = decide(submodel(model_, rest));
    if (verdict.status == Status::infeasible) {
      kept_ = std::move(rest);
      return 0;
    }
    if (count == 1) {
      undecided_ += verdict.objective ? 0 : 1;
      return 1;
    }
    const Index left = filter(first, count / 2);
    return left + filter(first + left, count - count / 2);
  }

  void describe(Requirement member, Conflict& conflict) const {
    const Index k = member.index;
    if (member.type >= Requirement::lower) {
      const bool is_lower = member.type == Requirement::lower;
      (is_lower ? conflict.lower : conflict.upper).push_back(model_.name_of(k));
      conflict.lines.push_back(fmt::format(
          "bound: {} {} {:.15g}", model_.name_of(k),
          is_lower ? ">=" : "<=", (is_lower ? model_.box[k].lower : model_.box[k].upper) + 0.0));
      return;
    }
    std::string name;
    std::string text;
    if (member.type == Requirement::row) {
      name = model_.row_name(k);
      text = text_of(model_, model_.rows[k]);
    } else if (member.type == Requirement::logic) {
      name = model_.logic[k].name.empty() ? fmt::format("logic[{}]", k) : model_.logic[k].name;
      text = text_of(model_, model_.logic[k]);
    } else {
      constexpr std::array types{"second-order", "rotated", "semidefinite"};
      name = fmt::format("cones[{}]", k);
      text = fmt::format("{} entries lie in a {} cone", model_.cones[k].size(),
                         types[static_cast<int>(model_.cones[k].type)]);
    }
    conflict.lines.push_back(fmt::format("{}: {}", name, text));
    conflict.rows.push_back(std::move(name));
  }

  std::vector<std::string> needed_integers() {
    Model part = submodel(model_, kept_);
    std::vector<std::string> names;
    for (Index j = 0; j < part.variables(); ++j) {
      if (part.is_integer[j]) names.push_back(part.name_of(j));
    }
    part.is_integer.assign(part.variables(), false);
    if (!names.empty() && part.logic.empty() && decide(part).status == Status::infeasible)
      return {};
    return names;
  }

  Conflict described(Status proven) {
    Conflict conflict{.status = proven, .minimal = undecided_ == 0};
    if (undecided_ > 0)
      conflict.warnings.push_back(fmt::format(
          "the conflict is proven, but {} of its members may not be needed, since {}", undecided_,
          deadline_.reason() ? "the search was cut short"
                             : "the rest was neither proven infeasible nor given a point"));
    for (const Requirement member : kept_) describe(member, conflict);
    conflict.integer = needed_integers();
    if (!conflict.integer.empty())
      conflict.lines.push_back(fmt::format("integer: {}", fmt::join(conflict.integer, ", ")));
    return conflict;
  }

  const Model& model_;
  Deadline deadline_;
  Options options_;
  std::unique_ptr<Backend> cpu_;
  Resources resources_;
  Requirements kept_;
  Index undecided_ = 0;
};

}  // namespace

Conflict find_conflict(const Model& model, const Options& options) {
  validate(options);
  return DeletionFilter(model, options).run();
}

}  // namespace quadbound::qcqp
