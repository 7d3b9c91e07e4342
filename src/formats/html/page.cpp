#include "formats/html/page.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/format.h>

namespace quadbound::formats {
namespace {

constexpr std::string_view page_style = R"(
:root { color-scheme: light dark; --ink: #1c2430; --faint: #5b6676; --line: #d9dee6;
  --paper: #fff; --panel: #f4f6f9; --first: #1f66b8; --second: #c2571a;
  --good: #1a7f46; --open: #946200; --bad: #b3261e }
@media screen and (prefers-color-scheme: dark) { :root { --ink: #e6eaf0; --faint: #9aa5b4;
  --line: #39424f; --paper: #161b22; --panel: #1f2630; --first: #6cb0ff; --second: #ffa066;
  --good: #56d68a; --open: #e8b93e; --bad: #ff8b82 } }
body { font: 16px/1.5 system-ui, sans-serif; color: var(--ink); background: var(--paper);
  max-width: 62rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
h1 { margin: 0; font-size: 1.7rem } h2 { margin: 2rem 0 .5rem; font-size: 1.2rem }
header p, dt, th { color: var(--faint) } header p { margin: 0 }
.verdict { border-left: 5px solid var(--tone); background: var(--panel); padding: .8rem 1rem }
.verdict b { color: var(--tone) }
.good { --tone: var(--good) } .open { --tone: var(--open) } .bad { --tone: var(--bad) }
dl { display: flex; flex-wrap: wrap; gap: .5rem 2.5rem } dd { margin: 0; font-size: 1.3rem }
.table { overflow-x: auto } table { border-collapse: collapse }
th, td { padding: .25rem 1.5rem .25rem 0; text-align: left; border-bottom: 1px solid var(--line) }
td { min-width: 4rem } th { font-weight: 500; overflow-wrap: normal }
.number { text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums }
.charts { display: flex; flex-wrap: wrap; gap: 1rem } .charts > svg { flex: 1 1 22rem; max-width: 36rem }
svg text { fill: var(--faint); font-size: 13px } svg .grid { stroke: var(--line) }
svg .mark { stroke: var(--ink); stroke-dasharray: 4 3 }
svg .first { --tone: var(--first) } svg .second { --tone: var(--second) }
svg path { fill: none; stroke: var(--tone); stroke-width: 2 }
svg rect, svg circle, svg text.first, svg text.second { fill: var(--tone) }
)";

std::string bar_cell(double length) {
  return fmt::format(
      R"(<td><svg width="120" height="12" aria-hidden="true"><rect class="{}" width="{:.1f}" height="12"/></svg></td>)",
      length < 0 ? "second" : "first", std::isfinite(length) ? 120 * std::abs(length) : 0);
}

}  // namespace

std::string html_text(std::string_view text) {
  std::string safe;
  for (const char letter : text) {
    if (std::string_view("&<>\"'").find(letter) != std::string_view::npos) {
      safe += fmt::format("&#{};", static_cast<int>(letter));
    } else {
      safe += static_cast<unsigned char>(letter) < ' ' || letter == 127 ? ' ' : letter;
    }
  }
  return safe;
}

HtmlPage::HtmlPage(std::string_view title, std::string_view subtitle)
    : html_(fmt::format(R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{0}</title>
<style>{2}</style>
</head>
<body>
<header><h1>{0}</h1><p>{1}</p></header>
)",
                        html_text(title), html_text(subtitle), page_style)) {}

void HtmlPage::add_verdict(std::string_view word, std::string_view sentence, Tone tone) {
  html_ += fmt::format("<p class=\"verdict {}\"><b>{}.</b> {}</p>\n",
                       std::array{"good", "open", "bad"}[static_cast<int>(tone)], html_text(word),
                       html_text(sentence));
}

void HtmlPage::add_figures(const std::vector<std::pair<std::string, std::string>>& figures) {
  html_ += "<dl>\n";
  for (const auto& [label, value] : figures)
    html_ += fmt::format("<div><dt>{}</dt><dd>{}</dd></div>\n", html_text(label), html_text(value));
  html_ += "</dl>\n";
}

void HtmlPage::add_heading(std::string_view text) {
  html_ += fmt::format("<h2>{}</h2>\n", html_text(text));
}

void HtmlPage::add_paragraph(std::string_view text) {
  html_ += fmt::format("<p>{}</p>\n", html_text(text));
}

void HtmlPage::add_list(const std::vector<std::string>& items) {
  html_ += "<ul>\n";
  for (const std::string& item : items) html_ += fmt::format("<li>{}</li>\n", html_text(item));
  html_ += "</ul>\n";
}

void HtmlPage::add_table(const std::vector<Column>& columns, const std::vector<TableRow>& rows) {
  const bool has_bars = std::ranges::any_of(rows, [](const TableRow& row) { return row.bar != 0; });
  const auto add_cell = [&](const char* tag, const Column& column, std::string_view text) {
    html_ += fmt::format("<{0}{1}>{2}</{0}>", tag, column.is_numeric ? R"( class="number")" : "",
                         html_text(text));
  };
  html_ += "<div class=\"table\"><table>\n<tr>";
  for (const Column& column : columns) add_cell("th", column, column.heading);
  html_ += has_bars ? "<th></th></tr>\n" : "</tr>\n";
  for (const TableRow& row : rows) {
    html_ += "<tr>";
    for (std::size_t k = 0; k < columns.size(); ++k) add_cell("td", columns[k], row.cells[k]);
    html_ += (has_bars ? bar_cell(row.bar) : "") + "</tr>\n";
  }
  html_ += "</table></div>\n";
}

void HtmlPage::add_charts(const std::vector<std::string>& drawings) {
  html_ += fmt::format("<div class=\"charts\">\n{}</div>\n", fmt::join(drawings, ""));
}

std::string HtmlPage::finish() && {
  return std::move(html_) + "</body>\n</html>\n";
}

}  // namespace quadbound::formats
