cmake_minimum_required(VERSION 3.21)
project(with_mpi LANGUAGES CXX Fortran)

set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED)
find_package(quadbound REQUIRED)

add_executable(own_scenarios main.cpp)
target_link_libraries(own_scenarios PRIVATE quadbound::quadbound MPI::MPI_CXX)

add_executable(from_a_file main.f90
  ${quadbound_FORTRAN_DIR}/quadbound.f90 ${quadbound_FORTRAN_DIR}/quadbound_mpi.f90)
target_link_libraries(from_a_file PRIVATE quadbound::quadbound MPI::MPI_Fortran)
