# The extension module and the program. pip configures the whole project, which then adds this folder.

find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(quadbound_python NB_SUPPRESS_WARNINGS core.cpp)
set_target_properties(quadbound_python PROPERTIES OUTPUT_NAME _core)
target_link_libraries(quadbound_python PRIVATE quadbound_static quadbound_internal)
target_link_options(quadbound_python PRIVATE LINKER:--exclude-libs,ALL LINKER:--as-needed)

# The program finds its modules beside itself.
install(TARGETS quadbound_python quadbound_cli DESTINATION quadbound COMPONENT python)
install(FILES quadbound_command.py DESTINATION . COMPONENT python)
if(TARGET quadbound_mpi)
  install(TARGETS quadbound_mpi DESTINATION quadbound COMPONENT python)
endif()
if(QUADBOUND_HAS_CUDA)
  add_dependencies(quadbound_python quadbound_cuda)
  # NVIDIA's own wheels put its libraries here.
  set(nvidia cu${CUDAToolkit_VERSION_MAJOR} cublas cusolver cusparse)
  list(TRANSFORM nvidia REPLACE ".+" "$ORIGIN/../nvidia/\\0/lib")
  set_target_properties(quadbound_cuda PROPERTIES INSTALL_RPATH "${nvidia}")
  install(TARGETS quadbound_cuda DESTINATION quadbound COMPONENT python)
endif()
