#include "formats/csv/returns.hpp"

#include <numeric>

#include <fmt/format.h>

#include "core/names.hpp"
#include "formats/json/array_reader.hpp"
#include "formats/text/sections.hpp"
#include "formats/text/text.hpp"
#include "linalg/dense.hpp"

namespace quadbound::formats {
namespace {

bool is_unknown_value(double value) {
  return std::isnan(value);
}

/// Independent returns change by twice their variance from one period to the next. Prices hardly
/// do, and on a logarithmic scale not even when they grow fast.
bool is_persistent(Values series) {
  Vector known(series.begin(), series.end());
  std::erase_if(known, is_unknown_value);
  if (known.size() < 8) return false;
  if (std::ranges::min(known) > 0) {
    for (double& value : known) value = std::log(value);
  }
  const double mean =
      std::accumulate(known.begin(), known.end(), 0.0) / static_cast<double>(known.size());
  double balance = 0;
  for (std::size_t t = 1; t < known.size(); ++t)
    balance += std::pow(known[t] - mean, 2) - std::pow(known[t] - known[t - 1], 2);
  return balance > 0;
}

class ReturnsReader {
 public:
  ReturnsReader(const ReturnsQuery& query, std::vector<std::string>& notes)
      : query_(query), notes_(notes) {}

  Returns read(const std::string& text) {
    if (!query_.values.empty())
      require_known("values", "value", query_.values, {"returns", "prices"});
    if (!query_.missing.empty())
      require_known("missing", "value", query_.missing, {"periods", "assets", "keep"});
    load(chosen_table(Sections(text)));
    if (!query_.columns.empty()) keep_assets(find_columns("columns", query_.columns, names_));
    mark_missing_codes();
    if (holds_prices()) convert_prices();
    Returns returns{.periods_per_year = periods_per_year(dates_)};
    if (!query_.from.empty() || !query_.to.empty()) keep_dates();
    if (query_.missing != "keep") drop_gaps();
    returns.values = {{series_.columns(), series_.rows()}, series_.transposed().values()};
    returns.names = names_;
    return returns;
  }

 private:
  void note(const std::string& text) { notes_.push_back("returns: " + text); }
  [[nodiscard]] std::string name_of(Index asset) const {
    return names_.empty() ? fmt::format("column {}", asset + 1) : names_[asset];
  }

  std::string chosen_table(const Sections& sections) {
    Index chosen = 0;
    std::vector<std::string> titles;
    for (Index k = 0; k < sections.count(); ++k) titles.push_back(sections.title(k));
    while (lower_case(titles[chosen]).find(lower_case(query_.table)) == std::string::npos) {
      if (++chosen == sections.count())
        throw InputError("table", fmt::format("{:?} is in none of the titles {:?}", query_.table,
                                              fmt::join(titles, ", ")));
    }
    if (sections.count() > 1) {
      note(fmt::format("table {} of {} is used, {:?}", chosen + 1, sections.count(),
                       titles[chosen]));
    } else if (sections.trailing_lines > 0) {
      note(fmt::format("{} line(s) of text below the table are ignored", sections.trailing_lines));
    }
    return sections.text_of(chosen);
  }

  void load(const std::string& text) {
    Table table =
        parse_table(text, Gaps::allowed, query_.columns,
                    {query_.decimal_mark, [&](const std::string& warning) { note(warning); }});
    series_ = Matrix(table.values.shape()[0], table.values.shape()[1], table.values.to_dense())
                  .transposed();
    names_ = std::move(table.column_names);
    labels_ = std::move(table.row_names);
    if (labels_.empty()) find_dates();
    dates_ = sortable_dates(labels_);
    if (text.find('%', text.size() / 2) != std::string::npos)
      note("a cell such as 5% is read as 0.05");
  }

