# quadbound_internal: how every file of this project is compiled. Users never link it.

set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

find_program(QUADBOUND_CCACHE ccache)
if(QUADBOUND_CCACHE AND PROJECT_IS_TOP_LEVEL AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  # With relative paths, the folders in build/ share what they compile alike.
  set(CMAKE_CXX_COMPILER_LAUNCHER env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} ${QUADBOUND_CCACHE})
endif()

# Most of a build, and of clang-tidy's time, goes into headers. So files are compiled in batches.
# CMAKE_UNITY_BUILD=OFF makes small edits quicker.
if(NOT DEFINED CMAKE_UNITY_BUILD)
  set(CMAKE_UNITY_BUILD ON)
endif()
set(CMAKE_UNITY_BUILD_BATCH_SIZE 32)

add_library(quadbound_internal INTERFACE)
target_include_directories(quadbound_internal INTERFACE
  ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/src)
target_compile_features(quadbound_internal INTERFACE cxx_std_20)
target_compile_definitions(quadbound_internal INTERFACE
  EIGEN_MPL2_ONLY EIGEN_DONT_PARALLELIZE
  QUADBOUND_VERSION="${PROJECT_VERSION}")
set(host_options
  -Wall -Wextra -Wpedantic -Wshadow -Wnon-virtual-dtor -Wno-missing-field-initializers
  $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>  # it takes a file in a batch for a header
  $<$<BOOL:${QUADBOUND_WERROR}>:-Werror>
  # Generated problems must be the same on every platform, so only the kernels may fuse a * b + c.
  -ffp-contract=off
  -fno-math-errno -fno-semantic-interposition -fvisibility=hidden -fvisibility-inlines-hidden)
target_compile_options(quadbound_internal INTERFACE "$<$<COMPILE_LANGUAGE:CXX>:${host_options}>")

if(QUADBOUND_SANITIZERS)
  add_compile_options(-fsanitize=${QUADBOUND_SANITIZERS} -fno-sanitize-recover=all
                      -fno-omit-frame-pointer)
  # UBSan's checks on pointers are a third of the build, and ASan finds most of what they would.
  add_compile_options(-fno-sanitize=alignment,null,object-size,pointer-overflow,vptr)
  add_link_options(-fsanitize=${QUADBOUND_SANITIZERS})
endif()
