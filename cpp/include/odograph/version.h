/* The version of odograph. CMake, the wheel and the Python package all read it from here. */
#ifndef ODOGRAPH_VERSION_H
#define ODOGRAPH_VERSION_H

#define ODOGRAPH_VERSION "0.2.0"

#endif
