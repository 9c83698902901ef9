cmake_minimum_required(VERSION 3.18)
project(thtw_core LANGUAGES NONE)

include(CheckLanguage)
check_language(CXX)
if(CMAKE_CXX_COMPILER)
    enable_language(CXX)
endif()
if(NOT cxx_std_20 IN_LIST CMAKE_CXX_COMPILE_FEATURES)
    unset(CMAKE_CXX_COMPILER CACHE) # so that the next try looks again
    # The blank keeps CMake from wrapping the line.
    message(FATAL_ERROR " thtw-compile needs a C++20 compiler, and found none. Install one, such as g++, and try again.")
endif()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS */*.cpp)
list(PREPEND sources ${PROJECT_SOURCE_DIR}/search/search.cpp ${PROJECT_SOURCE_DIR}/search/totals.cpp) # the slowest first
list(REMOVE_DUPLICATES sources)
nanobind_add_module(_core NOMINSIZE ${sources})
target_include_directories(_core PRIVATE .)
target_include_directories(_core SYSTEM PRIVATE ${NB_DIR}/ext/robin_map/include)
target_compile_options(_core PRIVATE -Wall -Wextra)

option(THTW_SANITIZE "Build with AddressSanitizer, UBSan and all assertions" OFF)
if(THTW_SANITIZE)
    set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
    target_compile_options(_core PRIVATE ${sanitizers} -Og -g1 -UNDEBUG -D_GLIBCXX_ASSERTIONS)
    target_link_options(_core PRIVATE ${sanitizers})
else()
    target_compile_options(_core PRIVATE -O2)
endif()

# The searches count bits. x86 has had an instruction for that since 2008, and NumPy asks for the same level.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    target_compile_options(_core PRIVATE -march=x86-64-v2)
endif()

# In so many templates, GCC would stop inlining before it came to the smallest functions.
if(NOT THTW_SANITIZE)
    set_source_files_properties(search/search.cpp search/totals.cpp covers/fractional.cpp PROPERTIES COMPILE_OPTIONS
        "-O3;$<$<CXX_COMPILER_ID:GNU>:--param=inline-unit-growth=200>")
endif()

# No hot loop is in a binding, and they are the slowest files to compile.
file(GLOB bindings bindings/*.cpp)
set_source_files_properties(${bindings} PROPERTIES COMPILE_OPTIONS $<IF:$<BOOL:${THTW_SANITIZE}>,-O0,-O1>)

install(TARGETS _core LIBRARY DESTINATION thtw_compile/core)
