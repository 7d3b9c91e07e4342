#pragma once

#include <list>
#include <string>

#include <quadbound/array.hpp>

#include "core/output_file.hpp"

namespace quadbound::formats {

/// This is a JSON problem and the .npy files beside it, which appear together or not at all.
class ProblemOutput {
 public:
  explicit ProblemOutput(const Path& file) : path_(file), json_(file) {}

  void write(std::string_view text) { json_.write(text); }
  /// It returns the JSON for a dense array: its numbers, or if they are many, a file that has
  /// `label` in its name.
  std::string place(const Array& array, std::string_view label);
  void commit();

 private:
  Path path_;
  OutputFile json_;
  std::list<OutputFile> companions_;
};

}  // namespace quadbound::formats
