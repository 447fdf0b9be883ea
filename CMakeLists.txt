cmake_minimum_required(VERSION 3.21)
set(version_header ${CMAKE_CURRENT_LIST_DIR}/cpp/include/odograph/version.h)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${version_header})
file(STRINGS ${version_header} version_line REGEX "define ODOGRAPH_VERSION ")
string(REGEX MATCH "[0-9.]+" version_number "${version_line}")
project(odograph VERSION ${version_number} LANGUAGES CXX)

option(ODOGRAPH_PYTHON "Build the Python extension" OFF)
option(ODOGRAPH_INSTALL "Install the libraries and their headers" ${PROJECT_IS_TOP_LEVEL})
option(ODOGRAPH_TESTS "Build the C++ tests" OFF)
option(ODOGRAPH_AVX2 "On x86, also compile AVX2 kernels for the processors that have it" ON)
option(ODOGRAPH_UNITY "Compile each folder as one unit: Eigen is then parsed far less often" ON)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
include(GNUInstallDirs)
if(ODOGRAPH_PYTHON)
    find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
endif()
# NaN marks lost samples and unknown values, whatever flags a parent project or a user has set.
if(NOT MSVC AND (NOT PROJECT_IS_TOP_LEVEL OR CMAKE_CXX_FLAGS MATCHES "fast|finite"))
    add_compile_options(-fno-fast-math)
endif()
include(cpp/cmake/eigen.cmake)
include(cpp/cmake/models.cmake)

file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS cpp/src/*.cpp)
add_library(odograph STATIC ${core_sources})
add_library(odograph::odograph ALIAS odograph)
target_compile_features(odograph PUBLIC cxx_std_17)
target_include_directories(odograph
    PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/cpp/include>
           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
    PRIVATE cpp/src ${PROJECT_BINARY_DIR}/generated)
target_link_libraries(odograph PUBLIC Eigen3::Eigen)
target_compile_definitions(odograph PRIVATE EIGEN_MPL2_ONLY)
if(NOT ODOGRAPH_AVX2)
    target_compile_definitions(odograph PUBLIC $<BUILD_INTERFACE:ODOGRAPH_NO_AVX2>)
endif()
if(MSVC)
    target_compile_options(odograph
        PUBLIC /utf-8 "$<BUILD_INTERFACE:/bigobj;/permissive-;/Zc:lambda>"
        PRIVATE /W3)
else()
    # No fused multiply-add behind our back: every platform then finds the same steps.
    target_compile_options(odograph
        PUBLIC "$<BUILD_INTERFACE:-ffp-contract=off;-Wno-psabi>"
        PRIVATE -Wall -Wextra -Wshadow -fno-math-errno)
endif()
set_target_properties(odograph PROPERTIES
    POSITION_INDEPENDENT_CODE ON
    CXX_VISIBILITY_PRESET hidden
    UNITY_BUILD ${ODOGRAPH_UNITY}
    UNITY_BUILD_MODE GROUP)
foreach(source IN LISTS core_sources)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
endforeach()

include(cpp/cmake/c_interface.cmake)
if(ODOGRAPH_INSTALL)
    include(cpp/cmake/install.cmake)
endif()

if(ODOGRAPH_PYTHON)
    find_package(pybind11 CONFIG REQUIRED)
    file(GLOB binding_sources CONFIGURE_DEPENDS cpp/bindings/*.cpp)
    pybind11_add_module(_core NO_EXTRAS ${binding_sources})
    target_include_directories(_core PRIVATE cpp/src)
    target_link_libraries(_core PRIVATE odograph)
    set_target_properties(_core PROPERTIES UNITY_BUILD ${ODOGRAPH_UNITY} UNITY_BUILD_BATCH_SIZE 0)
    install(TARGETS _core LIBRARY DESTINATION odograph COMPONENT python)
endif()

if(ODOGRAPH_TESTS)
    enable_testing()
    file(GLOB test_sources CONFIGURE_DEPENDS cpp/tests/*.cpp)
    add_executable(odograph_tests ${test_sources})
    target_include_directories(odograph_tests PRIVATE cpp/src)
    target_link_libraries(odograph_tests PRIVATE odograph)
    set_target_properties(odograph_tests PROPERTIES
        UNITY_BUILD ${ODOGRAPH_UNITY} UNITY_BUILD_BATCH_SIZE 0)
    if(NOT MSVC)
        # The tests themselves need no speed, and compile sooner so.
        target_compile_options(odograph_tests PRIVATE $<$<CONFIG:Release>:-O1>)
    endif()
    add_test(NAME core COMMAND odograph_tests)
endif()
