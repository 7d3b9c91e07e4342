! Calls what the examples do not, so that each interface of the module meets its C function.
module callbacks
  use quadbound
  implicit none
  integer :: reports = 0

contains

  integer(c_int) function at_most_one(count, x, cuts, data) bind(c)
    integer(c_int64_t), value :: count
    real(c_double), intent(in) :: x(count)
    type(c_ptr), value :: cuts, data
    at_most_one = 0
    if (sum(x) > 1) then
      at_most_one = quadbound_cuts_add(cuts, count, [0_c_int64_t, 1_c_int64_t], [1d0, 1d0], 1d0)
    end if
  end function

  integer(c_int) function count_reports(progress, data) bind(c)
    type(quadbound_progress), intent(in) :: progress
    type(c_ptr), value :: data
    if (progress%seconds >= 0) reports = reports + 1
    count_reports = 0
  end function

end module

program every_call
  use callbacks
  implicit none
  real(c_double), target :: c(2) = [-3, -4]
  real(c_double) :: objective, violation
  integer(c_int64_t) :: length
  integer :: unit
  character(:), allocatable :: json
  type(c_ptr) :: problem, options, result, saved

  if (quadbound_problem_read("absent.json", problem) /= QUADBOUND_BAD_INPUT) error stop 1
  if (index(quadbound_message(), "cannot open") == 0) error stop 2
  if (verify(quadbound_version(), "0123456789.") /= 0) error stop 3

  call check(quadbound_problem_new("mean-risk", problem))
  call check(quadbound_problem_set_array(problem, "c", c))
  call check(quadbound_problem_set_sparse(problem, "Q", [2_c_int64_t, 2_c_int64_t], &
                                          reshape([1_c_int64_t, 1_c_int64_t], [2, 1]), [1d0]))
  call check(quadbound_problem_set_number(problem, "beta", 2d0))
  call check(quadbound_problem_set_text(problem, "name", "two projects"))
  call check(quadbound_problem_set_json(problem, "integer", "true"))
  call check(quadbound_problem_set_oracle(problem, c_funloc(at_most_one), c_null_ptr))
  call check(quadbound_problem_set_heuristic(problem, c_null_funptr, c_null_ptr))
  call check(quadbound_options_new(options))
  call check(quadbound_options_set_text(options, "without", "rounding,pseudo-costs"))
  call check(quadbound_options_set_on_progress(options, c_funloc(count_reports), c_null_ptr))
  call check(quadbound_options_set_communicator(options))
  call check(quadbound_bound(problem, options, result))
  call quadbound_result_free(result)
  call check(quadbound_solve(problem, options, result))
  call check(quadbound_result_length(result, "solution.x", length))
  if (length /= 2 .or. reports == 0) error stop 4

  call check(quadbound_result_json(result, json))
  open (newunit=unit, file="result.json", access="stream")
  write (unit) json
  close (unit)
  call check(quadbound_result_read("result.json", saved))
  call check(quadbound_evaluate(problem, options, saved, objective, violation))
  if (abs(objective + 3) > 1d-9 .or. violation > 0) error stop 5
  call check(quadbound_options_set_start(options, saved))
  call check(quadbound_options_set_first_stage(options, saved))
  call check(quadbound_options_stop(options))
  call solve_again()
  print '(a)', "all is well"

contains

  ! The least of x^2 + q x on [0, 3] is at -q / 2.
  subroutine solve_again()
    real(c_double), target :: square(1, 1) = 1, q(1) = -2
    type(c_ptr) :: model, changes, solver, results(2)
    character(:), allocatable :: text
    call check(quadbound_problem_new("qcqp", model))
    call check(quadbound_problem_set_array(model, "objective.Q", square))
    call check(quadbound_problem_set_array(model, "objective.q", q))
    call check(quadbound_problem_set_number(model, "lower", 0d0))
    call check(quadbound_problem_set_number(model, "upper", 3d0))
    call check(quadbound_solver_new(model, solver))
    call check(quadbound_problem_new("qcqp", changes))
    call check(quadbound_problem_set_array(changes, "q", q))
    q = -4
    call check(quadbound_solver_update(solver, changes))
    call check(quadbound_solver_solve(solver, c_null_ptr, result))
    call quadbound_solver_free(solver)
    call check(quadbound_result_number(result, "objective", objective))
    if (abs(objective + 4) > 1d-9) error stop 6
    call check(quadbound_write_report(model, result, "report.html"))
    call check(quadbound_write_csv(model, result, "duals", "duals.csv"))
    call check(quadbound_solve_many(2_c_int64_t, [model, model], c_null_ptr, results))
    call check(quadbound_result_number(results(2), "objective", objective))
    if (abs(objective + 4) > 1d-9) error stop 7
    call check(quadbound_problem_set_number(model, "lower", 4d0))
    call check(quadbound_explain(model, c_null_ptr, result))
    call check(quadbound_result_text(result, "conflict.upper[0]", text))
    if (text /= "x[0]") error stop 8
    call check(quadbound_problem_set_device_array(model, "objective.q", [1_c_int64_t], c_loc(q), &
                                                  c_null_ptr))
    if (quadbound_solve(model, c_null_ptr, result) /= QUADBOUND_BAD_INPUT) error stop 9
  end subroutine

  subroutine check(code)
    integer, intent(in) :: code
    if (code /= QUADBOUND_OK) error stop quadbound_message()
  end subroutine

end program
