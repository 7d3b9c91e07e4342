#include <cmath>

#include "formats/json/array_reader.hpp"
#include "front/capi/handles.hpp"
#include "kinds/report.hpp"
#include "kinds/tables.hpp"

using namespace quadbound;
using namespace quadbound::capi;

namespace {

formats::Json value_at(const quadbound_result* result, const char* key) {
  return follow_key(given(result, "result")->document, given(key, "key"));
}

/// It makes a value once, and keeps it for as long as the result.
template <class Value, class Make>
const Value& kept(const quadbound_result& result, std::map<std::string, Value>& store,
                  const std::string& key, const Make& make) {
  const std::lock_guard lock(result.mutex);
  const auto found = store.find(key);
  return found != store.end() ? found->second : store.emplace(key, make()).first->second;
}

}  // namespace

int quadbound_result_read(const char* file, quadbound_result** result) {
  return guarded([&] {
    quadbound_result*& handle = cleared(result, "result");
    formats::reading(given(file, "file"), [&] {
      const std::string text = formats::read_text(file);
      const formats::Json document = formats::JsonBuilder(text).view();
      check_version(document, 1);
      static_cast<void>(document.member("solution"));
      handle = new quadbound_result{document, [text] { return std::string(text); }};
    });
  });
}

void quadbound_result_free(quadbound_result* result) {
  delete result;
}

int quadbound_result_number(const quadbound_result* result, const char* key, double* number) {
  return guarded([&] {
    const formats::Json value = value_at(result, key);
    double& target = *given(number, "number");
    if (value.is_boolean()) {
      target = value.boolean() ? 1 : 0;
    } else {
      target = value.is_null() ? NAN : value.number();
    }
  });
}

int quadbound_result_text(const quadbound_result* result, const char* key, const char** text) {
  return guarded([&] {
    const formats::Json value = value_at(result, key);
    *given(text, "text") = kept(*result, result->texts, key, [&] { return value.text(); }).c_str();
  });
}

int quadbound_result_length(const quadbound_result* result, const char* key, int64_t* length) {
  return guarded([&] {
    const formats::Json value = value_at(result, key);
    *given(length, "length") = value.is_null() ? 0 : value.size();
  });
}

int quadbound_result_array(const quadbound_result* result, const char* key, int64_t* count,
                           const double** values) {
  return guarded([&] {
    const formats::Json value = value_at(result, key);
    static_cast<void>(value.size());  // It must be a list.
    const Array& array = kept(*result, result->arrays, key, [&] { return read_array(value); });
    *given(count, "count") = std::ssize(array.values());
    *given(values, "values") = array.values().data();
  });
}

int quadbound_result_json(const quadbound_result* result, const char** json) {
  return guarded([&] {
    const quadbound_result& handle = *given(result, "result");
    *given(json, "json") = kept(handle, handle.texts, "", handle.write).c_str();
  });
}

int quadbound_write_report(const quadbound_problem* problem, const quadbound_result* result,
                           const char* file) {
  return guarded([&] {
    write_file(given(file, "file"), kinds::report_page(*given(problem, "problem")->source.load(),
                                                       given(result, "result")->document));
  });
}

int quadbound_write_csv(const quadbound_problem* problem, const quadbound_result* result,
                        const char* table, const char* file) {
  return guarded([&] {
    const std::optional<std::string> text =
        kinds::csv_of(given(table, "table"), *given(problem, "problem")->source.load(),
                      given(result, "result")->document);
    if (!text) throw InputError("result", std::string("has no ") + table);
    write_file(given(file, "file"), *text);
  });
}
