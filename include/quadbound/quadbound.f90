! <quadbound/quadbound.h> for Fortran 2018. Compile this file with your own sources.
!
! A handle is a type(c_ptr), and texts are Fortran's own. A dense array keeps its layout in memory,
! and so has its axes reversed: the stack that a file gives as K x n x m is values(m, n, K) here.
module quadbound_interfaces
  use, intrinsic :: iso_c_binding
  implicit none

  integer, parameter :: QUADBOUND_OK = 0, QUADBOUND_FAILED = 1
  integer, parameter :: QUADBOUND_BAD_INPUT = 2, QUADBOUND_NO_RESOURCE = 3
  integer, parameter :: QUADBOUND_SUM = 0, QUADBOUND_MIN = 1

  type, bind(c) :: quadbound_communicator
    integer(c_int) :: rank, size, rank_on_host, size_on_host
    type(c_funptr) :: all_reduce
    type(c_ptr) :: data
    integer(c_int) :: is_single_threaded = 0
  end type

  type, bind(c) :: quadbound_progress
    integer(c_int64_t) :: nodes
    real(c_double) :: objective, bound, gap, seconds
  end type

  ! These need no translation.
  interface
    subroutine quadbound_problem_free(problem) bind(c)
      import
      type(c_ptr), value :: problem
    end subroutine
    subroutine quadbound_options_free(options) bind(c)
      import
      type(c_ptr), value :: options
    end subroutine
    subroutine quadbound_result_free(result) bind(c)
      import
      type(c_ptr), value :: result
    end subroutine
    integer(c_int) function quadbound_options_new(options) bind(c)
      import
      type(c_ptr), intent(out) :: options
    end function
    integer(c_int) function quadbound_options_stop(options) bind(c)
      import
      type(c_ptr), value :: options
    end function
    integer(c_int) function quadbound_options_set_start(options, start) bind(c)
      import
      type(c_ptr), value :: options, start
    end function
    integer(c_int) function quadbound_options_set_first_stage(options, plan) bind(c)
      import
      type(c_ptr), value :: options, plan
    end function
    integer(c_int) function quadbound_options_set_communicator(options, ranks) bind(c)
      import
      type(c_ptr), value :: options
      type(quadbound_communicator), intent(in), optional :: ranks
    end function
    integer(c_int) function quadbound_options_set_on_progress(options, callback, data) bind(c)
      import
      type(c_ptr), value :: options, data
      type(c_funptr), value :: callback
    end function
    integer(c_int) function quadbound_problem_set_oracle(problem, oracle, data) bind(c)
      import
      type(c_ptr), value :: problem, data
      type(c_funptr), value :: oracle
    end function
    integer(c_int) function quadbound_problem_set_heuristic(problem, heuristic, data) bind(c)
      import
      type(c_ptr), value :: problem, data
      type(c_funptr), value :: heuristic
    end function
    integer(c_int) function quadbound_cuts_add(cuts, terms, indices, coefficients, side) bind(c)
      import
      type(c_ptr), value :: cuts
      integer(c_int64_t), value :: terms
      integer(c_int64_t), intent(in) :: indices(*)
      real(c_double), intent(in) :: coefficients(*)
      real(c_double), value :: side
    end function
    integer(c_int) function quadbound_solve(problem, options, result) bind(c)
      import
      type(c_ptr), value :: problem, options
      type(c_ptr), intent(out) :: result
    end function
    integer(c_int) function quadbound_bound(problem, options, result) bind(c)
      import
      type(c_ptr), value :: problem, options
      type(c_ptr), intent(out) :: result
    end function
    integer(c_int) function quadbound_evaluate(problem, options, result, objective, violation) &
        bind(c)
      import
      type(c_ptr), value :: problem, options, result
      real(c_double), intent(out) :: objective, violation
    end function
    integer(c_int) function quadbound_solve_many(count, problems, options, results) bind(c)
      import
      integer(c_int64_t), value :: count
      type(c_ptr), intent(in) :: problems(*)
      type(c_ptr), value :: options
      type(c_ptr), intent(out) :: results(*)
    end function
    integer(c_int) function quadbound_solver_new(problem, solver) bind(c)
      import
      type(c_ptr), value :: problem
      type(c_ptr), intent(out) :: solver
    end function
    subroutine quadbound_solver_free(solver) bind(c)
      import
      type(c_ptr), value :: solver
    end subroutine
    integer(c_int) function quadbound_solver_update(solver, changes) bind(c)
      import
      type(c_ptr), value :: solver, changes
    end function
    integer(c_int) function quadbound_solver_solve(solver, options, result) bind(c)
      import
      type(c_ptr), value :: solver, options
      type(c_ptr), intent(out) :: result
    end function
    integer(c_int) function quadbound_explain(problem, options, explanation) bind(c)
      import
      type(c_ptr), value :: problem, options
      type(c_ptr), intent(out) :: explanation
    end function
  end interface

  interface
    type(c_ptr) function c_message() bind(c, name="quadbound_message")
      import
    end function
    type(c_ptr) function c_version() bind(c, name="quadbound_version")
      import
    end function
    integer(c_int) function c_problem_new(kind, problem) bind(c, name="quadbound_problem_new")
      import
      character(kind=c_char), intent(in) :: kind(*)
      type(c_ptr), intent(out) :: problem
    end function
    integer(c_int) function c_problem_read(file, ranks, problem) &
        bind(c, name="quadbound_problem_read")
      import
      character(kind=c_char), intent(in) :: file(*)
      type(quadbound_communicator), intent(in), optional :: ranks
      type(c_ptr), intent(out) :: problem
    end function
    integer(c_int) function c_problem_set_number(problem, key, number) &
        bind(c, name="quadbound_problem_set_number")
      import
      type(c_ptr), value :: problem
      character(kind=c_char), intent(in) :: key(*)
      real(c_double), value :: number
    end function
    integer(c_int) function c_problem_set_text(problem, key, text) &
        bind(c, name="quadbound_problem_set_text")
      import
      type(c_ptr), value :: problem
      character(kind=c_char), intent(in) :: key(*), text(*)
    end function
    integer(c_int) function c_problem_set_json(problem, key, json) &
        bind(c, name="quadbound_problem_set_json")
      import
      type(c_ptr), value :: problem
      character(kind=c_char), intent(in) :: key(*), json(*)
    end function
    integer(c_int) function c_problem_set_array(problem, key, axes, extents, values) &
        bind(c, name="quadbound_problem_set_array")
      import
      type(c_ptr), value :: problem, values
      character(kind=c_char), intent(in) :: key(*)
      integer(c_int), value :: axes
      integer(c_int64_t), intent(in) :: extents(*)
    end function
    integer(c_int) function c_problem_set_device_array(problem, key, axes, extents, values, stream) &
        bind(c, name="quadbound_problem_set_device_array")
      import
      type(c_ptr), value :: problem, values, stream
      character(kind=c_char), intent(in) :: key(*)
      integer(c_int), value :: axes
      integer(c_int64_t), intent(in) :: extents(*)
    end function
    integer(c_int) function c_problem_set_sparse(problem, key, axes, extents, count, indices, values) &
        bind(c, name="quadbound_problem_set_sparse")
      import
      type(c_ptr), value :: problem
      character(kind=c_char), intent(in) :: key(*)
      integer(c_int), value :: axes
      integer(c_int64_t), value :: count
      integer(c_int64_t), intent(in) :: extents(*), indices(*)
      real(c_double), intent(in) :: values(*)
    end function
    integer(c_int) function c_options_set_number(options, key, number) &
        bind(c, name="quadbound_options_set_number")
      import
      type(c_ptr), value :: options
      character(kind=c_char), intent(in) :: key(*)
      real(c_double), value :: number
    end function
    integer(c_int) function c_options_set_text(options, key, text) &
        bind(c, name="quadbound_options_set_text")
      import
      type(c_ptr), value :: options
      character(kind=c_char), intent(in) :: key(*), text(*)
    end function
    integer(c_int) function c_result_read(file, result) bind(c, name="quadbound_result_read")
      import
      character(kind=c_char), intent(in) :: file(*)
      type(c_ptr), intent(out) :: result
    end function
    integer(c_int) function c_result_number(result, key, number) &
        bind(c, name="quadbound_result_number")
      import
      type(c_ptr), value :: result
      character(kind=c_char), intent(in) :: key(*)
      real(c_double), intent(out) :: number
    end function
    integer(c_int) function c_result_text(result, key, text) bind(c, name="quadbound_result_text")
      import
      type(c_ptr), value :: result
      character(kind=c_char), intent(in) :: key(*)
      type(c_ptr), intent(out) :: text
    end function
    integer(c_int) function c_result_length(result, key, length) &
        bind(c, name="quadbound_result_length")
      import
      type(c_ptr), value :: result
      character(kind=c_char), intent(in) :: key(*)
      integer(c_int64_t), intent(out) :: length
    end function
    integer(c_int) function c_result_array(result, key, count, values) &
        bind(c, name="quadbound_result_array")
      import
      type(c_ptr), value :: result
      character(kind=c_char), intent(in) :: key(*)
      integer(c_int64_t), intent(out) :: count
      type(c_ptr), intent(out) :: values
    end function
    integer(c_int) function c_result_json(result, json) bind(c, name="quadbound_result_json")
      import
      type(c_ptr), value :: result
      type(c_ptr), intent(out) :: json
    end function
    integer(c_int) function c_write_report(problem, result, file) &
        bind(c, name="quadbound_write_report")
      import
      type(c_ptr), value :: problem, result
      character(kind=c_char), intent(in) :: file(*)
    end function
    integer(c_int) function c_write_csv(problem, result, table, file) &
        bind(c, name="quadbound_write_csv")
      import
      type(c_ptr), value :: problem, result
      character(kind=c_char), intent(in) :: table(*), file(*)
    end function
    integer(c_size_t) function c_strlen(text) bind(c, name="strlen")
      import
      type(c_ptr), value :: text
    end function
  end interface
