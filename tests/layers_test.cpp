// These keep the layout that docs/architecture.md describes.

#include <set>
#include <sstream>

#include <catch2/catch.hpp>

#include "support/files.hpp"

namespace quadbound::test {
namespace {

constexpr std::array<std::string_view, 7> layers{"core",    "linalg", "backend", "engine",
                                                 "formats", "kinds",  "front"};

/// The paths are relative to `src`, as includes are.
std::vector<Path> source_files() {
  std::vector<Path> files;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(source_file("src"))) {
    if (entry.path().extension() == ".cpp" || entry.path().extension() == ".hpp")
      files.push_back(entry.path().lexically_relative(source_file("src")));
  }
  return files;
}

/// It is empty for a file outside the folders of the kinds.
Path kind_of(const Path& file) {
  const bool is_inside = *file.begin() == "kinds" && std::distance(file.begin(), file.end()) > 2;
  return is_inside ? *std::next(file.begin()) : Path();
}

bool may_include(const Path& file, const Path& header) {
  const auto layer_of = [](const Path& path) {
    return std::ranges::find(layers, path.begin()->string());
  };
  return layer_of(file) != layers.end() && layer_of(header) <= layer_of(file) &&
         (kind_of(header).empty() || kind_of(header) == kind_of(file));
}

TEST_CASE("no include points up the layers, or into another kind") {
  CHECK_FALSE(may_include("engine/search/search.hpp", "formats/json/json.hpp"));
  CHECK_FALSE(may_include("kinds/pooling/solve.cpp", "kinds/qcqp/checked.hpp"));
  CHECK_FALSE(may_include("front/answer.cpp", "kinds/stqp/model.hpp"));
  CHECK_FALSE(may_include("kinds/stqp/model.hpp", "../front/answer.hpp"));
  constexpr std::string_view directive = "#include \"";
  for (const Path& file : source_files()) {
    std::istringstream text(contents_of(source_file("src") / file));
    for (std::string line; std::getline(text, line);) {
      if (!line.starts_with(directive)) continue;
      const Path header = line.substr(directive.size(), line.rfind('"') - directive.size());
      CAPTURE(file, header);
      CHECK(may_include(file, header));
    }
  }
}

TEST_CASE("at most two files name a specialised kind outside its folder") {
  const std::string folder =
      GENERATE("deleveraging", "pooling", "wclo", "systemic_risk", "tsaro", "location_transport",
               "mean_risk", "robust_qp", "robust_least_squares", "robust_portfolio", "adjustable");
  std::string name = folder;
  std::ranges::replace(name, '_', '-');
  std::set<Path> naming;
  for (const Path& file : source_files()) {
    const std::string text = contents_of(source_file("src") / file);
    if (kind_of(file) != folder &&
        (text.find(folder) != std::string::npos || text.find(name) != std::string::npos))
      naming.insert(file);
  }
  CAPTURE(folder, naming);
  CHECK(naming.contains("kinds/registry.cpp"));
  CHECK(naming.size() <= 2);
}

}  // namespace
}  // namespace quadbound::test
