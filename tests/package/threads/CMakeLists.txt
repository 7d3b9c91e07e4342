cmake_minimum_required(VERSION 3.21)
project(eight_threads LANGUAGES CXX)

# With no build type the library is not optimised, which is quickest to compile.
add_compile_options(-fsanitize=thread)
add_link_options(-fsanitize=thread)
set(BUILD_SHARED_LIBS ON)
set(QUADBOUND_CUDA OFF)
set(QUADBOUND_MPI OFF)
find_program(CMAKE_CXX_COMPILER_LAUNCHER ccache REQUIRED)
add_subdirectory(../../.. quadbound EXCLUDE_FROM_ALL)

add_executable(eight_threads main.cpp)
target_link_libraries(eight_threads PRIVATE quadbound::quadbound)
