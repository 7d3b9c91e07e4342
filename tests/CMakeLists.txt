find_package(Catch2 2.13 REQUIRED)

# A benchmark solves the planted problems too.
file(GLOB planted_sources CONFIGURE_DEPENDS support/planted*.cpp)
add_library(quadbound_planted_problems STATIC ${planted_sources})
target_include_directories(quadbound_planted_problems PUBLIC .)
target_compile_options(quadbound_planted_problems PRIVATE -O0)
target_link_libraries(quadbound_planted_problems
  PUBLIC quadbound_static quadbound_internal fmt::fmt nlohmann_json::nlohmann_json)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
list(REMOVE_ITEM support_sources ${planted_sources})
add_library(quadbound_test_support STATIC main.cpp ${support_sources})
target_include_directories(quadbound_test_support PUBLIC .)
target_compile_definitions(quadbound_test_support PRIVATE
  QUADBOUND_SOURCE_DIR="${PROJECT_SOURCE_DIR}" QUADBOUND_PROGRAM="$<TARGET_FILE:quadbound_cli>")
# It keeps the sanitizers, since Eigen allocates in another way without them.
target_compile_options(quadbound_test_support PRIVATE -O1)

# Test cases take far longer to compile than to run. Only what they test needs the sanitizers.
set(quick_to_compile -O0 -fno-sanitize=all)
set_source_files_properties(main.cpp PROPERTIES COMPILE_OPTIONS "${quick_to_compile}")
target_link_libraries(quadbound_test_support
  PUBLIC quadbound_static quadbound_internal Catch2::Catch2 fmt::fmt nlohmann_json::nlohmann_json
         Threads::Threads ZLIB::ZLIB
  PRIVATE Eigen3::Eigen)

file(GLOB_RECURSE test_sources CONFIGURE_DEPENDS *_test.cpp)
list(FILTER test_sources EXCLUDE REGEX "/tests/(cuda|package)/")
if(TARGET quadbound_mpi)
  set_property(SOURCE front/cli/mpi_test.cpp PROPERTY COMPILE_DEFINITIONS
    QUADBOUND_MPIRUN="${MPIEXEC_EXECUTABLE}")
else()
  list(FILTER test_sources EXCLUDE REGEX "/mpi_test.cpp$")
endif()
add_executable(quadbound_tests ${test_sources})
target_link_libraries(quadbound_tests PRIVATE quadbound_test_support quadbound_planted_problems)
target_compile_options(quadbound_tests PRIVATE ${quick_to_compile})
add_dependencies(quadbound_tests quadbound_cli)

if(QUADBOUND_HAS_CUDA)
  add_dependencies(quadbound_tests quadbound_cuda)
  set_property(SOURCE backend/module_loader_test.cpp PROPERTY COMPILE_DEFINITIONS
    QUADBOUND_BUILT_MODULE="${PROJECT_BINARY_DIR}/libquadbound_cuda.so")
endif()

include(Catch)
add_subdirectory(cuda)
catch_discover_tests(quadbound_tests EXTRA_ARGS --warn NoAssertions)

# Those tests use the widest instruction set. The numerical ones run again under each narrower one.
if(NOT QUADBOUND_SANITIZERS)
  include(CheckCXXSourceRuns)
  check_cxx_source_runs("int main() { return !__builtin_cpu_supports(\"avx2\"); }" HOST_HAS_AVX2)
  check_cxx_source_runs("int main() { return !__builtin_cpu_supports(\"avx512f\"); }" HOST_HAS_AVX512)
  set(narrower)
  if(HOST_HAS_AVX2)
    list(APPEND narrower portable)
  endif()
  if(HOST_HAS_AVX512)
    list(APPEND narrower avx2)
  endif()
  file(GLOB_RECURSE numerical_tags engine/*_test.cpp kinds/*_test.cpp)
  list(FILTER numerical_tags EXCLUDE REGEX "/engine/search/")
  list(TRANSFORM numerical_tags REPLACE ".*/(.*)[.]cpp" "[#\\1]")
  list(JOIN numerical_tags "," numerical_tags)
  foreach(simd ${narrower})
    add_test(NAME "the numerical tests pass under ${simd}"
      COMMAND quadbound_tests --filenames-as-tags ${numerical_tags})
    set_tests_properties("the numerical tests pass under ${simd}"
      PROPERTIES ENVIRONMENT QUADBOUND_SIMD=${simd} COST 1000)
  endforeach()
endif()

# What is installed does not depend on the sanitizers, and so is tested without them.
if(NOT QUADBOUND_SANITIZERS)
  add_subdirectory(package)
endif()
