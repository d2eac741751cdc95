pkg_check_modules(CMOCKA IMPORTED_TARGET cmocka)
if(NOT CMOCKA_FOUND)
  message(STATUS "cmocka is missing, so the tests are not built; scripts/test installs it")
  return()
endif()

# Each *_test.c below unit/ is a cmocka program, in the folder of the code that it tests. They share unit/support/.
file(GLOB_RECURSE unit_tests CONFIGURE_DEPENDS unit/*_test.c)
file(GLOB unit_helpers CONFIGURE_DEPENDS unit/support/*.c)
add_library(unit_helpers STATIC ${unit_helpers})
target_link_libraries(unit_helpers PUBLIC pausetrace_cli PkgConfig::CMOCKA)
set_source_files_properties(unit/converters/plugin/dialect/real_schedule_test.c PROPERTIES
  COMPILE_DEFINITIONS FIXTURES="${CMAKE_CURRENT_SOURCE_DIR}/fixtures")

# A test below unit/profiler/ takes from this archive the profiler's files that it needs. If it defines all that it
# uses of one file's functions, that file stays out, and the test stands in for it.
add_library(unit_profiler STATIC $<TARGET_OBJECTS:pausetrace_profiler> $<TARGET_OBJECTS:pausetrace_tp>)
target_link_libraries(unit_profiler PUBLIC pausetrace_tp_common PkgConfig::LTTNG_UST PkgConfig::CMOCKA PkgConfig::GLIB)

foreach(source IN LISTS unit_tests)
  cmake_path(GET source STEM name)
  add_executable(${name} ${source})
  if(source MATCHES "/tests/unit/profiler/")
    target_link_libraries(${name} PRIVATE unit_profiler)
  else()
    target_link_libraries(${name} PRIVATE unit_helpers)
  endif()
  add_test(NAME unit/${name} COMMAND ${name})
  set_tests_properties(unit/${name} PROPERTIES LABELS "unit;sanitized")
endforeach()

# Each support/*.c is a small program that system tests run, from tests/bin in the build tree.
file(GLOB programs CONFIGURE_DEPENDS support/*.c)
foreach(source IN LISTS programs)
  cmake_path(GET source STEM name)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE pausetrace_base)
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY bin)
endforeach()
target_link_libraries(sample-report PRIVATE unit_helpers)

# Each support/*/*.c is a library that they load, from the same folder.
file(GLOB libraries CONFIGURE_DEPENDS support/*/*.c)
foreach(source IN LISTS libraries)
  cmake_path(GET source STEM name)
  add_library(${name} MODULE ${source})
  target_link_libraries(${name} PRIVATE pausetrace_base)
  set_target_properties(${name} PROPERTIES LIBRARY_OUTPUT_DIRECTORY bin)
endforeach()

# Each system/*.bats drives the real programs, in the plain build and beside other tests, unless it has these lines:
#   # Also runs under the sanitizers.
#   # Also runs under the sanitizers, with --full.
#   # Must run alone.                                 Files that run rows of scripts/accuracy always do.
file(GLOB system_tests CONFIGURE_DEPENDS system/*.bats)
foreach(source IN LISTS system_tests)
  cmake_path(GET source STEM name)
  file(READ ${source} text)
  add_test(NAME system/${name}
           COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/support/isolate bats --tap --print-output-on-failure ${source})
  set(labels system)
  if(text MATCHES "\n# Also runs under the sanitizers\\.\n")
    list(APPEND labels sanitized)
  elseif(text MATCHES "\n# Also runs under the sanitizers, with --full\\.\n")
    list(APPEND labels sanitized-in-full)
  endif()
  set(alone OFF)
  if(text MATCHES "\n(# Must run alone\\.|load \\.\\./accuracy/tests\n)")
    set(alone ON)
  endif()
  # CTest starts the costliest first, so that no long one is left to run by itself. The browser's file is short.
  string(LENGTH "${text}" cost)
  if(name STREQUAL page)
    set(cost 100000)
  endif()
  set_tests_properties(system/${name} PROPERTIES
    LABELS "${labels}" RUN_SERIAL ${alone} COST ${cost} ENVIRONMENT PAUSETRACE_BUILD=${PROJECT_BINARY_DIR})
endforeach()

add_subdirectory(fuzz)
