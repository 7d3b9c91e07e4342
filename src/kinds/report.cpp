#include "kinds/report.hpp"

#include <fmt/format.h>

#include "engine/model/text.hpp"
#include "engine/proof/gap.hpp"
#include "engine/scenarios/outcomes.hpp"
#include "formats/html/charts.hpp"
#include "formats/html/page.hpp"
#include "formats/json/array_reader.hpp"
#include "formats/json/common_keys.hpp"
#include "kinds/result_file.hpp"
#include "kinds/tables.hpp"
#include "kinds/verification.hpp"

namespace quadbound::kinds {
namespace {

using formats::HtmlPage, formats::Json, quadratic::Interval;

constexpr std::size_t longest_table = 200;
constexpr double binding_share = 1e-6;  // A row binds within this share of its terms.
constexpr double finest_drawn_gap = 1e-10;
constexpr Index most_bars = 40;

std::string brief(double value) {
  return fmt::format("{:.7g}", value + 0.0);
}

std::string percent(double share) {
  return fmt::format("{:.3g}%", 100 * share);
}

/// It keeps the rows with the longest bars, in their order, and scales the bars to at most 1.
std::vector<HtmlPage::TableRow> largest_rows(std::vector<HtmlPage::TableRow> rows) {
  const auto size_of = [](const HtmlPage::TableRow& row) {
    return std::isfinite(row.bar) ? std::abs(row.bar) : 0;
  };
  Vector sizes(rows.size());
  std::ranges::transform(rows, sizes.begin(), size_of);
  std::ranges::sort(sizes, std::greater());
  if (rows.size() > longest_table) {
    const double least = sizes[longest_table - 1];
    auto ties = std::count(sizes.begin(), sizes.begin() + longest_table, least);
    std::erase_if(rows, [&](const HtmlPage::TableRow& row) {
      return size_of(row) < least || (size_of(row) == least && ties-- <= 0);
    });
  }
  for (HtmlPage::TableRow& row : rows) row.bar = sizes[0] > 0 ? row.bar / sizes[0] : 0;
  return rows;
}

class Report {
 public:
  Report(const Problem& problem, const Json& result, std::string_view title)
      : problem_(problem),
        result_(whole_summary_of(result)),
        solution_(result.find("solution")),
        page_(title.empty() ? fmt::format("A {} result", problem.kind->name()) : title,
              problem.kind->describe(problem)) {}

  std::string write(const std::optional<Evaluation>& point) && {
    add_verdict();
    add_proof(point);
    add_trace();
    if (!result_.ray.empty()) add_ray();
    if (solution_) add_values("Solution", named_values(*solution_));
    if (solution_ && solution_->find("x") && problem_.kind->has_constraints()) add_binding_rows();
    if (solution_ && solution_->find("costs")) add_costs();
    add_details();
    return std::move(page_).finish();
  }

 private:
  void add_verdict() {
    using Tone = HtmlPage::Tone;
    const Status status = result_.status;
    const std::string reached = result_.objective
                                    ? "There is a feasible point, and a better one may exist."
                                    : "No feasible point was found, though one may exist.";
    if (status == Status::optimal && result_.certified) {
      page_.add_verdict(
          "Optimal", "The point is feasible, and the gap to a proven bound is closed.", Tone::good);
    } else if (status == Status::optimal) {
      page_.add_verdict(
          "Optimal to a tolerance",
          "The point is feasible and the gap is closed, but the bound is not certified.",
          Tone::open);
    } else if (status == Status::infeasible) {
      page_.add_verdict("Infeasible",
                        fmt::format("No point meets all constraints.{}",
                                    problem_.kind->has_constraints()
                                        ? " The command quadbound explain lists those that clash."
                                        : ""),
                        Tone::bad);
    } else if (status == Status::unbounded) {
      page_.add_verdict("Unbounded", "The objective has no finite optimum.", Tone::bad);
    } else {
      page_.add_verdict(
          "Not finished",
          fmt::format("The solve ended with the status {}. {}", to_string(status), reached),
          Tone::open);
    }
    LabelledLines figures;
    if (result_.objective)
      figures.emplace_back(fmt::format("Objective ({})", to_string(result_.sense)),
                           show_value(result_.objective));
    if (result_.bound) figures.emplace_back("Bound", show_value(result_.bound));
    if (result_.gap) figures.emplace_back("Gap", percent(*result_.gap));
    figures.emplace_back("Time", fmt::format("{:.3g} s", result_.seconds));
    figures.emplace_back("Nodes", std::to_string(result_.nodes));
    page_.add_figures(figures);
  }

