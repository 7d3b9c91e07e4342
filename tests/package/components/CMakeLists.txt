cmake_minimum_required(VERSION 3.21)
project(components LANGUAGES CXX)

find_package(quadbound 0.1 REQUIRED COMPONENTS shared static)
foreach(kind shared static)
  add_executable(${kind} ../../../examples/library/main.cpp)
  target_link_libraries(${kind} PRIVATE quadbound::${kind})
endforeach()
