#include "engine/global/short_choices.hpp"

namespace quadbound::qcqp {

ShortChoices::ShortChoices(const Model& model, const Box& box, Index longest)
    : choice_of_(model.variables()) {
  std::vector<int> linear_rows(model.variables());
  for (const Row& row : model.rows) {
    if (row.is_linear()) row.function.for_each_variable([&](Index j) { ++linear_rows[j]; });
  }
  for (const Row& row : model.rows) {
    const std::vector<Term>& terms = row.function.linear;
    const auto is_option = [&](const Term& term) {
      const Interval range = box[term.variable];
      return model.is_integer[term.variable] && range.lower >= 0 && range.upper <= 1 &&
             term.coefficient == row.sides.lower;
    };
    if (row.is_linear() && row.sides.width() == 0 && terms.size() > 1 &&
        std::ssize(terms) <= longest && std::ranges::all_of(terms, is_option) &&
        linear_rows[terms.back().variable] == 1 && box[terms.back().variable].width() > 0)
      choice_of_[terms.back().variable] = &row;
  }
}

bool ShortChoices::is_choice(const Row& row) const {
  return !row.function.linear.empty() && implying(row.function.linear.back().variable) == &row;
}

void ShortChoices::complete(Point& x) const {
  for (std::size_t j = 0; j < x.size(); ++j) {
    if (choice_of_[j] == nullptr) continue;
    x[j] = 0;
    for_each_part(static_cast<Index>(j),
                  [&](Index part, double sign) { x[j] += part == one ? sign : sign * x[part]; });
  }
}

}  // namespace quadbound::qcqp
