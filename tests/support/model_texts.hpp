#pragma once

// Reads a model from a text, and describes its parts in short strings.

#include <fmt/format.h>

#include "kinds/qcqp/checked.hpp"
#include "support/files.hpp"

namespace quadbound::test {

inline qcqp::Model model_in(const std::string& name, const std::string& text,
                            std::vector<std::string>* warnings = nullptr) {
  return validate(qcqp::read(Scratch().write(name, text), warnings));
}

inline std::string refusal_of(const std::string& name, const std::string& text) {
  return input_error_of([&] { model_in(name, text); });
}

/// Such as "1 x, 2 x*y, 3".
inline std::string terms_of(const qcqp::Model& model, const qcqp::Quadratic& function) {
  std::string text;
  for (const auto& [j, value] : function.linear)
    text += fmt::format("{} {}, ", value, model.name_of(j));
  for (const auto& [i, j, value] : function.products) {
    text += fmt::format("{} {}*{}, ", value, model.name_of(i), model.name_of(j));
  }
  return text + fmt::format("{}", function.constant);
}

inline std::string objective_in(const std::string& name, const std::string& text) {
  const qcqp::Model model = model_in(name, text);
  return terms_of(model, model.objective);
}

inline std::string ranges_of(const qcqp::Box& box) {
  std::string text;
  for (const auto [lower, upper] : box) text += fmt::format("[{} {}]", lower + 0.0, upper + 0.0);
  return text;
}

inline std::string sides_of(const qcqp::Model& model) {
  qcqp::Box sides;
  for (const qcqp::Row& row : model.rows) sides.push_back(row.sides);
  return ranges_of(sides);
}

}  // namespace quadbound::test
