! Solves a problem with one first-stage decision and two scenarios of two decisions each.
program two_scenarios
  use quadbound
  implicit none
  real(c_double), target :: A(1, 1), B(1, 2, 2), C(2, 2, 2)  ! the scenario is the last index
  real(c_double), pointer :: x(:)
  real(c_double) :: objective
  character(:), allocatable :: status
  type(c_ptr) :: problem, options, result

  A = 2
  B = reshape([-1, 0, 0, -1], shape(B))
  C = reshape([1, 3, 3, 1, 1, 3, 3, 1], shape(C))
  call check(quadbound_problem_new("stqp", problem))
  call check(quadbound_problem_set_array(problem, "A", A))
  call check(quadbound_problem_set_array(problem, "stages[0].B", B))
  call check(quadbound_problem_set_array(problem, "stages[0].C", C))

  call check(quadbound_options_new(options))
  call check(quadbound_options_set_number(options, "gap", 1d-8))

  call check(quadbound_solve(problem, options, result))
  call check(quadbound_result_text(result, "status", status))
  call check(quadbound_result_number(result, "objective", objective))
  call check(quadbound_result_array(result, "solution.x", x))
  print '(a, ": ", f5.3, " at x = ", f5.3)', status, objective, x(1)  ! optimal: 0.200 at x = 0.400

  call quadbound_result_free(result)
  call quadbound_options_free(options)
  call quadbound_problem_free(problem)
  deallocate (status)

contains

  subroutine check(code)
    integer, intent(in) :: code
    if (code /= QUADBOUND_OK) error stop quadbound_message()
  end subroutine

end program
