# The extension module. pip configures the whole project, which then adds this folder.

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(quadbound_python NB_SUPPRESS_WARNINGS core.cpp)
set_target_properties(quadbound_python PROPERTIES OUTPUT_NAME _core)
target_link_libraries(quadbound_python PRIVATE quadbound_static quadbound_internal)
target_link_options(quadbound_python PRIVATE LINKER:--exclude-libs,ALL LINKER:--as-needed)
install(TARGETS quadbound_python DESTINATION quadbound COMPONENT python)

if(QUADBOUND_HAS_CUDA)
  add_dependencies(quadbound_python quadbound_cuda)
  install(TARGETS quadbound_cuda DESTINATION quadbound COMPONENT python)
endif()
