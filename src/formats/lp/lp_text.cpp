#include "formats/lp/lp_text.hpp"

#include <cmath>
#include <utility>

#include <fmt/format.h>

namespace quadbound::formats {

void LpText::start_row(std::string_view label, bool is_objective) {
  file_.write(fmt::format("\n {}:", label));
  column_ = label.size();
  is_objective_ = is_objective;
  is_first_term_ = true;
}

void LpText::write_term(double coefficient, std::string_view variable) {
  constexpr std::size_t longest_line = 200;  // Some readers take no more than 255.
  const char* const plus = std::exchange(is_first_term_, false) ? "" : " +";
  const std::string term =
      fmt::format("{} {} {}", coefficient < 0 ? " -" : plus, std::abs(coefficient), variable);
  column_ += term.size();
  if (column_ > longest_line) {
    file_.write("\n ");
    column_ = term.size();
  }
  file_.write(term);
}

void LpText::write_product(double coefficient, std::string_view first, std::string_view second) {
  if (!std::exchange(has_bracket_, true)) {
    file_.write(is_first_term_ ? " [" : " + [");
    is_first_term_ = true;
  }
  write_term(is_objective_ ? 2 * coefficient : coefficient,  // That bracket is halved.
             first == second ? fmt::format("{} ^2", first) : fmt::format("{} * {}", first, second));
}

void LpText::end_products() {
  if (std::exchange(has_bracket_, false)) file_.write(is_objective_ ? " ] / 2" : " ]");
}

}  // namespace quadbound::formats
