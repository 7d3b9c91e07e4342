# An installation finds all its parts by relative paths, so that it can be moved.

include(CMakePackageConfigHelpers)

set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME main)
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/quadbound)

install(TARGETS quadbound_cli)
install(DIRECTORY include/quadbound TYPE INCLUDE)
foreach(kind static shared)
  install(TARGETS quadbound_${kind} EXPORT quadbound_${kind})
  install(EXPORT quadbound_${kind} NAMESPACE quadbound:: FILE ${kind}Targets.cmake
          DESTINATION ${package_dir})
endforeach()

configure_package_config_file(cmake/quadboundConfig.cmake.in quadboundConfig.cmake
                              INSTALL_DESTINATION ${package_dir} PATH_VARS CMAKE_INSTALL_INCLUDEDIR)
write_basic_package_version_file(quadboundConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/quadboundConfig.cmake
              ${PROJECT_BINARY_DIR}/quadboundConfigVersion.cmake
        DESTINATION ${package_dir})

function(install_pkg_config name libraries requirements)
  file(RELATIVE_PATH headers ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
  configure_file(cmake/quadbound.pc.in ${name}.pc @ONLY)
  install(FILES ${PROJECT_BINARY_DIR}/${name}.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
endfunction()

install_pkg_config(quadbound -lquadbound "")
list(JOIN linear_algebra_libraries " " linear_algebra)
install_pkg_config(quadbound-static
                   "-l:libquadbound.a ${linear_algebra} ${OpenMP_CXX_FLAGS} -lstdc++ -ldl -lm"
                   "cbc fmt zlib")
