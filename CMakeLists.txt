cmake_minimum_required(VERSION 3.21)
project(quadbound VERSION 0.2.0 LANGUAGES CXX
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

find_package(Boost 1.70 REQUIRED CONFIG)
find_package(CLI11 2 REQUIRED)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(fmt 9 REQUIRED)
find_package(nlohmann_json 3.9 REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS CXX)
find_package(PkgConfig REQUIRED)
pkg_check_modules(Cbc REQUIRED IMPORTED_TARGET cbc)  # with Clp
find_package(Threads REQUIRED)
find_package(xsimd REQUIRED)
find_path(QUADBOUND_XXHASH_HEADERS xxhash.h REQUIRED)
find_package(ZLIB REQUIRED)

include(cmake/Cuda.cmake)

add_subdirectory(src)
if(QUADBOUND_HAS_CUDA)
  add_subdirectory(cuda)
endif()
if(SKBUILD)  # pip is building the Python package
  add_subdirectory(python)
  return()
endif()
add_subdirectory(mpi)
include(cmake/Install.cmake)
if(PROJECT_IS_TOP_LEVEL)
  include(cmake/Debian.cmake)
endif()

if(QUADBOUND_TESTS)
  enable_testing()
  add_subdirectory(tests)
  if(NOT QUADBOUND_SANITIZERS)
    add_subdirectory(bench)
  endif()
endif()
