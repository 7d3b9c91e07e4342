foreach(name iteration nodes planted program)
  add_executable(quadbound_${name} ${name}.cpp)
  target_link_libraries(quadbound_${name} PRIVATE quadbound_static quadbound_internal fmt::fmt)
  set_target_properties(quadbound_${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
endforeach()
target_link_libraries(quadbound_planted PRIVATE quadbound_planted_problems)

if(QUADBOUND_HAS_CUDA)
  add_executable(quadbound_occupancy occupancy.cpp)
  target_include_directories(quadbound_occupancy PRIVATE ${PROJECT_SOURCE_DIR})
  target_link_libraries(quadbound_occupancy PRIVATE quadbound_internal fmt::fmt CUDA::toolkit)
  set_target_properties(quadbound_occupancy PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

  add_executable(quadbound_roofline roofline.cu)
  target_link_libraries(quadbound_roofline PRIVATE quadbound_cuda_objects)
  set_target_properties(quadbound_roofline PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR} EXPORT_COMPILE_COMMANDS OFF)
endif()
