#include <cmath>
#include <map>

#include <fmt/format.h>

#include "core/names.hpp"
#include "formats/text/text.hpp"
#include "kinds/mean_risk/files.hpp"
#include "linalg/dense.hpp"

namespace quadbound::mean_risk {

using namespace formats;

namespace {

constexpr Index most_cities = 3000;

/// This is Reinelt's conversion of degrees and minutes, with his value of pi.
double radians_of(double coordinate) {
  const double degrees = std::trunc(coordinate);
  return 3.141592 * (degrees + 5 * (coordinate - degrees) / 3) / 180;
}

double distance_between(std::string_view type, Values a, Values b) {
  if (type == "geo") {
    const double across = std::cos(radians_of(a[1]) - radians_of(b[1]));
    const double cosine = (1 + across) * std::cos(radians_of(a[0]) - radians_of(b[0])) -
                          (1 - across) * std::cos(radians_of(a[0]) + radians_of(b[0]));
    return std::floor(6378.388 * std::acos(std::clamp(cosine / 2, -1.0, 1.0)) + 1);
  }
  const Vector step{a[0] - b[0], a[1] - b[1], a[2] - b[2]};
  if (type == "att") return std::ceil(std::sqrt(dot(step, step) / 10));
  if (type == "ceil_2d") return std::ceil(std::sqrt(dot(step, step)));
  if (type.starts_with("man")) return std::round(sum_of_sizes(step));
  return std::round(type.starts_with("max") ? largest_size(step) : std::sqrt(dot(step, step)));
}

class TsplibReader {
 public:
  explicit TsplibReader(std::string_view text) : text_(lower_case(text)), lines_(text_) {}

  Problem read() {
    while (lines_.next() && trimmed(lines_.text()) != "eof") read_entry();
    if (distances_.rows() == 0) {
      throw InputError("file", header("edge_weight_type") == "explicit"
                                   ? "has no EDGE_WEIGHT_SECTION"
                                   : "has no NODE_COORD_SECTION");
    }
    Problem problem;
    Graph& graph = problem.graph.emplace(Graph{Structure::tour, cities_});
    for (Index i = 0; i < cities_; ++i) {
      graph.names.push_back(std::to_string(i + 1));
      for (Index j = i + 1; j < cities_; ++j) {
        graph.edges.push_back({i, j});
        problem.c.push_back(distances_[i][j]);
      }
    }
    return problem;
  }

 private:
  const std::string& header(const std::string& key) {
    if (!headers_.contains(key)) {
      std::string name = key;
      for (char& letter : name)
        letter = letter == '_' ? letter : static_cast<char>(letter - 'a' + 'A');
      throw InputError(name, "is missing; it must come before the data");
    }
    return headers_[key];
  }

  void read_entry() {
    const std::string_view line = lines_.text();
    const std::size_t colon = std::min(line.find(':'), line.size());
    const std::string key(trimmed(line.substr(0, colon)));
    const std::vector<std::string_view> value =
        split_words(line.substr(std::min(colon + 1, line.size())));
    if (parse_number(split_words(line).empty() ? "" : split_words(line)[0]))
      lines_.fail("has more data than DIMENSION calls for");
    if (key == "fixed_edges_section") lines_.fail("fixed edges are not supported");
    require_known(fmt::format("line {}", lines_.number()), "keyword", key,
                  {"name", "comment", "type", "dimension", "edge_weight_type", "edge_weight_format",
                   "node_coord_type", "display_data_type", "node_coord_section",
                   "edge_weight_section", "display_data_section"});
    if (key.ends_with("_section")) return read_section(key);
    if (key == "name" || key == "comment") return;
    if (value.empty()) lines_.fail("has no value after its colon");
    if (!headers_.emplace(key, value[0]).second) lines_.fail("repeats an earlier keyword");
    if (key == "type" && value[0] != "tsp")
      lines_.fail("only the symmetric TYPE: TSP is supported, not " + excerpt(value[0]));
    if (key == "dimension")
      cities_ = lines_.whole(value[0], "the number of cities", 3, most_cities);
  }

