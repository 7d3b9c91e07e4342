# Finds every library before it gives up, so that one message can say all that must be installed.

set(missing_packages "")
# Each of the variables must be true, or the Debian package is missing.
macro(need package)
  foreach(found ${ARGN})
    if(NOT ${found})
      list(APPEND missing_packages ${package})
    endif()
  endforeach()
endmacro()

find_package(Boost 1.70 QUIET CONFIG)
need(libboost-dev Boost_FOUND)
find_package(CLI11 2 QUIET)
need(libcli11-dev CLI11_FOUND)
find_package(Eigen3 3.4 QUIET NO_MODULE)
need(libeigen3-dev Eigen3_FOUND)
find_package(fmt 9 QUIET)
need(libfmt-dev fmt_FOUND)
find_package(nlohmann_json 3.9 QUIET)
need(nlohmann-json3-dev nlohmann_json_FOUND)
find_package(OpenMP QUIET COMPONENTS CXX)
need(libomp-dev OpenMP_CXX_FOUND)
find_package(PkgConfig QUIET)
need(pkg-config PKG_CONFIG_FOUND)
if(PKG_CONFIG_FOUND)
  pkg_check_modules(Cbc QUIET IMPORTED_TARGET cbc)  # with Clp
endif()
need("coinor-libcbc-dev;libbz2-dev;liblapack-dev" Cbc_FOUND)
find_package(Threads REQUIRED)
find_package(xsimd QUIET)
need(libxsimd-dev xsimd_FOUND)
find_path(QUADBOUND_XXHASH_HEADERS xxhash.h)
need(libxxhash-dev QUADBOUND_XXHASH_HEADERS)
find_package(ZLIB QUIET)
need(zlib1g-dev ZLIB_FOUND)
if(SKBUILD)
  find_package(Python 3.11 QUIET COMPONENTS Interpreter Development.Module)
  need(python3-dev Python_Development.Module_FOUND)
endif()

# A BLAS call must stay on its thread. So the serial OpenBLAS comes first, as an archive, which also
# keeps it apart from whatever BLAS the calling program uses.
find_library(QUADBOUND_OPENBLAS NAMES libopenblas.a PATH_SUFFIXES openblas-serial)
find_library(QUADBOUND_OPENBLAS NAMES openblas)
find_path(QUADBOUND_OPENBLAS_HEADERS openblas_config.h PATH_SUFFIXES openblas-serial openblas)
find_library(QUADBOUND_AMD amd)
find_library(QUADBOUND_CAMD camd)
find_path(QUADBOUND_AMD_HEADERS amd.h PATH_SUFFIXES suitesparse)
find_library(QUADBOUND_METIS metis)
find_path(QUADBOUND_METIS_HEADERS metis.h)

need(libopenblas-serial-dev QUADBOUND_OPENBLAS QUADBOUND_OPENBLAS_HEADERS)
need(libsuitesparse-dev QUADBOUND_AMD QUADBOUND_CAMD QUADBOUND_AMD_HEADERS)
need(libmetis-dev QUADBOUND_METIS QUADBOUND_METIS_HEADERS)

if(missing_packages)
  list(REMOVE_DUPLICATES missing_packages)
  list(JOIN missing_packages " " missing_packages)
  message(FATAL_ERROR "Some libraries that quadbound needs are missing or too old. On Debian or Ubuntu:\n"
    "  sudo apt-get install ${missing_packages}\n"
    "docs/installing.md lists them for other systems.")
endif()

set(linear_algebra_headers
  ${QUADBOUND_OPENBLAS_HEADERS} ${QUADBOUND_AMD_HEADERS} ${QUADBOUND_METIS_HEADERS})
# The wrappers are in src/linalg/blas.cpp. They let several threads call that archive at once.
set(linear_algebra_libraries -Wl,--wrap=blas_memory_alloc -Wl,--wrap=blas_memory_free
  ${QUADBOUND_OPENBLAS} ${QUADBOUND_AMD} ${QUADBOUND_CAMD} ${QUADBOUND_METIS})
