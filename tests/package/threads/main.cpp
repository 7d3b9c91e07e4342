// Eight threads each solve all the files, through handles that they share, and must match the
// serial results. With no file, they misuse a handle, to show that the library is watched for
// races.

#include <cstdlib>
#include <functional>
#include <iostream>
#include <string>
#include <thread>
#include <vector>

#include <quadbound/quadbound.h>

namespace {

constexpr std::size_t thread_count = 8;

void on_all_threads(const std::function<void(std::size_t)>& work) {
  std::vector<std::jthread> threads(thread_count);
  for (std::size_t k = 0; k < thread_count; ++k) threads[k] = std::jthread(work, k);
}

/// Without its time.
std::string result_of(const quadbound_problem* problem, const quadbound_options* options) {
  quadbound_result* result = nullptr;
  const char* json = nullptr;
  if (quadbound_solve(problem, options, &result) != QUADBOUND_OK ||
      quadbound_result_json(result, &json) != QUADBOUND_OK) {
    std::cerr << quadbound_message() << '\n';
    std::abort();
  }
  std::string text = json;
  quadbound_result_free(result);
  const std::size_t trace = text.find("\"trace\"");
  text.erase(trace, text.find('\n', trace) - trace);
  const std::size_t seconds = text.find("\"seconds\"");
  return text.erase(seconds, text.find("\"warnings\"", seconds) - seconds);
}

}  // namespace

int main(int count, char** arguments) {
  quadbound_options* options = nullptr;
  quadbound_options_new(&options);
  quadbound_options_set_number(options, "threads", 1);  // TSan cannot see into OpenMP
  quadbound_options_set_number(options, "node_limit", 3);
  quadbound_options_set_number(options, "iteration_limit", 40);
  if (count == 1)
    on_all_threads([&](std::size_t) { quadbound_options_set_number(options, "gap", 0); });

  std::vector<quadbound_problem*> problems(count - 1);
  for (int k = 1; k < count; ++k) quadbound_problem_read(arguments[k], nullptr, &problems[k - 1]);
  // The threads go first, so that they are also the ones to initialise whatever is static.
  std::vector<std::vector<std::string>> results(thread_count);
  on_all_threads([&](std::size_t thread) {
    for (const quadbound_problem* problem : problems)
      results[thread].push_back(result_of(problem, options));
  });
  for (std::size_t k = 0; k < problems.size(); ++k) {
    const std::string serial = result_of(problems[k], options);
    for (const std::vector<std::string>& own : results) {
      if (own[k] == serial) continue;
      std::cout << arguments[k + 1] << " differs:\n" << serial << own[k];
      return 1;
    }
    quadbound_problem_free(problems[k]);
  }
  quadbound_options_free(options);
  std::cout << "all match\n";
}
