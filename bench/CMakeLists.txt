add_executable(quadbound_iteration iteration.cpp)
target_link_libraries(quadbound_iteration PRIVATE quadbound quadbound_internal fmt::fmt)
set_target_properties(quadbound_iteration PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

if(QUADBOUND_HAS_CUDA)
  add_executable(quadbound_roofline roofline.cu)
  target_link_libraries(quadbound_roofline PRIVATE quadbound_cuda_objects)
  set_target_properties(quadbound_roofline PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR} EXPORT_COMPILE_COMMANDS OFF)
endif()
