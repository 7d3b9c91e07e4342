file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS *.cpp)
list(FILTER library_sources EXCLUDE REGEX "/src/(front/cli/[^/]*|backend/cpu/lane_[a-z]+.cpp)$")

add_library(quadbound_objects OBJECT ${library_sources})
target_include_directories(quadbound_objects SYSTEM PRIVATE
  ${QUADBOUND_XXHASH_HEADERS} ${linear_algebra_headers})
set(dependencies fmt::fmt OpenMP::OpenMP_CXX PkgConfig::Cbc ZLIB::ZLIB ${CMAKE_DL_LIBS})
list(PREPEND dependencies ${linear_algebra_libraries})
target_link_libraries(quadbound_objects PRIVATE
  quadbound_internal ${dependencies} Boost::headers Eigen3::Eigen nlohmann_json::nlohmann_json)

# Both libraries are made of the same objects. BUILD_SHARED_LIBS says which is quadbound::quadbound.
# The program and the tests use what the shared one hides, and so link the static one.
function(add_library_of_kind kind)
  string(TOUPPER ${kind} type)
  add_library(quadbound_${kind} ${type} $<TARGET_OBJECTS:quadbound_objects>)
  add_library(quadbound::${kind} ALIAS quadbound_${kind})
  set_target_properties(quadbound_${kind} PROPERTIES OUTPUT_NAME quadbound EXPORT_NAME ${kind}
    VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR}
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
  target_compile_features(quadbound_${kind} INTERFACE cxx_std_20)
  target_include_directories(quadbound_${kind} INTERFACE
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  target_link_libraries(quadbound_${kind} PRIVATE ${dependencies})
endfunction()

add_library_of_kind(static)
add_library_of_kind(shared)
add_library(quadbound ALIAS quadbound_${QUADBOUND_DEFAULT_KIND})
add_library(quadbound::quadbound ALIAS quadbound_${QUADBOUND_DEFAULT_KIND})
set(exports ${PROJECT_SOURCE_DIR}/cmake/exports.map)
target_link_options(quadbound_shared PRIVATE LINKER:--version-script=${exports} LINKER:--as-needed)
set_target_properties(quadbound_shared PROPERTIES LINK_DEPENDS ${exports})

# Each list of folders is compiled as one batch, so a new file leaves the other batches as they are.
set_target_properties(quadbound_objects PROPERTIES UNITY_BUILD_MODE GROUP)
foreach(folders "core|backend(/[a-z]+)?" linalg "engine/(device|model|search|solve)" engine/convex/simplex
                "engine/convex(/first_order)?" "engine/convex/(interior|warm)" engine/proof engine/global
                "engine/global/(formulation|cuts)" "engine/global/(tree|heuristics)"
                "engine/global/sos|kinds/(polynomial|conic)" "engine/(worst_case|two_stage)" engine/scenarios
                "engine/robust(/[a-z]+)?" "formats/[a-z_]+" kinds "front(/capi)?" kinds/stqp kinds/stochastic
                "kinds/mean_risk(/graph)?" "kinds/(qcqp|deleveraging|pooling)"
                "kinds/(wclo|systemic_risk|tsaro|location_transport)" "kinds/(robust_[a-z_]+|adjustable)")
  set(batch ${library_sources})
  list(FILTER batch INCLUDE REGEX "/src/(${folders})/[a-z_]+\\.cpp$")
  string(MAKE_C_IDENTIFIER ${folders} name)
  set_source_files_properties(${batch} PROPERTIES UNITY_GROUP ${name})
endforeach()

# GCC 12 warns about Boost.Graph's iterators.
set_source_files_properties(kinds/mean_risk/graph/library.cpp PROPERTIES
  COMPILE_OPTIONS $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)

# Where the library looks for its modules.
set(modules ${CMAKE_INSTALL_FULL_LIBDIR}/quadbound)
file(RELATIVE_PATH modules_from_program ${CMAKE_INSTALL_FULL_BINDIR} ${modules})
set_property(SOURCE backend/device/module_file.cpp PROPERTY COMPILE_DEFINITIONS
  QUADBOUND_MODULES="${modules}" QUADBOUND_MODULES_FROM_PROGRAM="${modules_from_program}")

# Builds the lane kernels for one instruction set. The back end picks among them at run time.
set(lane_sources backend/cpu/lane_kernels.cpp backend/cpu/lane_steps.cpp)
function(add_lane_kernels name)
  add_library(quadbound_${name} OBJECT ${lane_sources})
  target_link_libraries(quadbound_${name} PRIVATE quadbound_internal xsimd)
  target_compile_definitions(quadbound_${name} PRIVATE
    QUADBOUND_KERNEL_TABLE=${name}_kernels QUADBOUND_STEP_TABLE=${name}_steps
    QUADBOUND_KERNEL_NAME="${name}")
  set_target_properties(quadbound_${name} PROPERTIES UNITY_BUILD OFF)
  target_compile_options(quadbound_${name} PRIVATE ${ARGN})
  target_sources(quadbound_static PRIVATE $<TARGET_OBJECTS:quadbound_${name}>)
  target_sources(quadbound_shared PRIVATE $<TARGET_OBJECTS:quadbound_${name}>)
endfunction()

set_source_files_properties(${lane_sources} PROPERTIES COMPILE_OPTIONS -ffp-contract=fast)
set_property(SOURCE backend/cpu/lane_steps.cpp APPEND PROPERTY COMPILE_OPTIONS
  -fopenmp-simd -fno-trapping-math)
if(QUADBOUND_SANITIZERS)
  # Watching every SIMD temporary would make these kernels a hundred times slower.
  set_property(SOURCE ${lane_sources} APPEND PROPERTY COMPILE_OPTIONS
    -O2 -fno-sanitize=undefined -fno-sanitize-address-use-after-scope)
endif()
add_lane_kernels(portable)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  add_lane_kernels(avx2 -mavx2 -mfma)
  # GCC 12 warns about its own intrinsics.
  add_lane_kernels(avx512 -mavx512f -mfma $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)
  set_target_properties(quadbound_avx2 quadbound_avx512 PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
  set_source_files_properties(backend/cpu/cpu_backend.cpp PROPERTIES
    COMPILE_DEFINITIONS QUADBOUND_X86_KERNELS)
endif()

file(GLOB cli_sources CONFIGURE_DEPENDS front/cli/*.cpp)
add_executable(quadbound_cli ${cli_sources})
set_target_properties(quadbound_cli PROPERTIES
  OUTPUT_NAME quadbound RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_compile_options(quadbound_cli PRIVATE $<$<CONFIG:Release>:-O1>)  # nothing here is hot
target_link_libraries(quadbound_cli PRIVATE
  quadbound_static quadbound_internal CLI11::CLI11 fmt::fmt Threads::Threads)
add_dependencies(quadbound_cli quadbound_shared)  # so that all is there to install

# Loading COIN-OR's shared libraries takes 7 ms, which is longer than many solves.
if(NOT BUILD_SHARED_LIBS)
  set(coin_archives "")
  foreach(name Cbc Cgl OsiClp Osi Clp CoinUtils)
    find_library(QUADBOUND_${name}_ARCHIVE lib${name}.a HINTS ${Cbc_LIBRARY_DIRS})
    list(APPEND coin_archives ${QUADBOUND_${name}_ARCHIVE})
  endforeach()
  if(NOT coin_archives MATCHES "NOTFOUND")
    target_link_libraries(quadbound_cli PRIVATE ${coin_archives})
    target_link_options(quadbound_cli PRIVATE LINKER:--as-needed)
  endif()
endif()