  void add_proof(const std::optional<Evaluation>& point) {
    std::vector<std::string> claims;
    if (point && result_.objective)
      claims.push_back(
          fmt::format("The point was checked against the problem for this page. It is worth {}, "
                      "and its largest "
                      "relative violation of a constraint is {:.2g}.",
                      show_value(point->objective), point->violation));
    if (result_.bound)
      claims.push_back(
          fmt::format("No feasible point is worth {} than {}. {} That is not checked again here.",
                      result_.sense == Sense::min ? "less" : "more", show_value(result_.bound),
                      result_.certified ? "The solve proved this, with rounding errors allowed for."
                                        : "The solve showed this only to a tolerance."));
    if (result_.status == Status::infeasible || result_.status == Status::unbounded) {
      claims.push_back(
          fmt::format("The solve proved that the problem is {}. That is not checked again here.",
                      to_string(result_.status)));
    } else if (!result_.bound) {
      claims.emplace_back("No bound is proven.");
    }
    page_.add_heading("What is proven");
    page_.add_list(claims);
    if (result_.warnings.empty()) return;
    page_.add_heading("Warnings");
    page_.add_list(result_.warnings);
  }

  void add_trace() {
    if (!result_.objective && !result_.bound) return;
    page_.add_heading("The gap over time");
    if (result_.trace.empty()) return page_.add_paragraph("This result has no trace.");
    std::vector<formats::StepLine> lines{{"best point"}, {"bound"}};
    formats::StepLine gaps;
    const double last = result_.objective ? *result_.objective : *result_.bound;
    // A first bound may be so far off that it would flatten all else.
    const double reach =
        std::max(std::abs(last), 5 * std::abs(last - result_.bound.value_or(last)));
    Interval values{last, last};
    Interval gap_range{1, 1};
    for (const Progress& now : result_.trace) {
      for (std::size_t k = 0; const std::optional<double> value : {now.objective, now.bound}) {
        if (value) lines[k].steps.emplace_back(now.seconds, *value);
        if (value && (std::abs(*value - last) <= reach || reach == 0))
          values = {std::min(values.lower, *value), std::max(values.upper, *value)};
        ++k;
      }
      if (!now.objective || !now.bound) continue;
      const double gap =
          std::max(proof::relative_gap(*now.objective, *now.bound), finest_drawn_gap);
      gaps.steps.emplace_back(now.seconds, gap);
      gap_range.lower = std::min(gap_range.lower, gap);
    }
    const formats::ChartAxis time{"seconds", {0, 1.03 * result_.trace.back().seconds}};
    const double margin = values.width() / 20;
    std::vector<std::string> charts{
        step_chart(time, {"objective", {values.lower - margin, values.upper + margin}}, lines)};
    if (!gaps.steps.empty())
      charts.push_back(step_chart(time, {"relative gap", {gap_range.lower / 3, 3}, true}, {gaps}));
    page_.add_charts(charts);
  }

  void add_ray() {
    const std::vector<std::string> names = problem_.kind->variable_names(problem_);
    std::vector<NamedValue> steps;
    for (std::size_t j = 0; j < result_.ray.size(); ++j)
      steps.push_back({j < names.size() ? names[j] : fmt::format("x[{}]", j), result_.ray[j]});
    add_values("A direction in which the objective improves without limit", steps);
  }

  void add_values(std::string_view heading, const std::vector<NamedValue>& values) {
    constexpr std::size_t short_list = 30;
    std::vector<HtmlPage::TableRow> rows;
    for (const auto& [name, value] : values) {
      if (value != 0 || values.size() <= short_list) rows.push_back({{name, brief(value)}, value});
    }
    page_.add_heading(heading);
    if (rows.size() < values.size())
      page_.add_paragraph(fmt::format("{} of the {} values are 0, and are left out.",
                                      values.size() - rows.size(), values.size()));
    if (rows.size() > longest_table)
      page_.add_paragraph(
          fmt::format("These are the {} largest of {}.", longest_table, rows.size()));
    if (!rows.empty()) page_.add_table({{"Name"}, {"Value", true}}, largest_rows(std::move(rows)));
  }

