/* Prints why a solve cannot use the GPU. */

#include <stdio.h>

#include <quadbound/quadbound.h>

int main(void) {
  quadbound_problem* problem = NULL;
  quadbound_options* options = NULL;
  quadbound_result* result = NULL;
  quadbound_problem_read("portfolio.json", NULL, &problem);
  quadbound_options_new(&options);
  quadbound_options_set_text(options, "device", "cuda");
  quadbound_solve(problem, options, &result);
  puts(quadbound_message());
  return 0;
}
