file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS *.cpp)
list(FILTER library_sources EXCLUDE REGEX "/src/(cli/[^/]*|cpu/lane_kernels.cpp)$")

add_library(quadbound ${library_sources})
add_library(quadbound::quadbound ALIAS quadbound)
set_target_properties(quadbound PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0.1)
target_compile_features(quadbound PUBLIC cxx_std_20)
target_include_directories(quadbound PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(quadbound PRIVATE
  fmt::fmt OpenMP::OpenMP_CXX PkgConfig::Cbc ZLIB::ZLIB ${CMAKE_DL_LIBS}
  $<BUILD_INTERFACE:quadbound_internal>
  $<BUILD_INTERFACE:Boost::headers>
  $<BUILD_INTERFACE:Eigen3::Eigen>
  $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)

# Each list of folders is compiled as one batch, so a new file leaves the other batches as they are.
set_target_properties(quadbound PROPERTIES UNITY_BUILD_MODE GROUP)
foreach(folders "backend|core|cpu" "device|lp|quadratic|tree" "conic|semidefinite" "polynomial|sos"
                io mean_risk qcqp robust stqp worst_case)
  set(batch ${library_sources})
  list(FILTER batch INCLUDE REGEX "/src/(${folders})(/[a-z_]+)+\\.cpp$")
  string(MAKE_C_IDENTIFIER ${folders} name)
  set_source_files_properties(${batch} PROPERTIES UNITY_GROUP ${name})
endforeach()

# GCC 12 warns about Boost.Graph's iterators.
set_source_files_properties(mean_risk/graph/library.cpp PROPERTIES
  COMPILE_OPTIONS $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)

# Where the library looks for the CUDA module.
set(modules ${CMAKE_INSTALL_FULL_LIBDIR}/quadbound)
file(RELATIVE_PATH modules_from_program ${CMAKE_INSTALL_FULL_BINDIR} ${modules})
set_property(SOURCE device/module_loader.cpp PROPERTY COMPILE_DEFINITIONS
  QUADBOUND_MODULES="${modules}" QUADBOUND_MODULES_FROM_PROGRAM="${modules_from_program}"
  $<$<BOOL:${BUILD_SHARED_LIBS}>:QUADBOUND_SHARED_LIBRARY>)
set_target_properties(quadbound PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# Builds the lane kernels for one instruction set. The back end picks among them at run time.
function(add_lane_kernels name)
  add_library(quadbound_${name} OBJECT cpu/lane_kernels.cpp)
  target_link_libraries(quadbound_${name} PRIVATE quadbound_internal xsimd)
  target_compile_definitions(quadbound_${name} PRIVATE
    QUADBOUND_KERNEL_TABLE=${name}_kernels QUADBOUND_KERNEL_NAME="${name}")
  target_compile_options(quadbound_${name} PRIVATE ${ARGN})
  target_sources(quadbound PRIVATE $<TARGET_OBJECTS:quadbound_${name}>)
endfunction()

set_source_files_properties(cpu/lane_kernels.cpp PROPERTIES COMPILE_OPTIONS -ffp-contract=fast)
if(QUADBOUND_SANITIZERS)
  # Watching every SIMD temporary would make these kernels a hundred times slower.
  set_property(SOURCE cpu/lane_kernels.cpp APPEND PROPERTY COMPILE_OPTIONS
    -O2 -fno-sanitize=undefined -fno-sanitize-address-use-after-scope)
endif()
add_lane_kernels(portable)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  add_lane_kernels(avx2 -mavx2 -mfma)
  # GCC 12 warns about its own intrinsics.
  add_lane_kernels(avx512 -mavx512f -mfma $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)
  set_target_properties(quadbound_avx2 quadbound_avx512 PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
  set_source_files_properties(cpu/cpu_backend.cpp PROPERTIES
    COMPILE_DEFINITIONS QUADBOUND_X86_KERNELS)
endif()

file(GLOB cli_sources CONFIGURE_DEPENDS cli/*.cpp)
add_executable(quadbound_cli ${cli_sources})
set_target_properties(quadbound_cli PROPERTIES
  OUTPUT_NAME quadbound RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_compile_options(quadbound_cli PRIVATE $<$<CONFIG:Release>:-O1>)  # nothing here is hot
target_link_libraries(quadbound_cli PRIVATE
  quadbound quadbound_internal CLI11::CLI11 fmt::fmt Threads::Threads)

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