  void add_binding_rows() {
    const quadratic::Model model = problem_.kind->constraints(problem_, Scope::first_stage);
    if (model.variables() == 0) return;
    const Vector x = model.completed(read_numbers(solution_->at("x")));
    const bool has_prices = result_.duals && std::ssize(result_.duals->rows) == model.own_rows() &&
                            std::ssize(result_.duals->bounds) == model.own_variables();
    std::vector<HtmlPage::TableRow> rows;
    const auto add_if_binding = [&](const std::string& name, const quadratic::Row& row,
                                    double price) {
      const double value = row.function(x);
      const double slack = std::min(value - row.sides.lower, row.sides.upper - value);
      // An interior point stops just short of a row that has a price.
      if (slack <= binding_share * std::max(row.function.magnitude_at(x), 1.0) ||
          slack < binding_share * std::abs(price))
        rows.push_back({{name, text_of(model, row), brief(value), brief(price)}, price});
    };
    for (Index i = 0; i < model.own_rows(); ++i)
      add_if_binding(model.row_name(i), model.rows[i], has_prices ? result_.duals->rows[i] : 0);
    for (Index j = 0; j < model.own_variables(); ++j) {
      const double price = has_prices ? result_.duals->bounds[j] : 0;
      const bool is_plain =
          model.is_integer[j] || (model.box[j].lower == 0 && x[j] < binding_share);
      if (price != 0 || !is_plain) add_if_binding("bound", {{{{j, 1}}}, model.box[j]}, price);
    }
    page_.add_heading(solution_->find("costs") ? "Binding rows of the first stage"
                                               : "Binding rows");
    if (rows.empty()) return page_.add_paragraph("No row binds.");
    page_.add_paragraph(
        has_prices ? "A price is what the optimum changes by if the binding side rises by one."
                   : "There are no prices: only a convex qcqp without integers has them, once its "
                     "gap is closed.");
    if (rows.size() > longest_table)
      page_.add_paragraph(fmt::format("These are {} of {}{}.", longest_table, rows.size(),
                                      has_prices ? ", with the largest prices" : ""));
    std::vector<HtmlPage::Column> columns{{"Name"}, {"Row"}, {"Value", true}};
    if (has_prices) columns.push_back({"Price", true});
    page_.add_table(columns, largest_rows(std::move(rows)));
  }

  void add_costs() {
    const Vector costs = read_numbers(solution_->at("costs"));
    const Vector probabilities = scenario_probabilities(problem_, *solution_);
    const auto [least, most] = std::ranges::minmax(costs);
    const double margin = std::max({(most - least) / 50, 1e-6 * std::abs(most), 1e-100});
    const Interval range{least - margin, most + margin};
    Vector heights(most_bars);
    for (std::size_t k = 0; k < costs.size(); ++k) {
      const double place = (costs[k] - range.lower) / range.width() * most_bars;
      heights[place > 0 ? static_cast<Index>(std::min<double>(place, most_bars - 1)) : 0] +=
          probabilities[k];
    }
    const char* const figure = result_.sense == Sense::min ? "cost" : "objective";
    page_.add_heading(fmt::format("The {} in each of {} scenarios", figure, costs.size()));
    const double mean = accurate_dot(costs, probabilities);
    page_.add_charts({formats::histogram({figure, range}, "probability", heights, {"mean", mean})});
    const Vector quantiles =
        scenarios::quantiles_of(costs, probabilities, scenarios::reported_levels, {});
    std::vector<HtmlPage::Column> columns{{"Mean", true}};
    HtmlPage::TableRow row{{brief(mean)}};
    for (std::size_t k = 0; k < quantiles.size(); ++k) {
      const double level = scenarios::reported_levels[k];
      columns.push_back({level == 0 ? "Least" : level == 1 ? "Most" : percent(level), true});
      row.cells.push_back(brief(quantiles[k]));
    }
    page_.add_table(columns, {row});
    result_.details.erase("quantiles");
  }

  void add_details() {
    std::vector<HtmlPage::TableRow> rows{{{"method", result_.method}},
                                         {{"device", result_.device}}};
    for (const auto& [name, figures] : result_.details)
      rows.push_back({{name, fmt::format("{:.7g}", fmt::join(figures, ", "))}});
    page_.add_heading("Details");
    page_.add_table({{"Name"}, {"Value"}}, rows);
  }

  const Problem& problem_;
  Summary result_;
  std::optional<Json> solution_;
  HtmlPage page_;
};

}  // namespace

std::string report_page(const Problem& problem, const Json& result, std::string_view title) {
  const Verification found = verify(problem, claims_of(result));
  if (!found.faults.empty())
    throw InputError("result", "does not fit the problem: " + found.faults.front());
  return Report(problem, result, title).write(found.point);
}

std::string report_page(const Problem& problem, const Answer& answer) {
  return report_page(problem, result_document(problem, answer).view());
}

}  // namespace quadbound::kinds
