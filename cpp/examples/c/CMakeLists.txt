cmake_minimum_required(VERSION 3.21)
project(odograph_c_example LANGUAGES C)

find_package(odograph 0.2 REQUIRED COMPONENTS c)
add_executable(walk_distance_c walk_distance.c)
target_compile_features(walk_distance_c PRIVATE c_std_99)
target_link_libraries(walk_distance_c PRIVATE odograph::c)
