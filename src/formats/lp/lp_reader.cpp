#include <unordered_map>

#include <fmt/format.h>

#include "formats/lp/lp.hpp"
#include "formats/lp/lp_tokens.hpp"
#include "formats/text/general_constraints.hpp"
#include "formats/text/text.hpp"

namespace quadbound::formats {
namespace {

class LpParser {
  using Kind = LpToken::Kind;

 public:
  LpParser(std::string_view text, std::vector<std::string>& warnings)
      : tokens_(lp_tokens(text, warnings)), warnings_(warnings) {}

  qcqp::Model parse() && {
    const LpSection sense = next().section;
    require(sense == LpSection::minimise || sense == LpSection::maximise, "Minimize or Maximize");
    take();
    model_.sense = sense == LpSection::minimise ? Sense::min : Sense::max;
    label();
    model_.objective = expression(true);
    model_.objective.tidy();
    for (;;) {
      require(next().kind == Kind::section,
              next().kind == Kind::end_of_file ? "End" : "+, - or a section's keyword");
      const LpToken& heading = take();
      if (heading.section == LpSection::end) break;
      read_section(heading);
    }
    require(next().kind == Kind::end_of_file, "nothing after End");
    if (model_.variables() == 0) next().fail("the file has no variables");
    for (const Index j : binaries_) {
      model_.box[j] = {std::max(model_.box[j].lower, 0.0), std::min(model_.box[j].upper, 1.0)};
    }
    for (const Index j : semicontinuous_) qcqp::make_semicontinuous(model_, j);
    return std::move(model_);
  }

 private:
  [[nodiscard]] const LpToken& next(Index ahead = 0) const { return tokens_[at_ + ahead]; }
  const LpToken& take() { return tokens_[at_++]; }
  bool skip(char symbol) {
    if (!next().is(symbol)) return false;
    ++at_;
    return true;
  }
  [[nodiscard]] bool is_at_section_end() const {
    return next().kind == Kind::section || next().kind == Kind::end_of_file;
  }
  [[nodiscard]] bool is_at_label() const { return next().kind != Kind::symbol && next(1).is(':'); }

  void require(bool holds, const char* expected) const {
    if (holds) return;
    next().fail(fmt::format(
        "expected {}, but found {}", expected,
        next().kind == Kind::end_of_file ? "the end of the file" : excerpt(next().text)));
  }

  void read_section(const LpToken& heading) {
    if (heading.section == LpSection::unsupported && !is_at_section_end()) {
      heading.fail(fmt::format("the section {} is not supported", excerpt(heading.text)));
    }
    if (heading.section == LpSection::minimise || heading.section == LpSection::maximise)
      heading.fail("a second objective is not supported");
    // Gurobi may say how lazy the rows are.
    if (heading.section == LpSection::lazy && next().kind == Kind::number &&
        next().line == heading.line && next(1).line > heading.line)
      take();
    if (heading.section == LpSection::user_cuts && !is_at_section_end())
      warnings_.emplace_back("the user cuts are read as constraints");
    while (!is_at_section_end()) {
      if (heading.section < LpSection::bounds) {
        constraint();
      } else if (heading.section == LpSection::bounds) {
        bound();
      } else if (heading.section == LpSection::sos) {
        ordered_set();
      } else if (heading.section == LpSection::general_constraints) {
        general_constraint();
      } else if (heading.section == LpSection::semicontinuous) {
        semicontinuous_.push_back(variable());
      } else {
        const Index j = variable();
        model_.is_integer[j] = true;
        if (heading.section == LpSection::binary) binaries_.push_back(j);
      }
    }
  }

  std::string label() {
    if (!is_at_label()) return {};
    at_ += 2;
    return std::string(next(-2).text);
  }

  /// Where no infinite number can stand, `inf` is a variable, unless it is another's coefficient.
  [[nodiscard]] bool is_at_name() const {
    return next().kind == Kind::name ||
           (next().kind == Kind::number && next().text[0] > '9' &&
            (numbers_.contains(next().text) || next(1).kind != Kind::name));
  }