  /// Dates such as 202601 pass for numbers where no header marks them.
  void find_dates() {
    if (series_.rows() < 2 || series_.columns() < 3) return;
    for (Index j = 0; j < series_.rows(); ++j) {
      const Values column = series_[j];
      const auto is_date = [](double value) {
        return value > 150000 && value == std::floor(value);
      };
      const bool is_in_order =
          std::ranges::adjacent_find(column, std::greater_equal()) == column.end() ||
          std::ranges::adjacent_find(column, std::less_equal()) == column.end();
      if (!is_in_order || !std::ranges::all_of(column, is_date)) continue;
      for (const double date : column) labels_.push_back(fmt::format("{:.0f}", date));
      if (!sortable_dates(labels_).empty()) {
        note(fmt::format("{} holds the dates", name_of(j)));
        return keep_assets(places_where(series_.rows(), [&](Index other) { return other != j; }));
      }
      labels_.clear();
    }
  }

  void keep_assets(const std::vector<Index>& assets) {
    series_ = series_.select_rows(assets);
    names_ = picked(names_, assets);
  }

  void keep_periods(const std::vector<Index>& periods) {
    series_ = series_.transposed().select_rows(periods).transposed();
    labels_ = picked(labels_, periods);
    dates_ = picked(dates_, periods);
  }

  static std::vector<std::string> picked(const std::vector<std::string>& all,
                                         const std::vector<Index>& places) {
    std::vector<std::string> some(all.empty() ? 0 : places.size());
    for (std::size_t k = 0; k < some.size(); ++k) some[k] = all[places[k]];
    return some;
  }

  static std::vector<Index> places_where(Index count, const std::function<bool(Index)>& holds) {
    std::vector<Index> places;
    for (Index k = 0; k < count; ++k) {
      if (holds(k)) places.push_back(k);
    }
    return places;
  }

  void mark_missing_codes() {
    Index count = 0;
    for (double& value : series_.entries()) {
      if (value != -99.99 && value != -999) continue;
      value = NAN;
      ++count;
    }
    if (count > 0) note(fmt::format("{} cell(s) of -99.99 or -999 count as missing", count));
  }

  bool holds_prices() {
    if (!query_.values.empty()) return query_.values == "prices";
    if (std::ranges::any_of(series_.values(), [](double value) { return value < 0; })) return false;
    const auto persistent =
        places_where(series_.rows(), [&](Index j) { return is_persistent(series_[j]); });
    if (2 * std::ssize(persistent) > series_.rows()) return true;
    note(
        R"(no value is negative, but they are taken as returns; "values": "prices" converts them)");
    return false;
  }

  void convert_prices() {
    std::vector<Index> order = places_where(series_.columns(), [](Index) { return true; });
    if (dates_.empty()) {
      note("no dates are understood, so the oldest prices are taken to be first");
    } else if (!std::ranges::is_sorted(dates_)) {
      if (dates_[0] > dates_.back()) std::ranges::reverse(order);
      std::ranges::stable_sort(order, {}, [&](Index t) { return std::string_view(dates_[t]); });
      keep_periods(order);
      note("the rows are put in the order of their dates");
    }
    for (Index j = 0; j < series_.rows(); ++j) {
      const std::span<double> prices = series_[j];
      for (Index t = series_.columns() - 1; t >= 0; --t) {
        if (prices[t] <= 0) {
          throw InputError(
              name_of(j),
              fmt::format(R"(has the price {} in {}; mend it, or say "values": "returns")",
                          prices[t], labels_.empty() ? fmt::format("row {}", t + 1) : labels_[t]));
        }
        if (t > 0) prices[t] = 100 * (prices[t] / prices[t - 1] - 1);
      }
    }
    keep_periods(places_where(series_.columns(), [](Index t) { return t > 0; }));
    note("the table holds prices, which are converted to returns in per cent");
  }

  [[nodiscard]] std::string limit_date(const char* key, const std::string& given) const {
    if (given.empty()) return "";
    if (dates_.empty())
      throw InputError(key,
                       "needs dates in the first column, such as 202601, 2026-01-31 or 31.01.2026");
    const std::vector<std::string> date = sortable_dates({given});
    if (date.empty())
      throw InputError(key, excerpt(given) + " is no date such as 2026, 2026-01 or 2026-01-31");
    return date[0].substr(0, dates_[0].size());
  }

