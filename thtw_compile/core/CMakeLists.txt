cmake_minimum_required(VERSION 3.18)
project(thtw_core LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS */*.cpp)
nanobind_add_module(_core NOMINSIZE ${sources})
target_include_directories(_core PRIVATE .)
target_include_directories(_core SYSTEM PRIVATE ${NB_DIR}/ext/robin_map/include)
target_compile_options(_core PRIVATE -Wall -Wextra -O2)

# The searches count bits. x86 has had an instruction for that since 2008, and NumPy asks for the same level.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    target_compile_options(_core PRIVATE -march=x86-64-v2)
endif()

# No hot loop is in a binding, and they are the slowest files to compile.
file(GLOB bindings bindings/*.cpp)
set_source_files_properties(${bindings} PROPERTIES COMPILE_OPTIONS -O1)

install(TARGETS _core LIBRARY DESTINATION thtw_compile/core)

# `encodings` is also a standard-library package, so it must never be importable. A checkout reads both in place.
if(SKBUILD_STATE STREQUAL "wheel")
    install(DIRECTORY ../../encodings ../../grammars DESTINATION thtw_compile/_data)
endif()
