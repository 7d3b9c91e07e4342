# The program's MPI: a module that it loads only under mpirun or srun. The library needs none.

if(QUADBOUND_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI 3 QUIET COMPONENTS CXX)
endif()
if(NOT QUADBOUND_MPI OR NOT MPI_CXX_FOUND)
  message(STATUS "Building without the MPI module")
  return()
endif()

add_library(quadbound_mpi MODULE module.cpp)
target_link_libraries(quadbound_mpi PRIVATE quadbound_internal MPI::MPI_CXX)
set_target_properties(quadbound_mpi PROPERTIES
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR} INSTALL_RPATH_USE_LINK_PATH ON)
add_dependencies(quadbound_cli quadbound_mpi)

install(TARGETS quadbound_mpi DESTINATION ${CMAKE_INSTALL_LIBDIR}/quadbound COMPONENT mpi)