  void keep_dates() {
    const std::string from = limit_date("from", query_.from);
    const std::string to = limit_date("to", query_.to);
    const std::vector<Index> periods = places_where(series_.columns(), [&](Index t) {
      return dates_[t] >= from && dates_[t].compare(0, to.size(), to) <= 0;
    });
    if (periods.empty()) {
      throw InputError(from.empty() ? "to" : "from",
                       fmt::format("leaves no period; the table goes from {} to {}", labels_[0],
                                   labels_.back()));
    }
    const Index before = series_.columns();
    keep_periods(periods);
    note(fmt::format("{} of {} periods are used, {} to {}", periods.size(), before, labels_[0],
                     labels_.back()));
  }

  void drop_gaps() {
    const auto gaps_of = [&](Index j) {
      return std::ranges::count_if(series_[j], is_unknown_value);
    };
    const Index most_gaps = query_.missing == "assets" ? 0 : series_.columns() - 1;
    std::vector<std::string> dropped;
    const std::vector<Index> assets = places_where(series_.rows(), [&](Index j) {
      if (gaps_of(j) > most_gaps) dropped.push_back(name_of(j));
      return gaps_of(j) <= most_gaps;
    });
    if (assets.empty())
      throw InputError("table", "no asset is left without the ones that have gaps");
    if (!dropped.empty()) note(fmt::format("dropped for their gaps: {}", fmt::join(dropped, ", ")));
    keep_assets(assets);

    const Matrix by_period = series_.transposed();
    const std::vector<Index> periods = places_where(by_period.rows(), [&](Index t) {
      return std::ranges::none_of(by_period[t], is_unknown_value);
    });
    if (std::ssize(periods) == by_period.rows()) return;
    const Index worst =
        std::ranges::max(places_where(series_.rows(), [](Index) { return true; }), {}, gaps_of);
    const std::string cause = fmt::format("{} lacks the most, {}", name_of(worst), gaps_of(worst));
    if (periods.size() < 2)
      throw InputError("table", "fewer than 2 periods have every asset; " + cause);
    keep_periods(periods);
    note(fmt::format("{} of {} periods have gaps and are dropped; {}",
                     by_period.rows() - periods.size(), by_period.rows(), cause));
  }

  const ReturnsQuery& query_;
  std::vector<std::string>& notes_;
  Matrix series_;  // It has a row for each asset.
  std::vector<std::string> names_;
  std::vector<std::string> labels_;
  std::vector<std::string> dates_;
};

}  // namespace

Returns read_returns(const Path& file, const ReturnsQuery& query, std::vector<std::string>& notes) {
  if (format_of(file) == ".csv")
    return reading(file.string(),
                   [&] { return ReturnsReader(query, notes).read(read_text(file)); });
  if (!query.columns.empty() || !(query.table + query.from + query.to + query.values).empty())
    throw InputError(file.string(),
                     "only a .csv file has tables, columns, dates or prices to choose");
  return {read_array_file(file, Gaps::allowed)};
}

Returns read_returns(const Json& value, Gaps gaps, std::vector<std::string>& notes) {
  if (!value.is_object() || !value.find("file")) return {read_array(value, gaps)};
  value.allow_keys({"file", "table", "columns", "from", "to", "values", "missing", "decimal"});
  const auto text_of = [&](const char* key) {
    const std::optional<Json> item = value.find(key);
    return !item ? "" : item->is_number() ? std::to_string(item->whole_number()) : item->text();
  };
  ReturnsQuery query{text_of("table"),
                     read_list(value.find("columns"), [](const Json& name) { return name.text(); }),
                     text_of("from"),
                     text_of("to"),
                     text_of("values"),
                     text_of("missing"),
                     table_options_of(value).decimal_mark};
  if (query.missing.empty() && gaps == Gaps::allowed) query.missing = "keep";
  const Path file = value.folder() / value.at("file").text();
  return reading(value.place(), [&] { return read_returns(file, query, notes); });
}

}  // namespace quadbound::formats
