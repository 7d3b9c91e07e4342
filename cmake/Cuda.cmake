# Looks for nvcc, and sets QUADBOUND_HAS_CUDA if the module can be built.

set(QUADBOUND_HAS_CUDA OFF)
if(NOT QUADBOUND_CUDA)
  return()
endif()

# The first with sm_120.
find_package(CUDAToolkit 12.8 QUIET)
if(NOT CUDAToolkit_FOUND OR NOT CUDAToolkit_NVCC_EXECUTABLE OR NOT TARGET CUDA::cusolver)
  message(STATUS "No CUDA toolkit of 12.8 or later: building without the CUDA module")
  return()
endif()

if(NOT CMAKE_CUDA_COMPILER AND NOT DEFINED ENV{CUDACXX})
  set(CMAKE_CUDA_COMPILER ${CUDAToolkit_NVCC_EXECUTABLE} CACHE FILEPATH "")
endif()
if(NOT CMAKE_CUDA_ARCHITECTURES AND NOT DEFINED ENV{CUDAARCHS})
  # PTX for the oldest serves every GPU between and after these.
  set(CMAKE_CUDA_ARCHITECTURES 75 80-real 86-real 90-real 100-real 120 CACHE STRING "")
endif()
enable_language(CUDA)
set(QUADBOUND_HAS_CUDA ON)

if(CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CUDA_COMPILER_LAUNCHER ${CMAKE_CXX_COMPILER_LAUNCHER})
endif()
set(nvcc_options -Xptxas=--warn-on-spills -Xcompiler=-Wall,-Wextra,-Wno-missing-field-initializers)
if(QUADBOUND_WERROR)
  list(APPEND nvcc_options --Werror=all-warnings)
endif()
if(CMAKE_VERSION VERSION_LESS 3.25.2)  # which does not know nvcc's flag for C++20
  set(CMAKE_CUDA20_STANDARD_COMPILE_OPTION -std=c++20)
  set(CMAKE_CUDA20_EXTENSION_COMPILE_OPTION -std=c++20)
endif()
set(CMAKE_CUDA_STANDARD 20)
target_compile_options(quadbound_internal INTERFACE "$<$<COMPILE_LANGUAGE:CUDA>:${nvcc_options}>")
