! Each rank reads its share of the problem in a file, and all solve it together.
program from_a_file
  use mpi
  use quadbound
  use quadbound_mpi
  implicit none
  type(quadbound_communicator) :: ranks
  type(c_ptr) :: problem, options, result
  character(4096) :: file
  real(c_double) :: objective
  integer :: provided, error

  call MPI_Init_thread(MPI_THREAD_FUNNELED, provided, error)
  ranks = quadbound_communicator_of(MPI_COMM_WORLD)
  call get_command_argument(1, file)

  call check(quadbound_problem_read(file, problem, ranks))
  call check(quadbound_options_new(options))
  call check(quadbound_options_set_communicator(options, ranks))
  call check(quadbound_solve(problem, options, result))
  call check(quadbound_result_number(result, "objective", objective))
  if (ranks%rank == 0) print '(i0, " ranks: ", f0.3)', ranks%size, objective

  call quadbound_result_free(result)
  call quadbound_options_free(options)
  call quadbound_problem_free(problem)
  call MPI_Finalize(error)

contains

  subroutine check(code)
    integer, intent(in) :: code
    if (code /= QUADBOUND_OK) error stop quadbound_message()
  end subroutine

end program
