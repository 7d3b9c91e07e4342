# Each test is a function of check.sh.

string(REPLACE ";" "," architectures "${CMAKE_CUDA_ARCHITECTURES}")
function(add_package_test function name)
  add_test(NAME ${name} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/check.sh ${function} ${PROJECT_BINARY_DIR})
  set_tests_properties(${name} PROPERTIES TIMEOUT 1800 ENVIRONMENT
    "CXX=${CMAKE_CXX_COMPILER};HAS_CUDA=${QUADBOUND_HAS_CUDA};GPUS=${architectures};WERROR=${QUADBOUND_WERROR}")
endfunction()

# The two that build the library again come first, since they take longest.
add_package_test(as_subdirectory "a subdirectory without CUDA and MPI solves on eight threads under TSan")
add_package_test(wheel "the wheel installs, and passes the Python tests outside the checkout")
add_package_test(moved_program "a moved installation solves the portfolio example, and finds its modules")
add_package_test(from_cxx "find_package serves C++, with either library")
add_package_test(from_c_and_fortran "find_package and pkg-config serve C and Fortran")
add_package_test(exports "the shared library exports the public headers' symbols, and no others")
add_package_test(missing_libraries "a build that lacks libraries names their packages")
add_package_test(debian "the .deb solves the portfolio example")
add_package_test(manual "the manual's commands run, and its links lead somewhere")
if(TARGET quadbound_mpi)
  add_package_test(with_mpi "C++ and Fortran programs pass their communicator")
endif()
