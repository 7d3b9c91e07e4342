#include "engine/model/text.hpp"

#include <fmt/format.h>

namespace quadbound::quadratic {
namespace {

constexpr Index most_terms_shown = 12;

std::string list_of(const Model& model, const std::vector<Term>& terms) {
  std::string text;
  for (const Term& term :
       std::span(terms).first(std::min<Index>(std::ssize(terms), most_terms_shown)))
    text += (text.empty() ? "" : ", ") + model.name_of(term.variable);
  if (std::ssize(terms) > most_terms_shown)
    text += fmt::format(" and {} more", std::ssize(terms) - most_terms_shown);
  return text;
}

}  // namespace

std::string text_of(const Model& model, const Quadratic& function) {
  std::string text;
  Index count = 0;
  const auto add = [&](double coefficient, const std::string& factors) {
    text += coefficient < 0 ? (text.empty() ? "-" : " - ") : (text.empty() ? "" : " + ");
    if (std::abs(coefficient) != 1 || factors.empty())
      text += fmt::format("{:.12g}{}", std::abs(coefficient), factors.empty() ? "" : " ");
    text += factors;
  };
  for (const auto& [i, j, coefficient] : function.products) {
    if (++count <= most_terms_shown)
      add(coefficient, model.name_of(i) + (i == j ? "^2" : "*" + model.name_of(j)));
  }
  for (const auto& [j, coefficient] : function.linear) {
    if (++count <= most_terms_shown) add(coefficient, model.name_of(j));
  }
  if (count > most_terms_shown) text += fmt::format(" + ({} more terms)", count - most_terms_shown);
  if (function.constant != 0 || text.empty()) add(function.constant, "");
  return text;
}

std::string text_of(const Model& model, const Row& row) {
  const std::string sum = text_of(model, row.function);
  const double lower = row.sides.lower + 0.0;
  const double upper = row.sides.upper + 0.0;
  if (lower == upper) return fmt::format("{} = {:.15g}", sum, lower);
  if (lower == -infinity) return fmt::format("{} <= {:.15g}", sum, upper);
  if (upper == infinity) return fmt::format("{} >= {:.15g}", sum, lower);
  return fmt::format("{:.15g} <= {} <= {:.15g}", lower, sum, upper);
}

std::string text_of(const Model& model, const Logic& rule) {
  using Type = Logic::Type;
  const std::string members = list_of(model, rule.terms);
  if (rule.type == Type::sos1) return fmt::format("at most one of {} is not 0", members);
  if (rule.type == Type::sos2)
    return fmt::format("at most two neighbours among {} are not 0", members);
  const std::string subject = model.name_of(rule.subject);
  if (rule.type == Type::indicator)
    return fmt::format("if {} = {} then {}", subject, rule.constant,
                       text_of(model, Row{{rule.terms}, rule.sides}));
  if (rule.type == Type::semicontinuous)
    return fmt::format("{} = 0 or {}", subject,
                       text_of(model, Row{{{{rule.subject, 1}}}, rule.sides}));
  const bool has_constant =
      (rule.type == Type::min || rule.type == Type::max) && std::isfinite(rule.constant);
  constexpr std::array functions{"abs", "min", "max", "and", "or"};
  return fmt::format("{} = {}({}{})", subject,
                     functions[static_cast<int>(rule.type) - static_cast<int>(Type::abs)], members,
                     has_constant ? fmt::format(", {}", rule.constant) : "");
}

}  // namespace quadbound::quadratic
