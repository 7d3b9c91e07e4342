# Installs BUILD, moves the prefix, and builds and runs CONSUMER against it.

function(run)
  execute_process(COMMAND ${ARGN} OUTPUT_VARIABLE output ECHO_OUTPUT_VARIABLE
                  COMMAND_ERROR_IS_FATAL ANY)
  set(output "${output}" PARENT_SCOPE)
endfunction()

set(work ${BUILD}/consumer)
file(REMOVE_RECURSE ${work})
run(${CMAKE_COMMAND} --install ${BUILD} --prefix ${work}/installed)
file(RENAME ${work}/installed ${work}/moved)
# An empty driver is enough to make the program look for its module, if it has one.
file(WRITE ${work}/driver/empty.cpp "")
run(${COMPILER} -shared -o ${work}/driver/libcuda.so.1 ${work}/driver/empty.cpp)
run(${CMAKE_COMMAND} -E env LD_LIBRARY_PATH=${work}/driver
    ${work}/moved/bin/quadbound devices)
if(HAS_CUDA AND NOT output MATCHES "none: cudaGetDeviceCount failed")
  message(FATAL_ERROR "the moved program did not reach its CUDA module")
elseif(NOT HAS_CUDA AND NOT output MATCHES "none: libquadbound_cuda.so was not found")
  message(FATAL_ERROR "the program did not say that it has no CUDA module")
endif()

run(${CMAKE_COMMAND} -S ${CONSUMER} -B ${work}/build -G Ninja -DCMAKE_PREFIX_PATH=${work}/moved
    -DCMAKE_CXX_COMPILER=${COMPILER} -DCMAKE_CXX_FLAGS=${FLAGS})
run(${CMAKE_COMMAND} --build ${work}/build)
run(${work}/build/two_scenarios)
if(NOT output STREQUAL "optimal: 0.2 at x = 0.4\n")
  message(FATAL_ERROR "the consumer printed: ${output}")
endif()
run(${work}/build/oracle)
if(NOT output STREQUAL "optimal: mean profit 27\n")
  message(FATAL_ERROR "the oracle's example printed: ${output}")
endif()
