# The C++ headers use Eigen: the caller's own target, EIGEN3_INCLUDE_DIR, or the system's. The C
# interface does not, so `find_package(odograph COMPONENTS c)` looks for none.
if(NOT TARGET Eigen3::Eigen AND NOT "${${CMAKE_FIND_PACKAGE_NAME}_FIND_COMPONENTS}" STREQUAL "c")
    if(EIGEN3_INCLUDE_DIR)
        add_library(Eigen3::Eigen INTERFACE IMPORTED)
        target_include_directories(Eigen3::Eigen INTERFACE ${EIGEN3_INCLUDE_DIR})
    else()
        include(CMakeFindDependencyMacro)
        find_dependency(Eigen3 NO_MODULE)
    endif()
endif()
include(${CMAKE_CURRENT_LIST_DIR}/odograph-targets.cmake)
