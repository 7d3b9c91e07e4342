#pragma once

#include <list>
#include <span>
#include <string>

#include <quadbound/array.hpp>

#include "core/output_file.hpp"

namespace quadbound::formats {

/// It returns the shortest text that reads back as the same number; null if it is not finite.
std::string json_number(double value);
std::string json_list(std::span<const double> values);
/// It writes nested lists. The array must be dense.
std::string json_array(const Array& array, int threads);
void append_array(std::string& text, const Array& array, int threads);

/// This is what `write` makes of the items, with commas between.
template <class Items, class Write>
std::string joined(const Items& items, const Write& write) {
  std::string text;
  for (const auto& item : items) {
    if (!text.empty()) text += ", ";
    text += write(item);
  }
  return text;
}

/// This is a JSON problem and the .npy files beside it, which appear together or not at all.
class ProblemOutput {
 public:
  explicit ProblemOutput(const std::filesystem::path& file) : path_(file), json_(file) {}

  void write(std::string_view text) { json_.write(text); }
  /// It returns the JSON for a dense array: its numbers, or if they are many, a file that has
  /// `label` in its name.
  std::string place(const Array& array, std::string_view label);
  void commit();

 private:
  std::filesystem::path path_;
  OutputFile json_;
  std::list<OutputFile> companions_;
};

}  // namespace quadbound::formats
