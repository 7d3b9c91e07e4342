cmake_minimum_required(VERSION 3.21)
project(quadbound VERSION 0.9.0 LANGUAGES CXX
        DESCRIPTION "Nonconvex quadratic optimisation with proven bounds")

option(QUADBOUND_CUDA "Build the CUDA module if a toolkit is found" ON)
option(QUADBOUND_MPI "Build the program's MPI module if MPI is found" ON)
option(QUADBOUND_TESTS "Build the tests and benchmarks" OFF)
option(QUADBOUND_WERROR "Treat warnings as errors" OFF)
set(QUADBOUND_SANITIZERS "" CACHE STRING "A value for -fsanitize=")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()

set(QUADBOUND_DEFAULT_KIND static)
if(BUILD_SHARED_LIBS)
  set(QUADBOUND_DEFAULT_KIND shared)
endif()

include(GNUInstallDirs)
include(cmake/Toolchain.cmake)

include(cmake/Dependencies.cmake)
include(cmake/Cuda.cmake)

add_subdirectory(src)
if(QUADBOUND_HAS_CUDA)
  add_subdirectory(cuda)
endif()
add_subdirectory(mpi)
if(SKBUILD)  # pip is building the Python package
  add_subdirectory(python)
  return()
endif()
include(cmake/Install.cmake)
if(PROJECT_IS_TOP_LEVEL)
  include(cmake/Debian.cmake)
endif()

if(QUADBOUND_SANITIZERS MATCHES fuzzer)
  add_subdirectory(tests/fuzz)
elseif(QUADBOUND_TESTS)
  enable_testing()
  add_subdirectory(tests)
  if(NOT QUADBOUND_SANITIZERS)
    add_subdirectory(bench)
  endif()
endif()
