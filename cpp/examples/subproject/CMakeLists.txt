# A project with an Eigen of its own, which builds odograph as a part of itself.
cmake_minimum_required(VERSION 3.21)
project(odograph_subproject_example LANGUAGES CXX)

option(FETCH "Use FetchContent in place of add_subdirectory" OFF)
cmake_path(SET odograph_folder NORMALIZE ${CMAKE_CURRENT_SOURCE_DIR}/../../..)

find_package(Eigen3 REQUIRED NO_MODULE)
if(FETCH)
    include(FetchContent)
    FetchContent_Declare(odograph SOURCE_DIR ${odograph_folder}) # Or GIT_REPOSITORY and GIT_TAG.
    FetchContent_MakeAvailable(odograph)
else()
    add_subdirectory(${odograph_folder} odograph)
endif()

add_executable(walk_distance ../walk_distance.cpp)
target_link_libraries(walk_distance PRIVATE odograph::odograph)
install(TARGETS walk_distance)
