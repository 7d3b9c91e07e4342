cmake_minimum_required(VERSION 3.21)
project(two_scenarios LANGUAGES CXX)

find_package(quadbound REQUIRED)
add_executable(two_scenarios main.cpp)
target_link_libraries(two_scenarios PRIVATE quadbound::quadbound)

add_executable(oracle oracle.cpp)
target_link_libraries(oracle PRIVATE quadbound::quadbound)
