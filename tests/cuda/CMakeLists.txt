# The tests of the CUDA back end run twice: on the harness, and on a real GPU if there is one.

find_package(Boost 1.70 REQUIRED CONFIG COMPONENTS context)

file(GLOB kernel_sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/cuda/*.cu)
file(GLOB host_sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/cuda/*.cpp harness/*.cpp)
list(FILTER host_sources EXCLUDE REGEX "grid.cpp$")
set_source_files_properties(${kernel_sources} PROPERTIES LANGUAGE CXX)
# A mutant replaces the object of one of these files.
set(mutable_sources dnn_small_orders.cu scenario_search.cu tree_worker.cu)
list(TRANSFORM mutable_sources PREPEND ${PROJECT_SOURCE_DIR}/cuda/)
set_source_files_properties(${mutable_sources} harness/grid.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

add_library(quadbound_harness_headers INTERFACE)
target_include_directories(quadbound_harness_headers INTERFACE harness/include ${PROJECT_SOURCE_DIR})
target_compile_options(quadbound_harness_headers INTERFACE -Wno-unknown-pragmas -O1)
target_link_libraries(quadbound_harness_headers INTERFACE quadbound_test_support)

add_library(quadbound_harness_host OBJECT ${host_sources})
target_link_libraries(quadbound_harness_host PUBLIC quadbound_harness_headers PRIVATE Eigen3::Eigen)

set_source_files_properties(failure_test.cpp reuse_test.cpp traffic_test.cpp harness_fixture.cpp hardware_fixture.cpp
  PROPERTIES COMPILE_OPTIONS "${quick_to_compile}")
add_library(quadbound_harness_fixture OBJECT harness_fixture.cpp)
target_link_libraries(quadbound_harness_fixture PUBLIC quadbound_harness_headers)
add_library(quadbound_gpu_cases OBJECT
  backend_test.cpp conic_test.cpp halpern_test.cpp recourse_test.cpp row_scan_test.cpp solve_test.cpp
  tree_test.cpp)
target_compile_options(quadbound_gpu_cases PRIVATE ${quick_to_compile})
target_link_libraries(quadbound_gpu_cases PUBLIC quadbound_test_support)

# A library of the kernels as C++, and of the scheduler that runs their threads.
function(add_simulated_kernels name)
  add_library(${name} STATIC ${kernel_sources} harness/grid.cpp)
  target_link_libraries(${name} PUBLIC quadbound_harness_headers Boost::context)
endfunction()

function(add_harness_program name kernels)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE
    quadbound_gpu_cases quadbound_harness_fixture quadbound_harness_host ${kernels})
endfunction()

add_simulated_kernels(quadbound_simulated_kernels)
add_harness_program(quadbound_harness_tests quadbound_simulated_kernels
  failure_test.cpp harness_test.cpp reuse_test.cpp traffic_test.cpp)
catch_discover_tests(quadbound_harness_tests TEST_PREFIX "harness: " EXTRA_ARGS --warn NoAssertions)

add_executable(quadbound_traffic EXCLUDE_FROM_ALL ${PROJECT_SOURCE_DIR}/bench/traffic.cpp)
target_link_libraries(quadbound_traffic PRIVATE quadbound_harness_host quadbound_simulated_kernels)
set_target_properties(quadbound_traffic PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# So that this is linted too.
set_source_files_properties(${PROJECT_SOURCE_DIR}/bench/roofline.cu PROPERTIES LANGUAGE CXX)
add_library(quadbound_roofline_as_cxx OBJECT EXCLUDE_FROM_ALL ${PROJECT_SOURCE_DIR}/bench/roofline.cu)
target_link_libraries(quadbound_roofline_as_cxx PRIVATE quadbound_harness_headers)

include(mutants.cmake)
set(comparison "a DNN batch follows the CPU at awkward counts")
set(search_comparison "the search in scenarios follows the CPU")
set(pass_comparison "the passes over a tree follow the CPU")
set(overrun "a write went beyond an allocation|AddressSanitizer: use-after-poison")

function(expect_caught fault mutant test_case symptom)
  add_test(NAME "harness: ${fault} is caught" COMMAND quadbound_mutant_${mutant} ${test_case})
  set_tests_properties("harness: ${fault} is caught" PROPERTIES PASS_REGULAR_EXPRESSION ${symptom})
endfunction()

add_mutant(barrier quadbound_simulated_kernels dnn_small_orders.cu
  teams.cuh "sync\\(\\).  // ends the tile's loop" "")
expect_caught("a removed barrier" barrier ${comparison} FAILED)
add_mutant(index quadbound_simulated_kernels dnn_small_orders.cu
  dnn_small_orders.cu "item.vectors, home.vectors" "item.vectors, home.vectors + 1")
expect_caught("an index that is off by one" index ${comparison} ${overrun})
add_mutant(leaf quadbound_simulated_kernels scenario_search.cu
  scenario_search.cu "parts < end. \\+\\+round" "parts < end - 1; ++round")
expect_caught("a scenario that is left out" leaf ${search_comparison} FAILED)
add_mutant(scratch quadbound_simulated_kernels tree_worker.cu
  stage_runner.cuh "scratch \\+ i \\* scratch_size" "scratch")
expect_caught("scratch that nodes share" scratch ${pass_comparison} FAILED)

if(NOT QUADBOUND_SANITIZERS AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  add_simulated_kernels(quadbound_tsan_kernels)
  target_compile_options(quadbound_tsan_kernels PUBLIC -fsanitize=thread -g1)
  target_compile_definitions(quadbound_tsan_kernels PRIVATE HARNESS_UNDER_TSAN)
  target_link_options(quadbound_tsan_kernels PUBLIC -fsanitize=thread)
  set_target_properties(quadbound_tsan_kernels PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
  set_source_files_properties(harness/grid.cpp PROPERTIES COMPILE_OPTIONS -fno-sanitize=thread)
  add_harness_program(quadbound_tsan_tests quadbound_tsan_kernels)
  add_mutant(race quadbound_tsan_kernels dnn_small_orders.cu
    teams.cuh "sync\\(\\).  // ends the tile's loop" "")
  add_mutant(slots quadbound_tsan_kernels scenario_search.cu
    scenario_search.cu "lane = slot % warp_size" "lane = 0; slot = 0")

  # This TSan cannot start under the address randomisation of newer kernels, or see into OpenMP.
  set(under_tsan setarch -R env OMP_NUM_THREADS=1 TSAN_OPTIONS=halt_on_error=1)
  add_test(NAME "harness: the kernels have no data race"
           COMMAND ${under_tsan} $<TARGET_FILE:quadbound_tsan_tests> "[kernels]")
  add_test(NAME "harness: a removed barrier is a data race"
           COMMAND ${under_tsan} $<TARGET_FILE:quadbound_mutant_race> ${comparison})
  add_test(NAME "harness: searches that share their memory are a data race"
           COMMAND ${under_tsan} $<TARGET_FILE:quadbound_mutant_slots> ${search_comparison})
  set_tests_properties("harness: a removed barrier is a data race"
    "harness: searches that share their memory are a data race" PROPERTIES
    PASS_REGULAR_EXPRESSION "ThreadSanitizer: data race")
endif()

add_executable(quadbound_gpu_tests hardware_fixture.cpp)
target_link_libraries(quadbound_gpu_tests PRIVATE quadbound_gpu_cases)
set(on_hardware SKIP_RETURN_CODE 77)
if(QUADBOUND_HAS_CUDA)
  add_dependencies(quadbound_gpu_tests quadbound_cuda)
  list(APPEND on_hardware ENVIRONMENT QUADBOUND_CUDA_MODULE=${PROJECT_BINARY_DIR}/libquadbound_cuda.so)
endif()
catch_discover_tests(quadbound_gpu_tests TEST_PREFIX "gpu: " PROPERTIES ${on_hardware})
