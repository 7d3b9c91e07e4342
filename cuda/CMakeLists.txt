# The CUDA back end: a module that the library loads only when it needs it.

file(GLOB module_sources CONFIGURE_DEPENDS *.cpp *.cu)
add_library(quadbound_cuda_objects OBJECT ${module_sources})
target_include_directories(quadbound_cuda_objects PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(quadbound_cuda_objects PUBLIC
  quadbound_internal CUDA::cudart_static CUDA::cublas CUDA::cusolver CUDA::cusparse)

add_library(quadbound_cuda MODULE)
target_link_libraries(quadbound_cuda PRIVATE quadbound_cuda_objects)
target_link_options(quadbound_cuda PRIVATE LINKER:--no-undefined LINKER:--exclude-libs,ALL)
set_target_properties(quadbound_cuda PROPERTIES
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR} INSTALL_RPATH_USE_LINK_PATH ON)
# clang-tidy reads these files as the test harness compiles them.
set_target_properties(quadbound_cuda_objects PROPERTIES EXPORT_COMPILE_COMMANDS OFF)

install(TARGETS quadbound_cuda DESTINATION ${CMAKE_INSTALL_LIBDIR}/quadbound COMPONENT cuda OPTIONAL)
