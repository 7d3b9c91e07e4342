/* Solves the problem in a file, or with no argument one that is built here: one first-stage
 * decision, and two scenarios of two decisions each. */

#include <stdio.h>
#include <stdlib.h>

#include <quadbound/quadbound.h>

static void check(int code) {
  if (code == QUADBOUND_OK) return;
  (void)fprintf(stderr, "%s\n", quadbound_message());
  exit(code);
}

static quadbound_problem* two_scenarios(void) {
  static const double A[] = {2}; /* static, since arrays are not copied */
  static const double B[] = {-1, 0, 0, -1};
  static const double C[] = {1, 3, 3, 1, 1, 3, 3, 1};
  quadbound_problem* problem = NULL;
  check(quadbound_problem_new("stqp", &problem));
  check(quadbound_problem_set_array(problem, "A", 2, (int64_t[]){1, 1}, A));
  check(quadbound_problem_set_array(problem, "stages[0].B", 3, (int64_t[]){2, 2, 1}, B));
  check(quadbound_problem_set_array(problem, "stages[0].C", 3, (int64_t[]){2, 2, 2}, C));
  return problem;
}

int main(int count, char** arguments) {
  quadbound_problem* problem = count > 1 ? NULL : two_scenarios();
  if (count > 1) check(quadbound_problem_read(arguments[1], NULL, &problem));

  quadbound_options* options = NULL;
  check(quadbound_options_new(&options));
  check(quadbound_options_set_number(options, "time_limit", 600));

  quadbound_result* result = NULL;
  const char* status = NULL;
  double objective = 0;
  check(quadbound_solve(problem, options, &result));
  check(quadbound_result_text(result, "status", &status));
  check(quadbound_result_number(result, "objective", &objective));
  printf("%s: %.3f\n", status, objective); /* optimal: 0.200 */

  quadbound_result_free(result);
  quadbound_options_free(options);
  quadbound_problem_free(problem);
  return 0;
}
