cmake_minimum_required(VERSION 3.22)
project(pausetrace VERSION 0.1.0 LANGUAGES C
        DESCRIPTION "Says why a .NET process on Linux paused for garbage collection")

option(PAUSETRACE_WERROR "Treat compiler warnings in the source as errors" OFF)
option(PAUSETRACE_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(PAUSETRACE_FUZZ "Link the fuzzers, as scripts/fuzz does" OFF)
option(BUILD_TESTING "Build the tests" ON)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE RelWithDebInfo CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 17)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# The build tree has the shape of an installed prefix, so the command finds its parts the same way in both.
include(GNUInstallDirs)
set(PAUSETRACE_PLUGIN_DIR ${CMAKE_INSTALL_LIBDIR}/babeltrace2/plugins)
set(PAUSETRACE_PROFILER_DIR ${CMAKE_INSTALL_LIBDIR}/pausetrace)

find_package(PkgConfig REQUIRED)
pkg_check_modules(GLIB REQUIRED IMPORTED_TARGET glib-2.0>=2.68)
pkg_check_modules(BABELTRACE REQUIRED IMPORTED_TARGET babeltrace2>=2.0)
pkg_check_modules(JSON REQUIRED IMPORTED_TARGET json-c)

if(PAUSETRACE_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=address,undefined)
endif()

# Includes are written from the top of the tree: "converters/analysis/model/pause.h".
add_library(pausetrace_base INTERFACE)
target_include_directories(pausetrace_base INTERFACE ${PROJECT_SOURCE_DIR})
target_compile_definitions(pausetrace_base INTERFACE _GNU_SOURCE PAUSETRACE_VERSION="${PROJECT_VERSION}")

# Every target of the product links this privately; tests link pausetrace_base.
add_library(pausetrace_strict INTERFACE)
target_link_libraries(pausetrace_strict INTERFACE pausetrace_base)
target_compile_options(pausetrace_strict INTERFACE
  -Wall -Wextra -Wconversion -Wshadow -Wmissing-prototypes $<$<BOOL:${PAUSETRACE_WERROR}>:-Werror>)

# Sets VARIABLE to the C files of the current folder and those below it.
macro(pausetrace_sources variable)
  file(GLOB_RECURSE ${variable} CONFIGURE_DEPENDS *.c)
endmacro()

add_subdirectory(tp)
add_subdirectory(profiler)
add_subdirectory(converters/base)
add_subdirectory(converters/analysis)
add_subdirectory(converters/perf)
add_subdirectory(converters/nettrace)
add_subdirectory(converters/output)
add_subdirectory(converters/plugin)
add_subdirectory(cli)
add_subdirectory(docs/man)
add_subdirectory(packaging)

if(BUILD_TESTING)
  enable_testing()
  add_subdirectory(tests)
endif()