  void read_section(const std::string& key) {
    header("dimension");
    const std::string& type = header("edge_weight_type");
    require_known("EDGE_WEIGHT_TYPE", "type", type,
                  {"explicit", "euc_2d", "euc_3d", "man_2d", "man_3d", "max_2d", "max_3d",
                   "ceil_2d", "geo", "att"});
    if (key == "edge_weight_section") {
      if (type != "explicit") lines_.fail("needs EDGE_WEIGHT_TYPE: EXPLICIT");
      return read_weights();
    }
    const bool gives_distances = key == "node_coord_section" && type != "explicit";
    const Matrix places = read_places(gives_distances && type.ends_with("3d") ? 3 : 2);
    if (!gives_distances) return;
    distances_ = Matrix(cities_, cities_);
    for (Index i = 0; i < cities_; ++i) {
      for (Index j = i + 1; j < cities_; ++j)
        distances_[i][j] = distance_between(type, places[i], places[j]);
    }
  }

  std::vector<std::string_view> next_data(Index done, Index wanted, const char* what) {
    const bool has_line = lines_.next();
    std::vector<std::string_view> words =
        has_line ? split_words(lines_.text()) : std::vector<std::string_view>();
    if (words.empty() || words[0] == "eof" || words[0].ends_with("_section")) {
      lines_.fail(fmt::format("the section ends after {} of its {} {}", done, wanted, what));
    }
    return words;
  }

  Matrix read_places(Index axes) {
    Matrix places(cities_, 3);
    std::vector<bool> is_given(cities_);
    for (Index k = 0; k < cities_; ++k) {
      const std::vector<std::string_view> words = next_data(k, cities_, "cities");
      if (std::ssize(words) != axes + 1)
        lines_.fail(fmt::format("must have a city's number and {} coordinates", axes));
      const Index city = lines_.whole(words[0], "a city", 1, cities_) - 1;
      if (is_given[city]) lines_.fail(fmt::format("repeats city {}", city + 1));
      is_given[city] = true;
      for (Index axis = 0; axis < axes; ++axis) places[city][axis] = lines_.real(words[axis + 1]);
    }
    return places;
  }

  void read_weights() {
    const std::string& format = header("edge_weight_format");
    require_known("EDGE_WEIGHT_FORMAT", "format", format,
                  {"full_matrix", "upper_row", "lower_row", "upper_diag_row", "lower_diag_row",
                   "upper_col", "lower_col", "upper_diag_col", "lower_diag_col"});
    // One triangle by columns is the other by rows.
    const bool is_full = format == "full_matrix";
    const bool is_upper = format.starts_with("upper") == format.ends_with("row");
    const Index diagonal = is_full || format.find("diag") != std::string::npos ? 1 : 0;
    const Index wanted =
        is_full ? cities_ * cities_ : cities_ * (cities_ - 1) / 2 + diagonal * cities_;
    Vector numbers;
    while (std::ssize(numbers) < wanted) {
      for (const std::string_view word : next_data(std::ssize(numbers), wanted, "weights"))
        numbers.push_back(lines_.real(word));
    }
    if (std::ssize(numbers) > wanted) lines_.fail("has more data than DIMENSION calls for");

    distances_ = Matrix(cities_, cities_);
    auto number = numbers.begin();
    for (Index i = 0; i < cities_; ++i) {
      const Index end = is_full || is_upper ? cities_ : i + diagonal;
      for (Index j = !is_full && is_upper ? i + 1 - diagonal : 0; j < end; ++j, ++number) {
        if (is_full && j < i && *number != distances_[j][i]) {
          throw InputError("EDGE_WEIGHT_SECTION",
                           fmt::format("is not symmetric between cities {} and {}", j + 1, i + 1));
        }
        distances_[std::min(i, j)][std::max(i, j)] = *number;
      }
    }
  }

  std::string text_;
  Lines lines_;
  std::map<std::string, std::string> headers_;
  Index cities_ = 0;
  Matrix distances_;  // This is above the diagonal.
};

}  // namespace

Problem read_tsplib(std::string_view text) {
  return TsplibReader(text).read();
}

}  // namespace quadbound::mean_risk
