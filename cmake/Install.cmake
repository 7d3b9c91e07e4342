include(CMakePackageConfigHelpers)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/quadbound)
file(RELATIVE_PATH libraries_from_program ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(quadbound_cli PROPERTIES INSTALL_RPATH "$ORIGIN/${libraries_from_program}")

install(TARGETS quadbound EXPORT quadbound_targets)
install(TARGETS quadbound_cli)
install(DIRECTORY include/quadbound TYPE INCLUDE)
install(EXPORT quadbound_targets NAMESPACE quadbound:: FILE quadboundTargets.cmake
        DESTINATION ${package_dir})

get_target_property(library_type quadbound TYPE)
configure_package_config_file(cmake/quadboundConfig.cmake.in quadboundConfig.cmake
                              INSTALL_DESTINATION ${package_dir})
write_basic_package_version_file(quadboundConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/quadboundConfig.cmake
              ${PROJECT_BINARY_DIR}/quadboundConfigVersion.cmake
        DESTINATION ${package_dir})