  Index variable() {
    require(is_at_name(), "a variable");
    const auto [entry, is_new] = numbers_.try_emplace(take().text, model_.variables());
    if (is_new) model_.add_variable({0, infinity}, std::string(entry->first));
    return entry->second;
  }

  double signs() {
    double sign = 1;
    while (next().is('+') || next().is('-')) sign *= take().is('-') ? -1 : 1;
    return sign;
  }

  double coefficient() {
    const double sign = signs();
    if (next().kind != Kind::number || is_at_name()) return sign;
    require(std::isfinite(next().number), "a finite number");
    return sign * take().number;
  }

  double side() {
    const double sign = signs();
    require(next().kind == Kind::number, "a number");
    return sign * take().number;
  }

  void skip_two() {
    require(next().kind == Kind::number && next().number == 2, "2");
    take();
  }

  qcqp::Quadratic bracket() {
    qcqp::Quadratic sum;
    while (!skip(']')) {
      require(sum.products.empty() || next().is('+') || next().is('-'), "+, - or ]");
      const double factor = coefficient();
      const Index first = variable();
      if (skip('^')) {
        skip_two();
        sum.products.push_back({first, first, factor});
      } else {
        require(skip('*'), "* or ^, as every term in brackets is quadratic");
        sum.products.push_back({first, variable(), factor});
      }
    }
    return sum;
  }

  qcqp::Quadratic expression(bool is_objective) {
    qcqp::Quadratic sum;
    const bool is_empty = is_at_section_end() || next().kind == Kind::relation;
    for (bool is_first = !is_empty; is_first || next().is('+') || next().is('-');
         is_first = false) {
      const double factor = coefficient();
      if (skip('[')) {
        sum.add(is_objective ? factor / 2 : factor, bracket());
        require(skip('/') == is_objective,
                is_objective ? "/ 2 after the objective's ]" : "no divisor after a constraint's ]");
        if (is_objective) skip_two();
      } else if (next(-1).kind == Kind::number && !is_at_name()) {
        sum.constant += factor;
      } else {
        sum.linear.push_back({variable(), factor});
      }
      if (next().is('*') || next().is('^'))
        next().fail("a product or a power may only stand between [ and ], and between variables");
    }
    return sum;
  }

  /// It applies "subject relation side", or "side relation subject" if it is mirrored.
  void limit(qcqp::Interval& range, const LpToken& relation, double value, bool is_mirrored) const {
    const bool sets_lower = relation.text != (is_mirrored ? ">" : "<");
    const bool sets_upper = relation.text != (is_mirrored ? "<" : ">");
    if ((sets_lower && value >= 1e20) || (sets_upper && value <= -1e20)) {
      relation.fail(fmt::format("no value can meet the bound {}", value));
    }
    if (sets_lower) range.lower = value;
    if (sets_upper) range.upper = value;
  }

  /// It says whether the rest of the line, from there on, is one number with its signs.
  [[nodiscard]] bool is_last_number(Index ahead) const {
    while (next(ahead).is('+') || next(ahead).is('-')) ++ahead;
    return next(ahead).kind == Kind::number && next(ahead + 1).line > next(ahead).line;
  }

  /// It reads "[side relation] subject [relation side]", with at least one of the two.
  template <class CheckpointSubject>
  void comparison(const CheckpointSubject& subject) {
    Index ahead = 0;
    while (next(ahead).is('+') || next(ahead).is('-')) ++ahead;
    const bool has_left = next(ahead).kind == Kind::number &&
                          next(ahead + 1).kind == Kind::relation &&
                          !(next(ahead).text[0] > '9' && is_last_number(ahead + 2));
    const double left = has_left ? side() : 0;
    const LpToken* const left_relation = has_left ? &take() : nullptr;
    qcqp::Interval& range = subject();
    if (has_left) limit(range, *left_relation, left, true);
    if (has_left && next().kind != Kind::relation) return;
    require(next().kind == Kind::relation, "+, -, <=, >= or =");
    const LpToken& relation = take();
    if (has_left && (relation.text != left_relation->text || relation.text == "="))
      relation.fail("the two relations of a range must both be <= or both be >=");
    limit(range, relation, side(), false);
  }

