# `cpack` writes quadbound, and for each module that was built quadbound-mpi or quadbound-cuda.

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The quadbound maintainers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION math)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)

set(CPACK_DEBIAN_MAIN_PACKAGE_NAME quadbound)
set(CPACK_DEBIAN_MAIN_DESCRIPTION "The program, the libraries and their headers.")
set(CPACK_DEBIAN_MAIN_PACKAGE_RECOMMENDS "coinor-libcbc-dev, libfmt-dev, libmetis-dev, \
libopenblas-serial-dev, libsuitesparse-dev, pkg-config, zlib1g-dev")
set(CPACK_DEBIAN_MPI_DESCRIPTION "Lets the program share a scenario tree under mpirun.")
set(CPACK_DEBIAN_MPI_PACKAGE_DEPENDS "quadbound (= ${PROJECT_VERSION})")
set(CPACK_DEBIAN_CUDA_DESCRIPTION "The GPU back end. It needs cuBLAS, cuSOLVER and cuSPARSE.")
set(CPACK_DEBIAN_CUDA_PACKAGE_DEPENDS "quadbound (= ${PROJECT_VERSION})")
set(CPACK_DEBIAN_CUDA_PACKAGE_SHLIBDEPS OFF)  # the toolkit seldom comes from a package

include(CPack)
