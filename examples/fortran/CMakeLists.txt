cmake_minimum_required(VERSION 3.21)
project(from_fortran LANGUAGES Fortran)

find_package(quadbound REQUIRED)
add_executable(from_fortran main.f90 ${quadbound_FORTRAN_DIR}/quadbound.f90)
target_link_libraries(from_fortran PRIVATE quadbound::quadbound)
