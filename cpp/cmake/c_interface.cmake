# The shared library odograph::c. It holds the whole core, and exports the C interface alone. Its
# file has a name of its own, so that `-lodograph` still finds the C++ interface.
file(GLOB c_interface_sources CONFIGURE_DEPENDS cpp/src/c_interface/*.cpp)
add_library(odograph_c SHARED ${c_interface_sources})
add_library(odograph::c ALIAS odograph_c)
target_compile_definitions(odograph_c PRIVATE ODOGRAPH_BUILDING_SHARED)
target_include_directories(odograph_c
    PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/cpp/include>
           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
    PRIVATE cpp/src)
target_link_libraries(odograph_c PRIVATE odograph)
# The interface only ever grows, so the number in the library's name stays.
set_target_properties(odograph_c PROPERTIES
    EXPORT_NAME c
    SOVERSION 1
    CXX_VISIBILITY_PRESET hidden
    VISIBILITY_INLINES_HIDDEN ON
    UNITY_BUILD ${ODOGRAPH_UNITY}
    UNITY_BUILD_BATCH_SIZE 0)
if(NOT ODOGRAPH_INSTALL)
    set_target_properties(odograph_c PROPERTIES EXCLUDE_FROM_ALL ON)
endif()
if(CMAKE_EXECUTABLE_FORMAT STREQUAL "ELF")
    # The standard library's templates are visible whatever the preset is.
    set(exports ${PROJECT_BINARY_DIR}/generated/exports.map)
    file(CONFIGURE OUTPUT ${exports} CONTENT "{ global: odograph_*; local: *; };\n")
    target_link_options(odograph_c PRIVATE "LINKER:--version-script=${exports}")
endif()
