#include "kinds/wording.hpp"

#include <fmt/format.h>

namespace quadbound::kinds {
inline namespace wording {

const char* verb_for(Sense sense) {
  return sense == Sense::min ? "minimise" : "maximise";
}

std::string show_value(std::optional<double> value) {
  return value ? fmt::format("{:.10g}", *value) : "-";
}

NameOf indexed(const char* array) {
  return [array](Index i) { return fmt::format("{}[{}]", array, i); };
}

NameOf named(const std::vector<std::string>& names, const char* array) {
  return names.empty() ? indexed(array) : [&names](Index i) { return names[i]; };
}

std::string show_nonzeros(const Vector& values, const NameOf& name_of) {
  constexpr Index most_shown = 10;
  std::string text;
  Index nonzeros = 0;
  for (Index i = 0; i < std::ssize(values); ++i) {
    if (values[i] == 0 || ++nonzeros > most_shown) continue;
    text += fmt::format("{}{} = {:.6g}", nonzeros > 1 ? ", " : "", name_of(i), values[i]);
  }
  if (nonzeros > most_shown) return fmt::format("{}, and {} more", text, nonzeros - most_shown);
  return nonzeros == 0 ? "all zero" : text;
}

std::string describe_set(const Array& shocks, double norm) {
  return fmt::format("{} factors in the norm {}", shocks.shape()[1], norm);
}

LabelledLines::value_type shock_line(const Vector& u, Status status) {
  return {status == Status::unbounded ? "witness" : "worst case", show_nonzeros(u, indexed("u"))};
}

}  // namespace wording
}  // namespace quadbound::kinds