  void constraint() {
    const bool has_label = is_at_label();
    std::string name = label();
    require(has_label || next().kind != Kind::relation, "a variable");
    std::optional<qcqp::Logic> indicator = condition();
    qcqp::Quadratic function;
    qcqp::Interval sides{-infinity, infinity};
    comparison([&]() -> qcqp::Interval& {
      function = expression(false);
      return sides;
    });
    require(next().line > next(-1).line || is_at_label() || is_at_section_end(),
            "the end of the line, as a right side is one number");
    model_.add_row(std::move(function), sides, std::move(name));
    if (!indicator) return;
    qcqp::Row& row = model_.rows.back();
    if (!row.is_linear()) next(-1).fail("an indicator's constraint must be linear");
    model_.logic.push_back({indicator->type, indicator->subject, std::move(row.function.linear),
                            row.sides, indicator->constant, std::move(row.name)});
    model_.rows.pop_back();
  }

  /// It reads "binary = value ->", if that follows.
  std::optional<qcqp::Logic> condition() {
    if (next(1).kind != Kind::relation || next(2).kind != Kind::number || !next(3).is('>'))
      return std::nullopt;
    const Index binary = variable();
    require(next().text == "=", "=");
    take();
    require(next().number == 0 || next().number == 1, "0 or 1");
    at_ += 2;
    return qcqp::Logic{
        .type = qcqp::Logic::Type::indicator, .subject = binary, .constant = next(-2).number};
  }

  [[nodiscard]] bool is_at_set_type(Index ahead) const {
    return next(ahead).kind == Kind::name && next(ahead + 1).is(':') && next(ahead + 2).is(':');
  }

  /// It reads "[name:] S1:: variable:weight ...".
  void ordered_set() {
    std::string name = is_at_set_type(0) ? "" : label();
    const std::string type = lower_case(next().text);
    require(is_at_set_type(0) && (type == "s1" || type == "s2"), "S1:: or S2::");
    at_ += 3;
    qcqp::Logic set{.type = type == "s1" ? qcqp::Logic::Type::sos1 : qcqp::Logic::Type::sos2,
                    .name = std::move(name)};
    while (!is_at_section_end() && !is_at_set_type(0) && !(next(1).is(':') && is_at_set_type(2))) {
      const Index member = variable();
      require(skip(':') && next().kind == Kind::number, "a colon and a weight");
      set.terms.push_back({member, take().number});
    }
    model_.logic.push_back(std::move(set));
  }

  /// It reads "[name:] result = FUNCTION ( operand , ... )".
  void general_constraint() {
    std::string name = label();
    const Index result = variable();
    require(skip('='), "=");
    std::optional<qcqp::Logic> rule = general_constraint_named(next().text);
    if (!rule) next().fail(unsupported_function(next().text));
    take();
    require(skip('('), "(");
    do {
      if (rule->terms.empty() && next().is(')')) break;
      if (next().kind != Kind::number || numbers_.contains(next().text)) {
        require(next().kind == Kind::name || next().kind == Kind::number, "a variable");
        rule->terms.push_back({variable(), 1});
      } else {
        require(add_constant_operand(*rule, next().number), "a variable");
        take();
      }
    } while (skip(','));
    require(skip(')'), "a comma or )");
    rule->subject = result;
    rule->name = std::move(name);
    model_.logic.push_back(std::move(*rule));
  }

  void bound() {
    if (next(1).kind == Kind::name && lower_case(next(1).text) == "free") {
      const Index j = variable();
      model_.box[j] = {-infinity, infinity};
      take();
      return;
    }
    comparison([&]() -> qcqp::Interval& {
      const Index j = variable();
      return model_.box[j];
    });
  }

  std::vector<LpToken> tokens_;
  std::vector<std::string>& warnings_;
  Index at_ = 0;
  std::unordered_map<std::string_view, Index> numbers_;
  std::vector<Index> binaries_;
  std::vector<Index> semicontinuous_;
  qcqp::Model model_;
};

}  // namespace

qcqp::Model read_lp(std::string_view text, std::vector<std::string>& warnings) {
  return LpParser(text, warnings).parse();
}

}  // namespace quadbound::formats
