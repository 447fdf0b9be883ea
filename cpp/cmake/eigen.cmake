# Provides Eigen3::Eigen: that of a parent project, from EIGEN3_INCLUDE_DIR if that is given, from
# the pinned `cmeel-eigen` package in a Python build, else from the system.
if(TARGET Eigen3::Eigen)
    return()
endif()
if(ODOGRAPH_PYTHON AND NOT EXISTS "${EIGEN3_INCLUDE_DIR}")
    execute_process(
        COMMAND ${Python_EXECUTABLE} ${CMAKE_CURRENT_LIST_DIR}/find_eigen.py
        OUTPUT_VARIABLE EIGEN3_INCLUDE_DIR OUTPUT_STRIP_TRAILING_WHITESPACE)
endif()
if(EIGEN3_INCLUDE_DIR)
    add_library(Eigen3::Eigen INTERFACE IMPORTED)
    target_include_directories(Eigen3::Eigen INTERFACE ${EIGEN3_INCLUDE_DIR})
else()
    find_package(Eigen3 REQUIRED NO_MODULE)
endif()
