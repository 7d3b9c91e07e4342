#include <map>
#include <string>
#include <utility>

#include <fmt/format.h>

#include "formats/lp/lp_text.hpp"
#include "kinds/stqp/files.hpp"
#include "kinds/stqp/validate.hpp"
#include "linalg/entries.hpp"

namespace quadbound::stqp {

using namespace formats;

namespace {

class LpWriter {
 public:
  LpWriter(const Problem& problem, OutputFile& file)
      : problem_(validate(problem, 1)), text_(file) {}

  void write() {
    text_.write(problem_.sense == Sense::min ? "Minimize" : "Maximize");
    text_.start_row("objective", true);
    for_each_node([&](Index d, Index k) { write_linear_terms(d, k); });
    if (text_.is_row_empty()) text_.write_term(0, name(0, 0, 0));
    for_each_node([&](Index d, Index k) { write_quadratic_terms(d, k); });
    text_.end_products();

    text_.write("\nSubject To");
    const Index last = std::ssize(problem_.stages) - 1;
    for (Index leaf = 0; leaf < problem_.stages[last].count; ++leaf) {
      text_.start_row(fmt::format("path_{}", leaf));
      for (const std::string& decision : names_down_to(last, leaf)) text_.write_term(1, decision);
      text_.write(" = 1");
    }
    for_each_node([&](Index d, Index k) { write_limits(d, k); });
    text_.write("\nEnd\n");  // Variables are nonnegative by default.
  }

 private:
  template <class Visit>
  void for_each_node(const Visit& visit) const {
    for (Index d = 0; d < std::ssize(problem_.stages); ++d) {
      for (Index k = 0; k < problem_.stages[d].count; ++k) visit(d, k);
    }
  }

  static std::string name(Index d, Index k, Index i) {
    return d == 0 ? fmt::format("x_{}", i) : fmt::format("y{}_{}_{}", d - 1, k, i);
  }

  [[nodiscard]] std::vector<std::string> names_down_to(Index d, Index k) const {
    std::vector<std::string> names(problem_.stages[d].above + problem_.stages[d].size);
    for (; d >= 0; k = problem_.stages[d--].parent[k]) {
      const CheckedStage& stage = problem_.stages[d];
      for (Index i = 0; i < stage.size; ++i) names[stage.above + i] = name(d, k, i);
    }
    return names;
  }

  void write_linear_terms(Index d, Index k) {
    const CheckedStage& stage = problem_.stages[d];
    for_each_in_block(stage.c, k, 1, stage.size, [&](Index, Index i, double value) {
      if (value != 0) text_.write_term(stage.probability[k] * value, name(d, k, i));
    });
  }

  void write_quadratic_terms(Index d, Index k) {
    const CheckedStage& stage = problem_.stages[d];
    // The keys are places on the path, the earlier first.
    std::map<std::pair<Index, Index>, double> products;
    for_each_in_block(stage.B, k, stage.size, stage.above, [&](Index i, Index j, double value) {
      products[{j, stage.above + i}] += 2 * value;
    });
    for_each_in_block(stage.C, k, stage.size, stage.size, [&](Index i, Index j, double value) {
      products[{stage.above + std::min(i, j), stage.above + std::max(i, j)}] += value;
    });
    const std::vector<std::string> names = names_down_to(d, k);
    for (const auto& [pair, value] : products) {
      if (value == 0) continue;
      text_.write_product(stage.probability[k] * value, names[pair.first], names[pair.second]);
    }
  }

  /// Each side that limits the node is a row.
  void write_limits(Index d, Index k) {
    const CheckedStage& stage = problem_.stages[d];
    const kernels::LimitsView limits = stage.limits->view();
    for (const auto [item, is_lower] : stage.limits->sides_in_use) {
      const bool is_bound = item < stage.size;
      const Vector row = is_bound ? Vector() : stage.limits->user_row(k, item - stage.size);
      const double side =
          is_bound ? limits.bounds[k * limits.bounds_stride + item + (is_lower ? 0 : stage.size)]
                   : row[row.size() - (is_lower ? 2 : 1)];
      if (std::isinf(side)) continue;
      text_.start_row(fmt::format("{}_{}_{}_{}", is_lower ? "lower" : "upper", d, k, item));
      const std::vector<std::string> names = names_down_to(d, k);
      for (Index j = 0; j < std::ssize(names); ++j) {
        const double entry = is_bound ? static_cast<double>(j == stage.above + item) : row[j];
        if (entry != 0 || (j + 1 == std::ssize(names) && text_.is_row_empty()))
          text_.write_term(entry, names[j]);
      }
      text_.write(fmt::format(" {} {}", is_lower ? ">=" : "<=", side));
    }
  }

  CheckedProblem problem_;
  LpText text_;
};

}  // namespace

void write_lp(const Problem& problem, OutputFile& file) {
  LpWriter(problem, file).write();
}

}  // namespace quadbound::stqp
