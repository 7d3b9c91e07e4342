#pragma once

/* The C interface, for every kind of problem. A problem has the keys of its JSON file, the options
 * are those of the command line with underscores, and a result has the keys of its file. A key
 * reaches inside lists and objects, as in "stages[0].B" or "solution.x".
 *
 * A handle may be read by several threads at once, as long as none changes it. Every `_free` takes
 * NULL. No function prints, exits or throws. */

#include <stdint.h>

#include <quadbound/communicator.h>
#include <quadbound/export.h>

#ifdef __cplusplus
extern "C" {
#endif

/* What the functions return. They are also the command line's exit statuses. */
enum {
  QUADBOUND_OK = 0,
  QUADBOUND_FAILED = 1,     /* a callback's failure, or something unforeseen */
  QUADBOUND_BAD_INPUT = 2,  /* a bad problem, option, key or file */
  QUADBOUND_NO_RESOURCE = 3 /* a device, memory or disk space is not there */
};

/* The place and the cause of this thread's last failure. Valid until its next. */
QUADBOUND_API const char* quadbound_message(void);
QUADBOUND_API const char* quadbound_version(void);

/* ---- Problems. Their fields are checked when they are solved. ---- */

typedef struct quadbound_problem quadbound_problem;

/* `kind` is "stqp", "qcqp", "mean-risk" and so on. */
QUADBOUND_API int quadbound_problem_new(const char* kind, quadbound_problem** problem);
/* `ranks` may be NULL. Otherwise the call is collective, and reads this rank's share. */
QUADBOUND_API int quadbound_problem_read(const char* file, const quadbound_communicator* ranks,
                                         quadbound_problem** problem);
QUADBOUND_API void quadbound_problem_free(quadbound_problem* problem);

QUADBOUND_API int quadbound_problem_set_number(quadbound_problem* problem, const char* key,
                                               double number);
QUADBOUND_API int quadbound_problem_set_text(quadbound_problem* problem, const char* key,
                                             const char* text);
/* Any value, such as "true" or "[0, 2]". */
QUADBOUND_API int quadbound_problem_set_json(quadbound_problem* problem, const char* key,
                                             const char* json);
/* One to three axes, of which the last runs fastest. The values are NOT copied: each solve reads
 * them where they lie. */
QUADBOUND_API int quadbound_problem_set_array(quadbound_problem* problem, const char* key, int axes,
                                              const int64_t* shape, const double* values);
/* The same for values in a GPU's memory, which only B, C and c of an stqp's stage may be. Each
 * solve runs on `stream`, a cudaStream_t, or for NULL after the default stream's work. */
QUADBOUND_API int quadbound_problem_set_device_array(quadbound_problem* problem, const char* key,
                                                     int axes, const int64_t* shape,
                                                     const double* values, void* stream);
/* `indices` has one for each axis, from 0, entry after entry. Repeats are summed. All is copied. */
QUADBOUND_API int quadbound_problem_set_sparse(quadbound_problem* problem, const char* key,
                                               int axes, const int64_t* shape, int64_t entries,
                                               const int64_t* indices, const double* values);

/* For mean-risk, as in <quadbound/mean_risk.hpp>. An oracle returns 0, or else fails the solve. A
 * heuristic returns whether it has written a point. */
typedef struct quadbound_cuts quadbound_cuts;
typedef int (*quadbound_oracle)(int64_t size, const double* x, quadbound_cuts* cuts, void* data);
typedef int (*quadbound_heuristic)(int64_t size, const double* costs, double* x, void* data);
QUADBOUND_API int quadbound_problem_set_oracle(quadbound_problem* problem, quadbound_oracle oracle,
                                               void* data);
QUADBOUND_API int quadbound_problem_set_heuristic(quadbound_problem* problem,
                                                  quadbound_heuristic heuristic, void* data);
/* The sum of coefficients[k] * x[indices[k]] is at most `side`. */
QUADBOUND_API int quadbound_cuts_add(quadbound_cuts* cuts, int64_t terms, const int64_t* indices,
                                     const double* coefficients, double side);

/* ---- Results. What they give stays valid until they are freed. ---- */

typedef struct quadbound_result quadbound_result;

QUADBOUND_API int quadbound_result_read(const char* file, quadbound_result** result);
QUADBOUND_API void quadbound_result_free(quadbound_result* result);

/* NaN for null, and 0 or 1 for a flag. */
QUADBOUND_API int quadbound_result_number(const quadbound_result* result, const char* key,
                                          double* number);
QUADBOUND_API int quadbound_result_text(const quadbound_result* result, const char* key,
                                        const char** text);
/* The length of a list, such as "warnings"; 0 for null. */
QUADBOUND_API int quadbound_result_length(const quadbound_result* result, const char* key,
                                          int64_t* length);
/* Nested lists of numbers, with the last index running fastest. `count` is that of all. */
QUADBOUND_API int quadbound_result_array(const quadbound_result* result, const char* key,
                                         int64_t* count, const double** values);
/* The text of the result's file. */
QUADBOUND_API int quadbound_result_json(const quadbound_result* result, const char** json);

/* ---- Options. A bad one is refused when it is used. ---- */

typedef struct quadbound_options quadbound_options;

QUADBOUND_API int quadbound_options_new(quadbound_options** options);
QUADBOUND_API void quadbound_options_free(quadbound_options* options);

QUADBOUND_API int quadbound_options_set_number(quadbound_options* options, const char* key,
                                               double number);
/* A list of names has commas between. */
QUADBOUND_API int quadbound_options_set_text(quadbound_options* options, const char* key,
                                             const char* text);
/* These three keep what they need, and NULL takes the setting back. */
QUADBOUND_API int quadbound_options_set_start(quadbound_options* options,
                                              const quadbound_result* start);
/* Fixes a scenario tree's first stage at that of the result. */
QUADBOUND_API int quadbound_options_set_first_stage(quadbound_options* options,
                                                    const quadbound_result* plan);
QUADBOUND_API int quadbound_options_set_communicator(quadbound_options* options,
                                                     const quadbound_communicator* ranks);

/* Figures that are not known yet are NaN. */
typedef struct quadbound_progress {
  int64_t nodes;
  double objective;
  double bound;
  double gap;
  double seconds;
} quadbound_progress;

/* Called on the solving thread. Anything but 0 ends the solve with the status "interrupted". */
typedef int (*quadbound_on_progress)(const quadbound_progress* progress, void* data);
QUADBOUND_API int quadbound_options_set_on_progress(quadbound_options* options,
                                                    quadbound_on_progress on_progress, void* data);

/* From any thread, but not from a signal handler: interrupts the solves that are running with these
 * options, and all later ones. */
QUADBOUND_API int quadbound_options_stop(quadbound_options* options);

/* ---- Solving. `options` may be NULL. A limit is a status of the result, and not a failure. ----
 */

QUADBOUND_API int quadbound_solve(const quadbound_problem* problem,
                                  const quadbound_options* options, quadbound_result** result);
QUADBOUND_API int quadbound_bound(const quadbound_problem* problem,
                                  const quadbound_options* options, quadbound_result** result);
/* Judges a result's solution from the problem alone. Of the options, only the communicator counts.
 */
QUADBOUND_API int quadbound_evaluate(const quadbound_problem* problem,
                                     const quadbound_options* options,
                                     const quadbound_result* result, double* objective,
                                     double* violation);
/* Writes `count` results, or none. Problems of the kind qcqp that differ only in costs, bounds and
 * sides share their factors, or one batch on a GPU. The time limit is for all together. */
QUADBOUND_API int quadbound_solve_many(int64_t count, const quadbound_problem* const* problems,
                                       const quadbound_options* options,
                                       quadbound_result** results);

/* ---- Solving again as the numbers change, for the kinds qcqp, stqp and stochastic. ---- */

typedef struct quadbound_solver quadbound_solver;

/* The problem may then be freed. A qcqp is copied, but the arrays of the other kinds are not. */
QUADBOUND_API int quadbound_solver_new(const quadbound_problem* problem, quadbound_solver** solver);
QUADBOUND_API void quadbound_solver_free(quadbound_solver* solver);
/* `changes` comes from quadbound_problem_new, and has only new numbers, under such keys as "q",
 * "lower", "upper", "row_lower" and "row_upper". A bad update changes nothing. */
QUADBOUND_API int quadbound_solver_update(quadbound_solver* solver,
                                          const quadbound_problem* changes);
QUADBOUND_API int quadbound_solver_solve(quadbound_solver* solver, const quadbound_options* options,
                                         quadbound_result** result);

/* ---- Explaining and showing. ---- */

/* For an infeasible problem, rows and bounds that clash. It is read as a result is, by such keys as
 * "status", "minimal" and "conflict.rows[0]". */
QUADBOUND_API int quadbound_explain(const quadbound_problem* problem,
                                    const quadbound_options* options,
                                    quadbound_result** explanation);
/* One page of static HTML. */
QUADBOUND_API int quadbound_write_report(const quadbound_problem* problem,
                                         const quadbound_result* result, const char* file);
/* `table` is "solution", "duals" or "costs". */
QUADBOUND_API int quadbound_write_csv(const quadbound_problem* problem,
                                      const quadbound_result* result, const char* table,
                                      const char* file);

#ifdef __cplusplus
}
#endif