end module

! The module to use.
module quadbound
  use quadbound_interfaces
  implicit none
  private :: c_message, c_version, c_problem_new, c_problem_read, c_problem_set_number
  private :: c_problem_set_text, c_problem_set_json, c_problem_set_array, c_problem_set_sparse
  private :: c_options_set_number, c_options_set_text, c_result_read, c_result_number
  private :: c_result_text, c_result_length, c_result_array, c_result_json, c_strlen, set_vector
  private :: set_matrix, set_stack, set_view, reversed, to_c, from_c
  private :: c_problem_set_device_array, c_write_report, c_write_csv

  ! The values are not copied, and so must be contiguous and have the attribute target.
  interface quadbound_problem_set_array
    module procedure set_vector, set_matrix, set_stack
  end interface

contains

  function quadbound_message() result(text)
    character(:), allocatable :: text
    text = from_c(c_message())
  end function

  function quadbound_version() result(text)
    character(:), allocatable :: text
    text = from_c(c_version())
  end function

  integer function quadbound_problem_new(kind, problem) result(code)
    character(*), intent(in) :: kind
    type(c_ptr), intent(out) :: problem
    code = c_problem_new(to_c(kind), problem)
  end function

  integer function quadbound_problem_read(file, problem, ranks) result(code)
    character(*), intent(in) :: file
    type(c_ptr), intent(out) :: problem
    type(quadbound_communicator), intent(in), optional :: ranks
    code = c_problem_read(to_c(file), ranks, problem)
  end function

  integer function quadbound_problem_set_number(problem, key, number) result(code)
    type(c_ptr), intent(in) :: problem
    character(*), intent(in) :: key
    real(c_double), intent(in) :: number
    code = c_problem_set_number(problem, to_c(key), number)
  end function

  integer function quadbound_problem_set_text(problem, key, text) result(code)
    type(c_ptr), intent(in) :: problem
    character(*), intent(in) :: key, text
    code = c_problem_set_text(problem, to_c(key), to_c(text))
  end function

  integer function quadbound_problem_set_json(problem, key, json) result(code)
    type(c_ptr), intent(in) :: problem
    character(*), intent(in) :: key, json
    code = c_problem_set_json(problem, to_c(key), to_c(json))
  end function

  integer function set_vector(problem, key, values) result(code)
    type(c_ptr), intent(in) :: problem
    character(*), intent(in) :: key
    real(c_double), pointer, contiguous, intent(in) :: values(:)
    code = set_view(problem, key, shape(values, c_int64_t), c_loc(values))
  end function

  integer function set_matrix(problem, key, values) result(code)
    type(c_ptr), intent(in) :: problem
    character(*), intent(in) :: key
    real(c_double), pointer, contiguous, intent(in) :: values(:, :)
    code = set_view(problem, key, shape(values, c_int64_t), c_loc(values))
  end function

  integer function set_stack(problem, key, values) result(code)
    type(c_ptr), intent(in) :: problem
    character(*), intent(in) :: key
    real(c_double), pointer, contiguous, intent(in) :: values(:, :, :)
    code = set_view(problem, key, shape(values, c_int64_t), c_loc(values))
  end function

  integer function set_view(problem, key, extents, values) result(code)
    type(c_ptr), intent(in) :: problem, values
    character(*), intent(in) :: key
    integer(c_int64_t), intent(in) :: extents(:)
    code = c_problem_set_array(problem, to_c(key), size(extents), reversed(extents), values)
  end function

  ! The extents are in Fortran's order, and `values` is the array's address on the GPU.
  integer function quadbound_problem_set_device_array(problem, key, extents, values, stream) &
      result(code)
    type(c_ptr), intent(in) :: problem, values, stream
    character(*), intent(in) :: key
    integer(c_int64_t), intent(in) :: extents(:)
    code = c_problem_set_device_array(problem, to_c(key), size(extents), reversed(extents), &
                                      values, stream)
  end function

  ! As in C: the first index is the row, or the matrix of a stack, and indices start at 0.
  integer function quadbound_problem_set_sparse(problem, key, extents, indices, values) result(code)
    type(c_ptr), intent(in) :: problem
    character(*), intent(in) :: key
    real(c_double), intent(in) :: values(:)
    integer(c_int64_t), intent(in) :: extents(:), indices(size(extents), size(values))
    code = c_problem_set_sparse(problem, to_c(key), size(extents), extents, &
                                size(values, kind=c_int64_t), indices, values)
  end function

  integer function quadbound_options_set_number(options, key, number) result(code)
    type(c_ptr), intent(in) :: options
    character(*), intent(in) :: key
    real(c_double), intent(in) :: number
    code = c_options_set_number(options, to_c(key), number)
  end function

  integer function quadbound_options_set_text(options, key, text) result(code)
    type(c_ptr), intent(in) :: options
    character(*), intent(in) :: key, text
    code = c_options_set_text(options, to_c(key), to_c(text))
  end function

  integer function quadbound_result_read(file, result) result(code)
    character(*), intent(in) :: file
    type(c_ptr), intent(out) :: result
    code = c_result_read(to_c(file), result)
  end function

  integer function quadbound_result_number(result, key, number) result(code)
    type(c_ptr), intent(in) :: result
    character(*), intent(in) :: key
    real(c_double), intent(out) :: number
    code = c_result_number(result, to_c(key), number)
  end function

  integer function quadbound_result_length(result, key, length) result(code)
    type(c_ptr), intent(in) :: result
    character(*), intent(in) :: key
    integer(c_int64_t), intent(out) :: length
    code = c_result_length(result, to_c(key), length)
  end function

  integer function quadbound_result_text(result, key, text) result(code)
    type(c_ptr), intent(in) :: result
    character(*), intent(in) :: key
    character(:), allocatable, intent(out) :: text
    type(c_ptr) :: found
    code = c_result_text(result, to_c(key), found)
    if (code == QUADBOUND_OK) text = from_c(found)
  end function

  integer function quadbound_result_json(result, json) result(code)
    type(c_ptr), intent(in) :: result
    character(:), allocatable, intent(out) :: json
    type(c_ptr) :: found
    code = c_result_json(result, found)
    if (code == QUADBOUND_OK) json = from_c(found)
  end function

  ! The values are the result's own, and must not be changed.
  integer function quadbound_result_array(result, key, values) result(code)
    type(c_ptr), intent(in) :: result
    character(*), intent(in) :: key
    real(c_double), pointer, intent(out) :: values(:)
    integer(c_int64_t) :: count
    type(c_ptr) :: found
    nullify (values)
    code = c_result_array(result, to_c(key), count, found)
    if (code == QUADBOUND_OK) call c_f_pointer(found, values, [count])
  end function

  integer function quadbound_write_report(problem, result, file) result(code)
    type(c_ptr), intent(in) :: problem, result
    character(*), intent(in) :: file
    code = c_write_report(problem, result, to_c(file))
  end function

  integer function quadbound_write_csv(problem, result, table, file) result(code)
    type(c_ptr), intent(in) :: problem, result
    character(*), intent(in) :: table, file
    code = c_write_csv(problem, result, to_c(table), to_c(file))
  end function

  function reversed(extents)
    integer(c_int64_t), intent(in) :: extents(:)
    integer(c_int64_t) :: reversed(size(extents))
    reversed = extents(size(extents):1:-1)
  end function

  function to_c(text)
    character(*), intent(in) :: text
    character(len_trim(text) + 1, c_char) :: to_c
    to_c = trim(text)//c_null_char
  end function

  function from_c(address) result(text)
    type(c_ptr), intent(in) :: address
    character(:), allocatable :: text
    character(kind=c_char), pointer :: letters(:)
    call c_f_pointer(address, letters, [c_strlen(address)])
    allocate (character(size(letters)) :: text)
    text = transfer(letters, text)
  end function

end module
