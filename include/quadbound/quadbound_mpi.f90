! <quadbound/mpi.h> for Fortran. Compile it after quadbound.f90, with your own MPI.
module quadbound_mpi
  use mpi
  use quadbound
  implicit none
  private
  public :: quadbound_communicator_of

contains

  ! A collective call. With mpi_f08, pass comm%mpi_val.
  type(quadbound_communicator) function quadbound_communicator_of(comm) result(ranks)
    integer, intent(in) :: comm
    integer :: host, level, error
    call MPI_Comm_rank(comm, ranks%rank, error)
    call MPI_Comm_size(comm, ranks%size, error)
    call MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, ranks%rank, MPI_INFO_NULL, host, error)
    call MPI_Comm_rank(host, ranks%rank_on_host, error)
    call MPI_Comm_size(host, ranks%size_on_host, error)
    call MPI_Comm_free(host, error)
    call MPI_Query_thread(level, error)
    ranks%is_single_threaded = merge(1, 0, level < MPI_THREAD_FUNNELED)
    ranks%all_reduce = c_funloc(all_reduce)
    ranks%data = transfer(int(comm, c_intptr_t), c_null_ptr)
  end function

  integer(c_int) function all_reduce(values, count, operation, data) bind(c, name="")
    integer(c_int), value :: count, operation
    real(c_double), intent(inout) :: values(count)
    type(c_ptr), value :: data
    integer :: level, error
    logical :: is_main
    ! Below MPI_THREAD_SERIALIZED, only the thread that initialised MPI may call it.
    call MPI_Query_thread(level, error)
    call MPI_Is_thread_main(is_main, error)
    all_reduce = 1
    if (level < MPI_THREAD_SERIALIZED .and. .not. is_main) return
    call MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE_PRECISION, &
                       merge(MPI_SUM, MPI_MIN, operation == QUADBOUND_SUM), &
                       int(transfer(data, 0_c_intptr_t)), error)
    all_reduce = merge(0, 1, error == MPI_SUCCESS)
  end function

end module
