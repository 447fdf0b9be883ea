# Installs the core as a CMake package: find_package(odograph) gives odograph::odograph and
# odograph::c. pkg-config finds the second as `odograph`.
include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/odograph)
# A program that was written for an earlier version builds against every later one.
write_basic_package_version_file(${PROJECT_BINARY_DIR}/odograph-config-version.cmake
    COMPATIBILITY AnyNewerVersion)

install(TARGETS odograph odograph_c EXPORT odograph-targets
    ARCHIVE COMPONENT cpp LIBRARY COMPONENT cpp RUNTIME COMPONENT cpp)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/cpp/include/ TYPE INCLUDE COMPONENT cpp)
install(EXPORT odograph-targets NAMESPACE odograph:: DESTINATION ${package_folder} COMPONENT cpp)
install(FILES ${CMAKE_CURRENT_LIST_DIR}/odograph-config.cmake
              ${PROJECT_BINARY_DIR}/odograph-config-version.cmake
    DESTINATION ${package_folder} COMPONENT cpp)
install(FILES ${PROJECT_SOURCE_DIR}/LICENSE ${PROJECT_SOURCE_DIR}/NOTICE TYPE DOC COMPONENT cpp)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/licenses TYPE DOC COMPONENT cpp)

# The paths are relative to the file, so that the prefix can be chosen when installing.
file(RELATIVE_PATH prefix_from_pc_file ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_PREFIX})
file(RELATIVE_PATH include_from_prefix ${CMAKE_INSTALL_PREFIX} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
file(RELATIVE_PATH library_from_prefix ${CMAKE_INSTALL_PREFIX} ${CMAKE_INSTALL_FULL_LIBDIR})
configure_file(${CMAKE_CURRENT_LIST_DIR}/odograph.pc.in ${PROJECT_BINARY_DIR}/odograph.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/odograph.pc
    DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig COMPONENT cpp)
