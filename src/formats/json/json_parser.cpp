#include <algorithm>
#include <vector>

#include <fmt/format.h>

#include "core/memory.hpp"
#include "formats/json/json_document.hpp"
#include "formats/text/text.hpp"

namespace quadbound::formats {
namespace {

[[noreturn]] void fail_at(std::string_view text, std::size_t offset, std::string_view message) {
  offset = std::min(offset, text.size());
  const std::string_view before = text.substr(0, offset);
  const std::string_view rest = text.substr(offset);
  std::string cause(message.substr(message.find(": ") + 2));
  if (const std::size_t echo = cause.find("; last read"); echo != std::string::npos)
    cause.resize(echo);
  if (rest.starts_with("NaN") || rest.starts_with("Infinity")) {
    cause = fmt::format("{} is not a finite number", rest[0] == 'N' ? "NaN" : "Infinity");
  } else if (cause.find("UTF-8") != std::string::npos) {
    cause = "the text is not UTF-8";
  } else if (!rest.empty()) {
    cause += ", at " + excerpt(rest.substr(0, std::min<std::size_t>(rest.find('\n'), 20)));
  }
  throw InputError(fmt::format("line {}, column {}", 1 + std::ranges::count(before, '\n'),
                               offset - before.rfind('\n')),
                   cause);
}

/// It builds the tree from the library's events. The library's own way to watch a parse takes a
/// time that is quadratic in the length of a list of objects.
class TreeBuilder final : public nlohmann::json::json_sax_t {
 public:
  TreeBuilder(std::string_view text, nlohmann::json& root) : text_(text), next_(&root) {}

  bool null() override { return add(nullptr); }
  bool boolean(bool value) override { return add(value); }
  bool number_integer(number_integer_t value) override { return add(value); }
  bool number_unsigned(number_unsigned_t value) override { return add(value); }
  bool number_float(number_float_t value, const string_t& /*text*/) override { return add(value); }
  bool string(string_t& value) override { return add(std::move(value)); }
  bool binary(binary_t& /*value*/) override { return false; }

  bool start_object(std::size_t /*size*/) override { return open(nlohmann::json::object()); }
  bool start_array(std::size_t /*size*/) override { return open(nlohmann::json::array()); }
  bool end_object() override { return close(); }
  bool end_array() override { return close(); }

  bool key(string_t& name) override {
    last_key_ = name;
    if (open_.back()->contains(name)) fail("this key is given twice in one object");
    next_ = &(*open_.back())[name];
    return true;
  }

  bool parse_error(std::size_t position, const std::string& /*token*/,
                   const nlohmann::json::exception& error) override {
    if (dynamic_cast<const nlohmann::json::out_of_range*>(&error) != nullptr)
      fail("holds a number that is too large for double precision");
    fail_at(text_, std::max<std::size_t>(position, 1) - 1, error.what());
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const {
    throw InputError(last_key_.empty() ? "top level" : excerpt(last_key_), cause);
  }

  bool add(nlohmann::json value) {
    // Freeing a tree needs memory too, so it must never take all.
    room_ -= value.is_number() ? 48 : 128;
    if (room_ < 0) fail("holds more than fits in memory; put large arrays in .npy files");
    if (!open_.empty() && open_.back()->is_array()) next_ = &open_.back()->emplace_back();
    *next_ = std::move(value);
    return true;
  }

  bool open(nlohmann::json container) {
    constexpr std::size_t deepest = 64;
    if (open_.size() > deepest) fail(fmt::format("is nested more than {} deep", deepest));
    add(std::move(container));
    open_.push_back(next_);
    return true;
  }

  bool close() {
    open_.pop_back();
    return true;
  }

  std::string_view text_;
  nlohmann::json* next_;
  std::vector<nlohmann::json*> open_;
  std::string last_key_;
  double room_ = 0.75 * available_memory();
};

}  // namespace

nlohmann::json parse_json(const std::string& text) {
  nlohmann::json root;
  TreeBuilder builder(text, root);
  nlohmann::json::sax_parse(text, &builder, nlohmann::json::input_format_t::json, true, true);
  return root;
}

}  // namespace quadbound::formats
