# The BLAS and the orderings of the sparse factor, as linear_algebra_headers and _libraries.

# A BLAS call must stay on its thread. So the serial OpenBLAS comes first, as an archive, which also
# keeps it apart from whatever BLAS the calling program uses.
find_library(QUADBOUND_OPENBLAS NAMES libopenblas.a PATH_SUFFIXES openblas-serial)
find_library(QUADBOUND_OPENBLAS NAMES openblas REQUIRED)
find_path(QUADBOUND_OPENBLAS_HEADERS openblas_config.h PATH_SUFFIXES openblas-serial openblas REQUIRED)
find_library(QUADBOUND_AMD amd REQUIRED)
find_library(QUADBOUND_CAMD camd REQUIRED)
find_path(QUADBOUND_AMD_HEADERS amd.h PATH_SUFFIXES suitesparse REQUIRED)
find_library(QUADBOUND_METIS metis REQUIRED)
find_path(QUADBOUND_METIS_HEADERS metis.h REQUIRED)

set(linear_algebra_headers
  ${QUADBOUND_OPENBLAS_HEADERS} ${QUADBOUND_AMD_HEADERS} ${QUADBOUND_METIS_HEADERS})
# The wrappers are in src/linalg/blas.cpp. They let several threads call that archive at once.
set(linear_algebra_libraries -Wl,--wrap=blas_memory_alloc -Wl,--wrap=blas_memory_free
  ${QUADBOUND_OPENBLAS} ${QUADBOUND_AMD} ${QUADBOUND_CAMD} ${QUADBOUND_METIS})
