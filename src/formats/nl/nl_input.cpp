#include "formats/nl/nl_input.hpp"

#include <bit>
#include <cstring>

#include <fmt/format.h>

namespace quadbound::formats {
namespace {

constexpr Index largest_nl_count = 2'000'000'000;

}  // namespace

NlInput::NlInput(std::string bytes)
    : bytes_(bytes.starts_with('b') ? std::move(bytes) : decode_text(std::move(bytes))),
      is_binary_(bytes_.starts_with('b')),
      lines_(bytes_) {
  read_header();
  is_in_header_ = false;
  next_word_ = words_.size();
  if (is_binary_)
    place_ =
        std::min(bytes_.find('\n', lines_.text().data() - bytes_.data()), bytes_.size() - 1) + 1;
}

void NlInput::fail(const std::string& cause) const {
  if (is_in_header_ || !is_binary_) lines_.fail(cause);
  throw InputError(fmt::format("byte {}", place_), cause);
}

bool NlInput::next_line() {
  if (!is_in_header_ && next_word_ < words_.size())
    fail(fmt::format("has {} after its last item", excerpt(words_[next_word_])));
  next_word_ = 0;
  words_.clear();
  while (words_.empty() && lines_.next())
    split_words(lines_.text().substr(0, lines_.text().find('#')), words_);
  return !words_.empty();
}

std::vector<Index> NlInput::header_line(std::size_t least) {
  if (!next_line()) fail("the file ends within the ten lines of its header");
  std::vector<Index> counts;
  for (const std::string_view text : words_)
    counts.push_back(lines_.whole(text, "a count", 0, largest_nl_count));
  if (counts.size() < least) fail(fmt::format("the header needs {} numbers here", least));
  counts.resize(std::max<std::size_t>(counts.size(), 6));
  return counts;
}

void NlInput::read_header() {
  if (!next_line() || (words_[0][0] != 'g' && words_[0][0] != 'b'))
    fail("an .nl file begins with g, or with b if it is binary");
  words_[0].remove_prefix(1);
  if (words_[0].empty()) words_.erase(words_.begin());
  const Index options = words_.empty() ? 0 : whole("the number of options", 0, 9);
  for (Index k = 0; k < options; ++k)
    header_.options.push_back(whole("an option", -largest_nl_count, largest_nl_count));

  const std::vector<Index> sizes = header_line(3);
  const Index n = header_.variables = sizes[0];
  header_.rows = sizes[1];
  header_.objectives = sizes[2];
  if (sizes[5] > 0) fail("the file has logical constraints, which are not supported");
  if (n == 0) fail("the problem has no variables");
  // Each of these takes at least a byte, so that a few bytes cannot ask for much memory.
  const auto require_room = [&](Index count) {
    if (count > std::ssize(bytes_)) fail("the file is too short for these counts");
  };
  require_room(n + header_.rows + header_.objectives);
  header_.nonlinear_rows = std::min(header_line(2)[0], header_.rows);
  header_line(2);
  const std::vector<Index> nonlinear = header_line(3);
  const std::vector<Index> flags = header_line(2);
  if (is_binary_ && flags[2] > 2) fail("the binary numbers are not in the IEEE format");
  is_swapped_ = flags[2] == (std::endian::native == std::endian::little ? 2 : 1);

  const std::vector<Index> discrete = header_line(5);
  const Index in_rows = nonlinear[0];
  const Index in_objectives = nonlinear[1];
  const Index in_both = nonlinear[2];
  const Index first_binary = n - discrete[0] - discrete[1];
  if (discrete[2] > in_both || in_both + discrete[3] > in_rows ||
      (discrete[4] > 0 && in_rows + discrete[4] > in_objectives) ||
      std::max(in_rows, in_objectives) > first_binary)
    fail("these counts of integers do not fit those of the nonlinear variables");
  header_.binaries = {first_binary, first_binary + discrete[0]};
  header_.integers = {{in_both - discrete[2], in_both},
                      {in_rows - discrete[3], in_rows},
                      {in_objectives - discrete[4], in_objectives},
                      {first_binary, n}};
  const std::vector<Index> entries = header_line(2);
  header_.row_entries = entries[0];
  header_.cost_entries = entries[1];
  header_line(2);
  for (const Index count : header_line(5)) header_.shared_expressions += count;
  require_room(header_.shared_expressions);
}

template <class Number>
Number NlInput::binary() {
  std::array<char, sizeof(Number)> bytes{};
  if (bytes_.size() - place_ < bytes.size()) fail("the file is cut short");
  std::memcpy(bytes.data(), bytes_.data() + place_, bytes.size());
  place_ += bytes.size();
  if (is_swapped_) std::ranges::reverse(bytes);
  return std::bit_cast<Number>(bytes);
}

std::optional<char> NlInput::next_segment() {
  if (is_binary_) return place_ < bytes_.size() ? std::optional(binary<char>()) : std::nullopt;
  if (!next_line()) return std::nullopt;
  const char key = words_[0][0];
  words_[0].remove_prefix(1);
  if (words_[0].empty()) ++next_word_;
  return key;
}

char NlInput::next_key() {
  const std::optional<char> key = next_segment();
  if (!key) fail("the file is cut short");
  return *key;
}

void NlInput::next_record() {
  if (!is_binary_ && !next_line()) fail("the file is cut short");
}

std::string_view NlInput::word() {
  if (next_word_ == words_.size()) fail("an item is missing");
  return words_[next_word_++];
}

Index NlInput::whole(std::string_view meaning, Index least, Index most) {
  if (is_in_header_ || !is_binary_) return lines_.whole(word(), meaning, least, most);
  const Index value = binary<std::int32_t>();
  if (value < least || value > most)
    fail(fmt::format("{} is {}, but must be from {} to {}", meaning, value, least, most));
  return value;
}

double NlInput::limit() {
  const double value = is_binary_ ? binary<double>() : lines_.limit(word());
  if (std::isnan(value)) fail("a number is NaN");
  return value;
}

double NlInput::real() {
  const double value = limit();
  if (std::isinf(value)) fail("a number is infinite, which only a bound or a side may be");
  return value;
}

double NlInput::constant(char key) {
  if (!is_binary_ || key == 'n') return real();
  return key == 's' ? binary<std::int16_t>() : binary<std::int32_t>();
}

std::string NlInput::name() {
  if (!is_binary_) return std::string(word());
  std::string text(whole("the length of a name", 0, 10'000), ' ');
  for (char& letter : text) letter = binary<char>();
  return text;
}

}  // namespace quadbound::formats
